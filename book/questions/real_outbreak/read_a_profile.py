"""Read a profile likelihood."""

from math import exp

import matplotlib.pyplot as plt
import numpy as np

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    best = draw.number(1.4, 2.4, step=0.05)
    width = draw.number(0.1, 0.2, step=0.01)
    top = draw.number(-240, -120)

    lower, upper = best * exp(-1.96 * width), best * exp(1.96 * width)
    level = top - 1.92

    def figure():
        _, ax = plt.subplots(figsize=(4.8, 3.4), layout="constrained")
        z = np.linspace(-3, 3, 100)
        ax.plot(best * np.exp(z * width), top - z**2 / 2)
        ax.set(xlabel="$R_0$", ylabel="Profile log-likelihood", yticks=range(top - 4, top + 1))
        ax.minorticks_on()
        ax.grid(True)

    return Question(
        text="""
        The figure shows the profile log-likelihood of $R_0$. The 95% confidence interval contains
        the values at which it is within 1.92 of its maximum.
        """,
        parts=[
            Number(
                "Read the lower end of the interval.",
                lower,
                slips={"That is the estimate.": best},
                tolerance=0.04,
            ),
            Number(
                "Read the upper end of the interval.",
                upper,
                slips={"That is the estimate.": best},
                tolerance=0.04,
            ),
            Choice(
                """
                The profile of another parameter is flat over its whole range. What does this
                mean?
                """,
                "It is not identifiable from these data.",
                {
                    "It has been estimated very precisely.": """
                    A precise estimate has a narrow peak.
                    """,
                    "The model cannot follow the counts.": """
                    The fit may be good. Other parameters can compensate for this one.
                    """,
                },
            ),
        ],
        solution="""
        The maximum is $[[top]]$, at $R_0 = [[best]]$. Draw a horizontal line at $[[level]]$. It
        crosses the curve at about $[[lower:3]]$ and $[[upper:3]]$. A flat profile never crosses
        such a line, so the parameter is not identifiable.
        """,
        values=locals(),
        figure=figure,
        alt="A profile log-likelihood with a single maximum.",
    )
