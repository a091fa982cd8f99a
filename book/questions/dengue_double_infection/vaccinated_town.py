"""Vaccination at a constant rate."""

from math import sqrt

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    years = draw.number(60, 75)
    p = draw.number(0.01, 0.08, step=0.005)
    r0 = draw.number(1.3, 2.8, step=0.1)

    mu = 1 / years
    S = mu / (mu + p)
    new = r0 * sqrt(S)
    draw.require(abs(new - 1) > 0.1)
    stable = "It is locally asymptotically stable."
    unstable = "It is unstable: a few cases can start an outbreak."
    right, wrong = (stable, unstable) if new < 1 else (unstable, stable)

    return Question(
        text=r"""
        Without infection, the susceptible proportion of a town follows $S' = \mu - \mu S - p S$.
        The mean life span $1/\mu$ is [[years]] years, and the vaccination rate is $p = [[p]]$ per
        year. $R_0^2$ is proportional to $S$ at the disease-free equilibrium. Without vaccination,
        $R_0 = [[r0]]$.
        """,
        parts=[
            Number(
                "Find $S$, from 0 to 1, at the disease-free equilibrium.",
                S,
                slips={"That is the vaccinated proportion.": 1 - S},
            ),
            Number(
                "Find $R_0$ with vaccination.",
                new,
                slips={"Multiply $R_0$ by the square root of $S$.": r0 * S},
            ),
            Choice(
                "What is true of this disease-free equilibrium?",
                right,
                {wrong: "Compare the new $R_0$ with 1."},
            ),
        ],
        solution=r"""
        $S' = 0$ gives $S = \mu/(\mu + p) = [[S:4]]$, with $\mu = 1/[[years]]$ per year. Then
        $R_0 = [[r0]] \sqrt{[[S:4]]} = [[new:3]]$. [[right]]
        """,
        values=locals(),
    )
