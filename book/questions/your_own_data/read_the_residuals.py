"""Are the residuals only noise?"""

from math import sqrt

import matplotlib.pyplot as plt

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    weeks = draw.number(18, 32)
    runs = draw.number(3, 18)
    ends = sorted(draw.shuffled(range(1, weeks))[: runs - 1])
    signs = [(-1) ** sum(week >= end for end in ends) for week in range(weeks)]
    residuals = [sign * draw.number(0.4, 2, step=0.1) for sign in signs]

    above = signs.count(1)
    below = weeks - above
    draw.require(abs(above - below) <= 6)
    expected = 1 + 2 * above * below / weeks
    spread = sqrt((expected - 1) * (expected - 2) / (weeks - 1))
    z = (runs - expected) / spread
    draw.require(z < -2.6 or abs(z) < 1)
    pattern = "There are too few runs: the model does not describe a pattern in the data."
    noise = "The number of runs is consistent with independent noise."
    right, wrong = (pattern, noise) if z < -2 else (noise, pattern)

    def figure():
        _, ax = plt.subplots(figsize=(4.8, 3), layout="constrained")
        ax.bar(range(1, weeks + 1), residuals)
        ax.axhline(0, color="black", linewidth=0.8)
        ax.set(xlabel="Week", ylabel="Standardised residual", xticks=range(2, weeks + 1, 2))

    return Question(
        text="""
        The figure shows the residuals of a fit: [[above]] are positive and [[below]] are
        negative. A run is a block of consecutive residuals with the same sign. It ends where the
        sign changes, and may have length 1. With $p$ positive and $n$ negative independent
        residuals, the expected number of runs is $1 + 2 p n/(p + n)$. The standard deviation of
        the number of runs is here [[spread:2]]. Treat a difference of more than two standard
        deviations as evidence against independence.
        """,
        parts=[
            Number(
                "Count the runs.",
                runs,
                slips={"That is the number of changes of sign. Add 1.": runs - 1},
                digits=None,
            ),
            Number("Find the expected number of runs.", expected),
            Choice(
                "What do you conclude?",
                right,
                {
                    wrong: """
                    Check whether the count is more than two standard deviations below its
                    expected value.
                    """,
                    "The model is correct, because both signs are about equally common.": """
                    The order of the signs also matters.
                    """,
                },
            ),
        ],
        solution=r"""
        There are [[runs]] runs. The expected number is
        $1 + 2 \times [[above]] \times [[below]]/[[weeks]] = [[expected:3]]$. Compare the
        difference with two standard deviations. [[right]]
        """,
        values=locals(),
        figure=figure,
        alt="Weekly residuals, as bars above and below zero.",
    )
