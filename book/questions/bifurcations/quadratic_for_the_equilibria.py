"""Endemic equilibria from a quadratic equation."""

from math import sqrt

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    b = draw.number(0.4, 1.6, step=0.05)
    c = draw.number(0.8, 2, step=0.1)
    r0 = draw.number(0.6, 0.95, step=0.05)

    constant = c * (1 - r0**2)
    discriminant = b**2 - 4 * constant
    draw.require(discriminant > 0.1 and b**2 < 3 * c)
    larger = (b + sqrt(discriminant)) / 2
    square = 1 - b**2 / (4 * c)
    fold = sqrt(square)

    return Question(
        text=r"""
        The endemic equilibria of a model correspond to the positive roots $f$ of

        $$f^2 - [[b]] f + [[c]]\,(1 - R_0^2) = 0,$$

        where $f$ is the force of infection per year. A control changes $R_0$, and leaves the
        numbers [[b]] and [[c]] unchanged.
        """,
        parts=[
            Number(
                "Find the largest endemic $f$ when $R_0 = [[r0]]$.",
                larger,
                slips={"That is the smaller root.": b - larger},
            ),
            Number(
                "Find the smallest $R_0$ at which an endemic equilibrium exists.",
                fold,
                slips={"That is $R_0^2$. Take the square root.": square},
            ),
            Choice(
                "What does $R_0 = [[r0]]$ guarantee here?",
                "The infection dies out if the initial number of cases is small enough.",
                {
                    "The infection dies out from any initial number of cases.": """
                    A solution that starts at an endemic equilibrium stays there.
                    """,
                    "The infection persists from any positive initial number of cases.": """
                    The disease-free equilibrium is locally asymptotically stable when $R_0 < 1$.
                    """,
                },
            ),
        ],
        solution=r"""
        The constant term is $[[constant:4]]$, and the discriminant is $[[discriminant:4]]$. Both
        roots are positive, and the larger is $[[larger:3]]$.

        The roots meet when the discriminant is zero:
        $R_0^2 = 1 - [[b]]^2/(4 \times [[c]]) = [[square:4]]$, so $R_0 = [[fold:3]]$. This is a
        backward bifurcation: $R_0 < 1$ gives only local stability.
        """,
        values=locals(),
    )
