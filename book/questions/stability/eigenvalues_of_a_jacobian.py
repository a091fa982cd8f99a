"""Classify an equilibrium from its Jacobian matrix."""

from math import sqrt

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    gamma = draw.number(0.1, 0.25, step=0.01)
    mu = draw.number(0.06, 0.2, step=0.01)
    p = draw.number(0.05, 0.5, step=0.01)
    q = draw.number(0.03, 0.2, step=0.01)

    total = gamma + mu
    determinant = gamma * mu - p * q
    leading = (-total + sqrt(total**2 - 4 * determinant)) / 2
    draw.require(abs(leading) > 0.03)
    stable = "It is locally asymptotically stable, without oscillation."
    saddle = "It is unstable, without oscillation."
    right, wrong = (stable, saddle) if leading < 0 else (saddle, stable)

    return Question(
        text=r"""
        At a disease-free equilibrium, the Jacobian matrix, in units per day, is

        $$J = \begin{pmatrix} -[[gamma]] & [[p]] \\ [[q]] & -[[mu]] \end{pmatrix}.$$
        """,
        parts=[
            Number(
                "Find the larger eigenvalue, with its sign.",
                leading,
                slips={"That is the smaller eigenvalue.": -total - leading},
            ),
            Choice(
                "What kind of equilibrium is it?",
                right,
                {
                    wrong: "The sign of the larger eigenvalue decides.",
                    "It is locally asymptotically stable, with a damped oscillation.": """
                    An oscillation needs complex eigenvalues. These are real.
                    """,
                },
            ),
        ],
        solution=r"""
        The trace is $-[[total:4]]$, and the determinant is $D = [[determinant:4]]$. The larger
        root of $\lambda^2 + [[total:4]] \lambda + D = 0$ is $[[leading:3]]$ per day. [[right]]
        """,
        values=locals(),
    )
