"""Is this count surprising?"""

from math import sqrt

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    new = draw.number(600, 3000, step=100)
    rho = draw.number(0.1, 0.4, step=0.05)
    k = draw.number(5, 20)
    extra = draw.number(40, 150, step=5)

    mean = rho * new
    count = round(mean) + extra
    spread = sqrt(mean + mean**2 / k)
    z = (count - mean) / spread
    poisson = (count - mean) / sqrt(mean)
    draw.require(z < 1.8 and poisson > 3)

    return Question(
        text="""
        A model predicts [[new]] new infections in one week. The reporting fraction is [[rho]]. A
        reported count with mean $m$ has a negative binomial distribution, with the variance
        $m + m^2/k$ and $k = [[k]]$. That week, [[count]] cases are reported.
        """,
        parts=[
            Number(
                "By how many standard deviations does the count exceed its mean?",
                z,
                slips={"Divide by the standard deviation, not the variance.": z / spread},
            ),
            Number(
                "Answer the same question for a Poisson distribution with the same mean.", poisson
            ),
            Choice(
                """
                The counts really have this negative binomial noise. What happens if a fit assumes
                Poisson noise?
                """,
                "The confidence intervals are too narrow.",
                {
                    "The confidence intervals are too wide.": """
                    Poisson noise is smaller, so each count seems more informative than it is.
                    """,
                    "The confidence intervals keep the same width.": """
                    Their width depends on the noise that is assumed.
                    """,
                },
            ),
        ],
        solution=r"""
        The mean is $m = [[rho]] \times [[new]] = [[mean:4]]$, and the standard deviation is
        $[[spread:4]]$. The count is $[[z:3]]$ standard deviations above the mean, which is not
        unusual.

        A Poisson count has the variance $m$, which gives $[[poisson:3]]$. That assumption treats
        ordinary noise as strong evidence.
        """,
        values=locals(),
    )
