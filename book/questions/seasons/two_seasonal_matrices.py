"""Do the seasons average out?"""

from math import sqrt

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    a = draw.number(1.2, 2.5, step=0.1)
    b = draw.number(0.2, 0.9, step=0.1)
    c = draw.number(0.4, 1.5, step=0.1)
    d = draw.number(0.8, 1.6, step=0.1)
    x = draw.number(0.2, 0.7, step=0.05)
    y = draw.number(0.1, 0.3, step=0.05)

    draw.require(a * d > b * c)
    m11, m12, m21, m22 = x * a, x * b, y * c, y * d
    trace, determinant = m11 + m22, m11 * m22 - m12 * m21
    radius = (trace + sqrt(trace**2 - 4 * determinant)) / 2
    draw.require(abs(radius - 1) > 0.08 and radius > 0.6)
    above = "It is greater than 1."
    below = "It is less than 1."
    right, wrong = (above, below) if radius > 1 else (below, above)

    return Question(
        text=r"""
        While cases are few, the column vector of infected people and infected mosquitoes is
        multiplied by $W$ over the wet season. It is then multiplied by $D$ over the dry season.

        $$W = \begin{pmatrix} [[a]] & [[b]] \\ [[c]] & [[d]] \end{pmatrix},$$

        $$D = \begin{pmatrix} [[x]] & 0 \\ 0 & [[y]] \end{pmatrix}.$$
        """,
        parts=[
            Number(
                """
                Find the largest Floquet multiplier: the spectral radius of the matrix for one
                year.
                """,
                radius,
                slips={"That is the trace.": trace},
            ),
            Choice(
                "What follows for the periodic $R_0$?",
                right,
                {
                    wrong: "It is on the same side of 1 as the largest multiplier.",
                    "It must be computed from the average of $W$ and $D$.": """
                    The seasons act one after the other, so their matrices are multiplied.
                    """,
                },
            ),
        ],
        solution=r"""
        The matrix for one year is

        $$D W = \begin{pmatrix} [[m11]] & [[m12]] \\ [[m21]] & [[m22]] \end{pmatrix}.$$

        Its trace is $[[trace:4]]$ and its determinant is $[[determinant:4]]$, so its larger
        eigenvalue is $[[radius:3]]$.

        The periodic $R_0$ is on the same side of 1 as this multiplier. [[right]]
        """,
        values=locals(),
    )
