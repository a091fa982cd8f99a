"""Build a model from its description."""

from math import sqrt

from hostvector.book.course.questions import Number, Question


def question(draw):
    a = draw.number(0.25, 0.5, step=0.05)
    A = draw.number(200, 600, step=50)
    gamma = draw.number(0.1, 0.2, step=0.02)
    days = draw.number(100, 400, step=50)

    k_h, k_v = a * 0.5 * (A / 0.1) / (1000 * gamma), a * 0.4 / 0.1
    square = k_h * k_v
    r0 = sqrt(square)
    draw.require(r0 > 1.5)
    ratio = 1 + gamma * days
    infected = 1000 * (square - 1) / (square * ratio + a * 0.5 / 0.1)

    return Question(
        text=r"""
        Build this model with `hv.Model`. There are $N = 1000$ people in $S_h$, $I_h$ and $R_h$,
        with no births or deaths. The flow from $S_h$ to $I_h$ is $0.4\, a S_h I_v/N$. Infectious
        people recover at the rate [[gamma]] per day. Recovered people become susceptible again at
        the rate $1/[[days]]$ per day.

        Each day [[A]] susceptible mosquitoes emerge. The flow from $S_v$ to $I_v$ is
        $0.5\, a S_v I_h/N$. All mosquitoes die at the rate 0.1 per day. The biting rate is
        $a = [[a]]$ per day.
        """,
        parts=[
            Number(
                "Find $R_0$, the spectral radius of $F V^{-1}$.",
                r0,
                slips={"That is $R_0^2$. Take the square root.": square},
            ),
            Number("Find $I_h$ at the endemic equilibrium.", infected),
        ],
        solution="""
        Write one flow for each process, with `hv.Infection` for the two infections, and
        `infected=["I_h", "I_v"]`. The population of people is closed, so give its size in
        `initial = {"S_h": 1000}`.

        Then `model.r0(values, initial)` gives [[r0:3]]. The endemic entry of
        `model.equilibria(values, initial)` has $I_h = [[infected:3]]$.
        """,
        values=locals(),
        needs_notebook=True,
    )
