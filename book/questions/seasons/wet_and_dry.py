"""Growth over a wet and a dry season."""

from math import exp

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    wet = draw.number(3, 7)
    high = draw.number(4.5, 6, step=0.1)
    low = draw.number(2, 3.8, step=0.1)
    gamma = 4

    dry = 12 - wet
    gain, loss = (high - gamma) * wet, (low - gamma) * dry
    exponent = gain + loss
    draw.require(0.3 < abs(exponent) < 3)
    multiplier = exp(exponent)
    r0 = (high * wet + low * dry) / (12 * gamma)
    grows = "The infection grows from year to year."
    falls = "The infection declines from year to year."
    right, wrong = (grows, falls) if exponent > 0 else (falls, grows)

    return Question(
        text=r"""
        While cases are few, $I' = (\beta(t) - \gamma) I$, with $\gamma = [[gamma]]$ per month. In
        the wet season of [[wet]] months, $\beta = [[high]]$ per month. In the other [[dry]]
        months, $\beta = [[low]]$ per month.
        """,
        parts=[
            Number(
                "By what factor is $I$ multiplied in one year?",
                multiplier,
                slips={"That is the logarithm of the factor.": exponent},
            ),
            Number(
                r"""
                The periodic $R_0$ is the number by which $\beta(t)$ must be divided to make this
                factor 1. Find it.
                """,
                r0,
                slips={"That is the value for the wet season alone.": high / gamma},
            ),
            Choice(
                "What happens while cases are few?",
                right,
                {
                    wrong: """
                    One season does not decide it. Compare the factor for the whole year with 1.
                    """
                },
            ),
        ],
        solution=r"""
        The logarithm of $I$ changes by $[[gain:4]]$ in the wet season, and by $[[loss:4]]$ in the
        dry season. So the factor is $e^{[[exponent:4]]} = [[multiplier:3]]$. [[right]]

        With one infected compartment, the periodic $R_0$ is the time average of $\beta$ divided
        by $\gamma$, which is $[[r0:3]]$. With people and mosquitoes, averages can give a wrong
        threshold.
        """,
        values=locals(),
    )
