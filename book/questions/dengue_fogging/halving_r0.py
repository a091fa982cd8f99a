"""Does halving the reproduction number halve the disease?"""

from hostvector.book.course.questions import Number, Question


def question(draw):
    r0 = draw.number(3, 7, step=0.1)
    N = draw.number(20000, 90000, step=5000)
    years = draw.number(60, 75)
    gamma = draw.number(0.1, 0.2, step=0.02)

    mu = 1 / (365 * years)
    most = N * mu / (gamma + mu)
    before = most * (1 - 1 / r0**2)
    half = r0 / 2
    after = most * (1 - 1 / half**2)

    return Question(
        text=r"""
        A town has $N = [[N]]$ people, who live [[years]] years of 365 days on average. The birth
        rate and the death rate are both $\mu_h$. People recover at the rate $\gamma = [[gamma]]$
        per day, and are then immune for life.

        Very few mosquitoes are infected. So at the endemic equilibrium, take $S_h = N/R_0^2$,
        with $R_0 = [[r0]]$. The susceptible people $S_h$ and the infectious people $I_h$ satisfy

        $$(S_h + I_h)' = \mu_h N - \mu_h S_h - (\gamma + \mu_h) I_h.$$
        """,
        parts=[
            Number(
                "Find $I_h$ at the endemic equilibrium.",
                before,
                slips={"$S_h$ is $N/R_0^2$, not $N/R_0$.": most * (1 - 1 / r0)},
            ),
            Number(
                "Fogging halves $R_0$. Find $I_h$ at the new endemic equilibrium.",
                after,
                slips={"$I_h$ is not proportional to $R_0$.": before / 2},
            ),
        ],
        solution=r"""
        At equilibrium $I_h = \mu_h (N - S_h)/(\gamma + \mu_h) = [[most:4]]\,(1 - 1/R_0^2)$. This
        is $[[before:3]]$ for $R_0 = [[r0]]$, and $[[after:3]]$ for $R_0 = [[half]]$.

        Far above the threshold almost everyone is infected once, so the births limit the number
        of cases.
        """,
        values=locals(),
    )
