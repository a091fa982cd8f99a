"""From early growth to the reproduction number."""

from math import log, sqrt

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    first = draw.number(10, 40, step=2)
    last = draw.number(100, 400, step=10)
    weeks = draw.number(3, 6)
    D_h = draw.number(4, 7)
    D_v = draw.number(7, 14)

    r = log(last / first) / (7 * weeks)
    square = (1 + r * D_h) * (1 + r * D_v)
    r0 = sqrt(square)

    return Question(
        text=r"""
        Weekly cases grow exponentially, from [[first]] in one week to [[last]] exactly [[weeks]]
        weeks later. In a model without incubation, the growth rate $r$ satisfies
        $(r + \gamma)(r + \mu) = \gamma \mu R_0^2$. People are infectious for $1/\gamma = [[D_h]]$
        days, and mosquitoes live for $1/\mu = [[D_v]]$ days.
        """,
        parts=[
            Number("Find $r$, per day.", r, slips={"That is per week.": 7 * r}),
            Number("Find $R_0$.", r0, slips={"That is $R_0^2$. Take the square root.": square}),
            Choice(
                """
                A model with a longer mosquito life fits the same growth equally well. What
                follows?
                """,
                "The estimate of $R_0$ depends on the assumed life span.",
                {
                    "Both models give the same $R_0$, because they fit the same counts.": r"""
                    With the same $r$, a smaller $\mu$ gives a larger $R_0$.
                    """,
                    "A good fit shows that both life spans are correct.": """
                    A model can follow the counts and still be wrong.
                    """,
                },
            ),
        ],
        solution=r"""
        The growth rate is $r = \ln([[last]]/[[first]])/(7 \times [[weeks]]) = [[r:4]]$ per day.
        Then $R_0^2 = (1 + [[D_h]] r)(1 + [[D_v]] r) = [[square:4]]$, and $R_0 = [[r0:3]]$. The
        counts determine $r$, but $R_0$ also needs the assumed durations.
        """,
        values=locals(),
    )
