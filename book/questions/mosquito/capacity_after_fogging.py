"""Vectorial capacity before and after fogging."""

from hostvector.book.course.questions import Number, Question


def question(draw):
    A = draw.number(100, 600, step=50)
    N = draw.number(500, 2000, step=250)
    a = draw.number(0.2, 0.5, step=0.05)
    T = draw.number(8, 14)
    D = draw.number(9, 16)
    short = draw.number(4, 7)

    before = A / N * a**2 * D**3 / (D + T)
    after = A / N * a**2 * short**3 / (short + T)
    m = A * D / N
    P = D / (D + T)

    return Question(
        text="""
        In a village of [[N]] people, [[A]] adult mosquitoes emerge each day. Each mosquito bites
        $a = [[a]]$ times a day and lives $D = [[D]]$ days on average. The virus incubates in a
        mosquito for $T = [[T]]$ days on average. Both times are exponentially distributed.

        The vectorial capacity is $C = m a^2 P D$. Here $m$ is the number of mosquitoes per person
        at equilibrium, and $P$ is the probability that a mosquito survives the incubation.
        """,
        parts=[
            Number(
                "Find $C$, per day.",
                before,
                slips={"You left out $P$. Some mosquitoes die during the incubation.": before / P},
            ),
            Number(
                """
                Fogging lowers $D$ to [[short]] days. The same number of mosquitoes emerge each
                day. Find $C$ at the new equilibrium.
                """,
                after,
                slips={"A shorter life also lowers $m$ and $P$.": before * short / D},
            ),
        ],
        solution=r"""
        There are $m = [[A]] \times [[D]]/[[N]] = [[m:4]]$ mosquitoes per person, and
        $P = D/(D + T) = [[P:4]]$. So $C = [[before:3]]$ per day.

        Both $m$ and $P$ depend on $D$, so $C$ is proportional to $D^3/(D + T)$. With
        $D = [[short]]$ it is $[[after:3]]$ per day.
        """,
        values=locals(),
    )
