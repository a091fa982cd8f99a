"""A value that the paper does not give."""

from math import sqrt

from hostvector.book.course.questions import Number, Question


def question(draw):
    N = draw.number(200000, 900000, step=50000)
    years = draw.number(60, 75)
    ratio = draw.number(1.5, 4, step=0.5)
    days = draw.number(8, 20)
    true = draw.number(5, 9, step=0.5)
    r0 = draw.number(1.2, 2.5, step=0.1)

    A_h = N / (12 * years)
    M = ratio * N
    A_v = 30 * M / days
    new = r0 * sqrt(true / ratio)

    return Question(
        text="""
        A paper measures time in months of 30 days, with 12 months in a year. In its model, [[N]]
        people live [[years]] years on average, and mosquitoes live [[days]] days on average. The
        paper does not give the constant recruitments $A_h$ of people and $A_v$ of mosquitoes. You
        assume [[ratio]] mosquitoes per person, and that both populations are at the disease-free
        equilibrium.
        """,
        parts=[
            Number("Find $A_h$, in people per month.", A_h, slips={"That is per year.": N / years}),
            Number(
                "Find $A_v$, in thousands of mosquitoes per month.",
                A_v / 1000,
                slips={"That is per day.": M / days / 1000, "Give the answer in thousands.": A_v},
            ),
            Number(
                """
                You find $R_0 = [[r0]]$, and $R_0^2$ is proportional to $A_v$. What is $R_0$ if
                you assume [[true]] mosquitoes per person?
                """,
                new,
                slips={"Take the square root of the ratio.": r0 * true / ratio},
            ),
        ],
        solution=r"""
        At equilibrium, the recruitment is the population divided by its mean life span. So
        $A_h = [[N]]/(12 \times [[years]]) = [[A_h:3]]$ people a month. For mosquitoes,
        $A_v = [[M]] \times 30/[[days]] = [[A_v:3]]$ a month. Divide this by 1000 for the answer
        in thousands.

        The other assumption gives $R_0 = [[r0]] \sqrt{[[true]]/[[ratio]]} = [[new:3]]$. The
        result depends on the assumption, so a report must state it.
        """,
        values=locals(),
    )
