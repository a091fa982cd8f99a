"""Sensitivity indices from a formula."""

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    gamma = draw.number(0.1, 0.25, step=0.01)
    tau = draw.number(0.1, 0.4, step=0.02)
    mu = draw.number(0.05, 0.12, step=0.01)
    u = draw.number(0.01, 0.08, step=0.005)

    of_tau = -tau / (2 * (gamma + tau))
    of_u = -u / (mu + u)
    draw.require(abs(of_tau - of_u) > 0.05)
    fogging = "A 1% increase in $u$."
    treatment = r"A 1% increase in $\tau$."
    right, wrong = (fogging, treatment) if of_u < of_tau else (treatment, fogging)

    return Question(
        text=r"""
        A model with treatment at the rate $\tau$ and fogging at the rate $u$ has

        $$R_0 = \sqrt{\frac{K}{(\gamma + \tau)(\mu + u)^2}},$$

        where $K$ is a constant. The rates per day are $\gamma = [[gamma]]$, $\tau = [[tau]]$,
        $\mu = [[mu]]$ and $u = [[u]]$. The sensitivity index (elasticity) for a parameter $p$ is
        $(p/R_0)\, \partial R_0/\partial p$.
        """,
        parts=[
            Number(
                r"Find the index for $\tau$, with its sign.",
                of_tau,
                slips={
                    "The square root halves the index.": 2 * of_tau,
                    "Treatment lowers $R_0$.": -of_tau,
                },
            ),
            Number(
                "Find the index for $u$, with its sign.",
                of_u,
                slips={
                    "The square root halves the index.": 2 * of_u,
                    "Fogging lowers $R_0$.": -of_u,
                },
            ),
            Choice(
                "Which change lowers $R_0$ more?",
                right,
                {wrong: "Compare the absolute values of the indices."},
            ),
        ],
        solution=r"""
        Write $\ln R_0 = \tfrac12 \ln K - \tfrac12 \ln(\gamma + \tau) - \ln(\mu + u)$.
        Differentiate, and multiply by the parameter. The index for $\tau$ is
        $-\tau/(2(\gamma + \tau)) = [[of_tau:3]]$, and that for $u$ is
        $-u/(\mu + u) = [[of_u:3]]$. The index with the larger absolute value has the larger
        effect.
        """,
        values=locals(),
    )
