"""Read the order of a solver."""

import matplotlib.pyplot as plt
import numpy as np

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    order = draw.number(1, 4)
    power = draw.number(1, 4)
    gain = draw.number(20, 500, step=10)
    coarse = draw.choice([0.5, 1, 2, 4])

    error = 10.0**-power
    fine = coarse / 10
    needed = coarse / gain ** (1 / order)

    def figure():
        _, ax = plt.subplots(figsize=(4.5, 3.2), layout="constrained")
        steps = coarse * np.array([0.1, 0.2, 0.5, 1])
        ax.loglog(steps, error * (steps / coarse) ** order, "o-")
        ax.set(xlabel="Step (days)", ylabel="Error")
        ax.minorticks_off()
        ax.margins(0.05)
        ax.set_xticks(steps, [format(step, "g") for step in steps])
        ax.set_yticks(error / 10.0 ** np.arange(order + 1))
        ax.grid(True)

    return Question(
        text="""
        A solver is tested on an equation whose exact solution is known. The figure shows its
        error for four steps $h$. A method has order $p$ if its error is proportional to $h^p$.
        """,
        parts=[
            Number("Find the order $p$.", order, digits=None),
            Number(
                """
                You want to divide the error at $h = [[coarse]]$ by [[gain]]. What step, in days,
                do you need?
                """,
                needed,
            ),
            Choice(
                """
                A solution of another model oscillates. How can you test whether the solver causes
                this?
                """,
                "Solve again with a smaller step, and compare.",
                {
                    "Solve again with the same step, and compare.": """
                    The same computation repeats the same error.
                    """,
                    "Solve again, and look for a warning from the solver.": """
                    A solver can give a wrong curve without a warning.
                    """,
                },
            ),
        ],
        solution="""
        When the step falls from [[coarse]] to [[fine]], the error falls by the factor
        $10^{[[order]]}$. So $p = [[order]]$. The step that you need is
        $[[coarse]]/[[gain]]^{1/p} = [[needed:3]]$ days.

        An oscillation of the model remains when the step is reduced. One that the solver causes
        changes or disappears.
        """,
        values=locals(),
        figure=figure,
        alt="The error against the step, as a straight line on logarithmic axes.",
    )
