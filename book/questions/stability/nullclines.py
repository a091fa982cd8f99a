"""Read a phase plane."""

import matplotlib.pyplot as plt
import numpy as np

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    p = draw.number(0.2, 0.6, step=0.02)
    q = draw.number(0.1, 0.4, step=0.02)
    gamma = draw.number(0.1, 0.2, step=0.02)
    mu = draw.number(0.08, 0.16, step=0.02)
    x = draw.number(0.1, 0.9, step=0.1)
    y = draw.number(0.1, 0.9, step=0.1)

    endemic = (p * q - gamma * mu) / (q * (p + gamma))
    draw.require(0.4 < endemic < 0.8)
    above_x = y - gamma * x / (p * (1 - x))
    above_y = y - q * x / (q * x + mu)
    draw.require(min(abs(above_x), abs(above_y)) > 0.07)
    statements = {
        (True, True): "$x$ increases, and $y$ decreases.",
        (True, False): "Both $x$ and $y$ increase.",
        (False, True): "Both $x$ and $y$ decrease.",
        (False, False): "$x$ decreases, and $y$ increases.",
    }
    right = statements.pop((above_x > 0, above_y > 0))
    hint = "The proportion $x$ increases above its nullcline, and $y$ increases below its own."

    def figure():
        _, ax = plt.subplots(figsize=(4.5, 3.5), layout="constrained")
        xs = np.linspace(0, 0.99, 200)
        ax.plot(xs, gamma * xs / (p * (1 - xs)), label="$x' = 0$")
        ax.plot(xs, q * xs / (q * xs + mu), "--", label="$y' = 0$")
        ax.plot(x, y, "ko", label="$P$")
        ax.set(xlabel="$x$", ylabel="$y$", xlim=(0, 1), ylim=(0, 1), xticks=np.linspace(0, 1, 11))
        ax.grid(True)
        ax.figure.legend(loc="outside upper center", ncols=3)

    return Question(
        text=r"""
        The infectious proportions of people, $x$, and of mosquitoes, $y$, follow
        $x' = p y (1 - x) - \gamma x$ and $y' = q x (1 - y) - \mu y$. All four parameters are
        positive. The figure shows the nullclines.
        """,
        parts=[
            Number("Read $x$ at the endemic equilibrium.", endemic, digits=2, tolerance=0.06),
            Choice(
                "How does the solution move at the point $P$?",
                right,
                dict.fromkeys(statements.values(), hint),
            ),
        ],
        solution="""
        The nullclines cross at the origin and at the endemic equilibrium, where $x$ is about
        [[endemic:2]].

        A larger $y$ raises $x'$ and lowers $y'$. [[hint]]

        The result at $P$ follows: [[right]]
        """,
        values=locals(),
        figure=figure,
        alt="Two nullclines in the plane of x and y, and a point P.",
    )
