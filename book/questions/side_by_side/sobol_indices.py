"""Which measurement would reduce the uncertainty most?"""

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    s_a = draw.number(0.1, 0.4, step=0.05)
    s_m = draw.number(0.2, 1.0, step=0.05)
    s_g = draw.number(0.1, 0.3, step=0.05)

    v_a, v_m, v_g = s_a**2, s_m**2 / 4, s_g**2 / 4
    variance = v_a + v_m + v_g
    index = v_m / variance
    draw.require(abs(v_a - v_m) > 0.1 * variance and v_g < max(v_a, v_m))
    biting, density = "The biting rate $a$", "The number of mosquitoes per person $m$"
    right, wrong = (biting, density) if v_a > v_m else (density, biting)

    return Question(
        text=r"""
        In a model, $R_0 = K a \sqrt{m/\gamma}$, where $K$ is known. The biting rate $a$, the
        number of mosquitoes per person $m$ and the recovery rate $\gamma$ are uncertain and
        independent. The standard deviations of $\ln a$, $\ln m$ and $\ln \gamma$ are [[s_a]],
        [[s_m]] and [[s_g]].
        """,
        parts=[
            Number(
                r"Find the variance of $\ln R_0$.",
                variance,
                slips={"A factor $1/2$ multiplies a variance by $1/4$.": v_a + 2 * v_m + 2 * v_g},
            ),
            Number(
                r"Find the first-order Sobol index of $m$ for $\ln R_0$, from 0 to 1.",
                index,
                slips={"Use variances, not standard deviations.": s_m / (2 * s_a + s_m + s_g)},
            ),
            Choice(
                """
                You can measure one parameter exactly. Which measurement reduces this variance
                most?
                """,
                right,
                {
                    wrong: """
                    Both the exponent and the uncertainty matter. Compare the terms of the
                    variance.
                    """,
                    r"The recovery rate $\gamma$": """
                    Another parameter has a larger term in the variance.
                    """,
                },
            ),
        ],
        solution=r"""
        We have $\ln R_0 = \ln K + \ln a + \tfrac12 \ln m - \tfrac12 \ln \gamma$. The variances of
        independent terms add: $[[v_a]] + [[v_m]] + [[v_g]] = [[variance:4]]$.

        The index of $m$ is its part of this sum, $[[index:3]]$. An exact measurement removes one
        term, so choose the largest.
        """,
        values=locals(),
    )
