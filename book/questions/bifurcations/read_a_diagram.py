"""Read a backward bifurcation."""

from math import sqrt

import matplotlib.pyplot as plt
import numpy as np

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    fold = draw.number(0.4, 0.75, step=0.05)
    height = draw.number(30, 60, step=5)
    r0 = draw.number(0.2, 0.95, step=0.05)
    first = draw.number(5, 90, step=5)

    gap = height * sqrt(max(r0 - fold, 0) / (1 - fold))
    draw.require(abs(r0 - fold) > 0.09 and abs(first - (height - gap)) > 12)
    persists = r0 > fold and first > height - gap
    # Discard some of the more frequent outcome, so that both are common.
    draw.require(persists or draw.number(1, 3) == 1)
    stays = "It converges to an endemic equilibrium."
    ends = "It converges to the disease-free equilibrium."
    right, wrong = (stays, ends) if persists else (ends, stays)

    def figure():
        _, ax = plt.subplots(figsize=(4.8, 3.4), layout="constrained")
        lower, upper = np.linspace(0, height), np.linspace(height, 3 * height)
        for infected, style in [(lower, "C1--"), (upper, "C0-")]:
            ax.plot(fold + (1 - fold) * (infected / height - 1) ** 2, infected, style)
        ax.plot([0, 1], [0, 0], "C0-", label="Stable")
        ax.plot([1, 1.2], [0, 0], "C1--", label="Unstable")
        ax.set(xlabel="$R_0$", ylabel="Infected birds", xlim=(0, 1.2), xticks=np.arange(13) / 10)
        ax.grid(True)
        ax.legend(loc="upper left")

    return Question(
        text="""
        The figure shows the equilibria of a model with one variable, the number of infected
        birds.
        """,
        parts=[
            Number(
                "The infection is endemic. Below what value must $R_0$ fall to eliminate it?",
                fold,
                slips={"A stable endemic equilibrium still exists just below 1.": 1},
                digits=2,
                tolerance=0.06,
            ),
            Choice(
                """
                Let $R_0 = [[r0]]$. A solution starts with [[first]] infected birds. What happens?
                """,
                right,
                {
                    wrong: """
                    The infection persists only if an endemic equilibrium exists and the solution
                    starts above the unstable branch.
                    """,
                    "It converges to the unstable branch.": """
                    Solutions move away from an unstable equilibrium.
                    """,
                },
            ),
        ],
        solution="""
        The two endemic branches meet at a fold, at $R_0 = [[fold]]$. Below it only the
        disease-free equilibrium exists. Between the fold and 1, a solution that starts above the
        dashed branch converges to the upper branch. One that starts below it converges to 0.

        Consider the solution that starts at the point $([[r0]], [[first]])$. [[right]]
        """,
        values=locals(),
        figure=figure,
        alt="The stable and unstable equilibria against the basic reproduction number.",
    )
