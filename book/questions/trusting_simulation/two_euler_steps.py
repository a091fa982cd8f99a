"""Two steps of Euler's method."""

from math import exp

from hostvector.book.course.questions import Number, Question


def question(draw):
    A = draw.number(100, 500, step=50)
    k = draw.number(0.2, 0.6, step=0.05)
    M0 = draw.number(3000, 9000, step=500)
    h = draw.number(1, 2, step=0.25)

    draw.require(h * k < 0.9)
    M1 = M0 + h * (A - k * M0)
    M2 = M1 + h * (A - k * M1)
    end = 2 * h
    level = A / k
    exact = level + (M0 - level) * exp(-k * end)

    return Question(
        text="""
        During fogging, the number of mosquitoes follows $M' = [[A]] - [[k]] M$, with
        $M(0) = [[M0]]$. Time is in days.
        """,
        parts=[
            Number(
                """
                Estimate $M([[end]])$ with two steps of Euler's method, each of length
                $h = [[h]]$.
                """,
                M2,
                slips={"That is the result of one step.": M1},
            ),
            Number(
                "Solve the equation, and find the exact $M([[end]])$.",
                exact,
                slips={"You left out the mosquitoes that emerge.": M0 * exp(-k * end)},
            ),
        ],
        solution=r"""
        Each step adds $h\,([[A]] - [[k]] M)$. The first gives $[[M1:5]]$, and the second
        $[[M2:4]]$.

        The equilibrium is $[[level:4]]$, and the distance to it falls like $e^{-[[k]] t}$. So the
        exact value is $[[exact:4]]$. Euler's method is too low, because it keeps the steep
        initial slope for a whole step.
        """,
        values=locals(),
    )
