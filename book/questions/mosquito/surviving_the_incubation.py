"""Two assumptions about the incubation period."""

from math import exp

from hostvector.book.course.questions import Number, Question


def question(draw):
    D = draw.number(6, 20, step=0.5)
    T = draw.number(7, 15, step=0.5)
    n = draw.number(200, 900, step=100)

    fixed = n * exp(-T / D)
    variable = n * D / (D + T)

    return Question(
        text="""
        Today [[n]] mosquitoes become infected. They die at a constant rate, and their mean life
        span is [[D]] days. How many are expected to live until they become infectious?
        """,
        parts=[
            Number(
                "Assume that the incubation takes exactly [[T]] days.",
                fixed,
                slips={"That is the number that die first.": n - fixed},
            ),
            Number(
                """
                Assume that the incubation time is exponentially distributed, with mean [[T]]
                days.
                """,
                variable,
                slips={"That is the number that die first.": n - variable},
            ),
        ],
        solution=r"""
        A mosquito is alive after $t$ days with the probability $e^{-t/[[D]]}$. So a fixed
        incubation leaves $[[n]]\, e^{-[[T]]/[[D]]} = [[fixed:3]]$.

        With a constant rate of incubation, the probability is that rate divided by the sum of
        both rates. This gives $[[n]] \times [[D]]/([[D]] + [[T]]) = [[variable:3]]$. It is more,
        because some incubations are short.
        """,
        values=locals(),
    )
