"""Exam: the threshold of a virus in birds."""

from math import sqrt

from hostvector.book.course.questions import Number, Question


def question(draw):
    Pi_M = draw.number(500, 3000, step=100)
    Pi_B = draw.number(2, 8)
    mu_M = draw.number(0.06, 0.15, step=0.01)
    mu_B = draw.number(0.001, 0.003, step=0.001)
    d = draw.number(0.1, 0.2, step=0.02)
    b = draw.number(0.15, 0.4, step=0.05)
    beta_1 = draw.number(0.1, 0.3, step=0.02)
    beta_2 = draw.number(0.6, 0.9, step=0.05)

    ratio = (Pi_M / mu_M) / (Pi_B / mu_B)
    k_B = b * beta_1 * ratio / (mu_B + d)
    k_M = b * beta_2 / mu_M
    r0 = sqrt(k_B * k_M)
    draw.require(1.3 < r0 < 5)
    critical = mu_M * r0

    return Question(
        text=r"""
        Each day [[Pi_M]] mosquitoes emerge, and [[Pi_B]] birds are born. Their natural death
        rates are $\mu_M = [[mu_M]]$ and $\mu_B = [[mu_B]]$ per day. We write $M$ for mosquitoes
        and $B$ for birds. The subscripts $u$ and $i$ mean uninfected and infected, and
        $N_B = B_u + B_i$.

        $$M_i' = b \beta_1 M_u B_i/N_B - \mu_M M_i,$$

        $$B_i' = b \beta_2 M_i B_u/N_B - (\mu_B + d) B_i.$$

        The biting rate is $b = [[b]]$ per day, and the virus kills infected birds at the rate
        $d = [[d]]$ per day. The probabilities of transmission are $\beta_1 = [[beta_1]]$ and
        $\beta_2 = [[beta_2]]$.
        """,
        parts=[
            Number(
                "How many mosquitoes per bird are there at the disease-free equilibrium?",
                ratio,
                slips={
                    "Each population is its recruitment divided by its death rate.": Pi_M / Pi_B
                },
            ),
            Number(
                "How many mosquitoes does one infected bird infect there, on average?",
                k_B,
                slips={"An infected bird also dies of the virus.": b * beta_1 * ratio / mu_B},
            ),
            Number(
                "Find $R_0$, the spectral radius of $F V^{-1}$.",
                r0,
                slips={"That is $R_0^2$. Take the square root.": r0**2},
            ),
            Number(
                r"""
                Fogging raises $\mu_M$, and the same number of mosquitoes emerge each day. At what
                $\mu_M$ is $R_0 = 1$?
                """,
                critical,
                slips={"Fogging also lowers the number of mosquitoes.": mu_M * r0**2},
            ),
        ],
        solution=r"""
        Each population is its recruitment divided by its death rate, so $M_u/N_B = [[ratio:4]]$.
        A bird infects $b \beta_1 (M_u/N_B)/(\mu_B + d) = [[k_B:4]]$ mosquitoes. A mosquito
        infects $b \beta_2/\mu_M = [[k_M:4]]$ birds. $R_0$ is the square root of their product,
        $[[r0:4]]$.

        Both factors are proportional to $1/\mu_M$. So $R_0 = 1$ at
        $\mu_M = [[mu_M]] \times [[r0:4]] = [[critical:3]]$ per day.
        """,
        values=locals(),
    )
