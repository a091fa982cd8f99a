"""Exam: the equilibria of the Ross model."""

from math import sqrt

from hostvector.book.course.questions import Number, Question


def question(draw):
    p = draw.number(0.2, 0.6, step=0.02)
    q = draw.number(0.1, 0.3, step=0.02)
    gamma = draw.number(0.05, 0.2, step=0.01)
    mu = draw.number(0.08, 0.16, step=0.01)

    square = p * q / (gamma * mu)
    r0 = sqrt(square)
    draw.require(1.5 < r0 < 4)
    growth = (-gamma - mu + sqrt((gamma - mu) ** 2 + 4 * p * q)) / 2
    x = (p * q - gamma * mu) / (q * (p + gamma))
    y = q * x / (q * x + mu)
    trace = -(p * y + gamma + q * x + mu)
    critical = p * q / mu

    return Question(
        text=r"""
        The infectious proportions of people, $x$, and of mosquitoes, $y$, follow

        $$x' = [[p]]\, y (1 - x) - \gamma x,$$

        $$y' = [[q]]\, x (1 - y) - [[mu]]\, y.$$

        Time is in days, and $\gamma = [[gamma]]$ per day.
        """,
        parts=[
            Number("Find the larger eigenvalue of the Jacobian matrix at $(0, 0)$.", growth),
            Number("Find $x$ at the endemic equilibrium.", x, slips={"That is $y$.": y}),
            Number(
                "Find the trace (the sum of the diagonal) of the Jacobian matrix at the endemic "
                "equilibrium, with its sign.",
                trace,
                slips={"That is the trace at $(0, 0)$.": -gamma - mu},
            ),
            Number(
                r"""
                Treatment raises $\gamma$. Above what value of $\gamma$ is $(0, 0)$ locally
                asymptotically stable?
                """,
                critical,
            ),
        ],
        solution=r"""
        At $(0, 0)$ the eigenvalues satisfy
        $(\lambda + [[gamma]])(\lambda + [[mu]]) = [[p]] \times [[q]]$. The larger is
        $[[growth:3]]$ per day.

        From $y' = 0$, $y = [[q]] x/([[q]] x + [[mu]])$. Substituting this in $x' = 0$ gives
        $x = [[x:4]]$ and $y = [[y:4]]$. The trace there is
        $-([[p]] y + \gamma) - ([[q]] x + [[mu]]) = [[trace:3]]$.

        At $(0, 0)$ the trace is always negative. The determinant is positive if
        $\gamma > [[p]] \times [[q]]/[[mu]] = [[critical:3]]$ per day.
        """,
        values=locals(),
    )
