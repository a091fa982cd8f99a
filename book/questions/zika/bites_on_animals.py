"""Bites that are shared with animals."""

from math import sqrt

from hostvector.book.course.questions import Number, Question


def question(draw):
    N = draw.number(400, 2000, step=100)
    m = draw.number(100, 900, step=50)
    M = draw.number(3000, 9000, step=500)
    a = draw.number(0.3, 0.7, step=0.05)
    removed = draw.number(40, 90, step=10)

    bites = a * M / (N + m)
    left = m * (100 - removed) / 100
    factor = (N + m) / (N + left)

    return Question(
        text="""
        A village has [[N]] people, [[m]] animals and [[M]] mosquitoes. Each mosquito bites [[a]]
        times a day, and chooses every person or animal with the same probability. A virus passes
        between people and mosquitoes, with a fixed probability for each bite. The animals cannot
        be infected.
        """,
        parts=[
            Number(
                "How many bites does one person receive per day?",
                bites,
                slips={"The animals receive some of the bites.": a * M / N},
            ),
            Number(
                """
                Now [[removed]]% of the animals are moved away. The number of mosquitoes and their
                biting rate do not change. By what factor is $R_0$, the spectral radius of
                $F V^{-1}$, multiplied?
                """,
                factor,
                slips={
                    "That is the factor for $R_0^2$.": factor**2,
                    "Both directions of transmission change.": sqrt(factor),
                },
            ),
        ],
        solution=r"""
        The $[[a]] \times [[M]]$ daily bites are divided among $[[N]] + [[m]]$ hosts, so each
        receives $[[bites:3]]$.

        Afterwards [[left]] animals remain. The bites on people are multiplied by
        $([[N]] + [[m]])/([[N]] + [[left]]) = [[factor:3]]$. This holds in both directions of
        transmission. So $R_0^2$ is multiplied by the square of this factor, and $R_0$ by the
        factor.
        """,
        values=locals(),
    )
