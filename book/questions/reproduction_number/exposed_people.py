"""Exam: the next-generation matrix with exposed people."""

from math import sqrt

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    p = draw.number(0.2, 0.6, step=0.05)
    q = draw.number(0.15, 0.5, step=0.05)
    sigma = draw.number(0.14, 0.26, step=0.02)
    gamma = draw.number(0.1, 0.25, step=0.01)
    mu = draw.number(0.06, 0.15, step=0.01)

    k_h, k_v = q / gamma, p / mu
    square = k_h * k_v
    r0 = sqrt(square)
    draw.require(r0 > 1.4)
    cut = 100 * (1 - 1 / r0)

    return Question(
        text=r"""
        Near the disease-free equilibrium, exposed people $E$, infectious people $I$ and
        infectious mosquitoes $M$ follow

        $$E' = p M - \sigma E,$$

        $$I' = \sigma E - \gamma I,$$

        $$M' = q I - \mu M.$$

        The rates per day are $p = [[p]]$, $q = [[q]]$, $\sigma = [[sigma]]$, $\gamma = [[gamma]]$
        and $\mu = [[mu]]$. Both $p$ and $q$ are proportional to the biting rate.
        """,
        parts=[
            Choice(
                "Which terms are new infections, and so belong in the matrix $F$ of $F V^{-1}$?",
                "$p M$ and $q I$",
                {
                    r"$p M$, $\sigma E$ and $q I$": """
                    A person who moves from $E$ to $I$ is already infected.
                    """,
                    r"$\sigma E$ and $q I$": "A person is infected on entering $E$.",
                },
            ),
            Number(
                "How many mosquitoes does one newly exposed person infect, on average?",
                k_h,
                slips={r"A person is infectious for $1/\gamma$ days, not $1/\sigma$.": q / sigma},
            ),
            Number(
                "Find $R_0$, the spectral radius of $F V^{-1}$.",
                r0,
                slips={"That is $R_0^2$. Take the square root.": square},
            ),
            Number(
                "By what percentage must the biting rate fall to make $R_0 = 1$?",
                cut,
                slips={"The biting rate enters $R_0^2$ twice.": 100 * (1 - 1 / square)},
            ),
        ],
        solution=r"""
        Only $p M$ and $q I$ infect someone new. Every exposed person becomes infectious, and then
        infects $q/\gamma = [[k_h:4]]$ mosquitoes. A mosquito infects $p/\mu = [[k_v:4]]$ people.
        So $R_0^2 = [[square:4]]$ and $R_0 = [[r0:4]]$.

        $R_0$ is proportional to the biting rate, which must fall by
        $100\,(1 - 1/R_0) = [[cut:3]]$ percent.
        """,
        values=locals(),
    )
