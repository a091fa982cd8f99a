"""Two controls together."""

from math import sqrt

from hostvector.book.course.questions import Number, Question


def question(draw):
    r0 = draw.number(1.6, 3.5, step=0.1)
    mu = draw.number(0.05, 0.12, step=0.01)
    cleared = draw.number(20, 60, step=5)
    immune = draw.number(10, 50, step=5)

    A, S = 1 - cleared / 100, 1 - immune / 100
    after = r0 * sqrt(A * S)
    draw.require(after > 1.4)
    u = mu * (after - 1)

    return Question(
        text=r"""
        In a town, $R_0 = K \sqrt{A S}/(\mu + u)$, where $K$ is a constant. Here $A$ is the
        recruitment of mosquitoes, $S$ is the susceptible proportion of people, and $\mu = [[mu]]$
        per day. With $S = 1$ and no fogging ($u = 0$), $R_0 = [[r0]]$. A campaign lowers $A$ by
        [[cleared]]%, and makes [[immune]]% of people immune.
        """,
        parts=[
            Number(
                "Find the reproduction number after the campaign, without fogging.",
                after,
                slips={"Both factors are under the square root.": r0 * A * S},
            ),
            Number(
                "What fogging rate $u$, per day, must be added to bring it to 1?",
                u,
                slips={
                    r"That is $\mu + u$. Subtract $\mu$.": mu * after,
                    "That is the rate without the campaign.": mu * (r0 - 1),
                },
            ),
        ],
        solution=r"""
        The effects multiply: $[[r0]] \sqrt{[[A]] \times [[S]]} = [[after:4]]$. Fogging multiplies
        this by $\mu/(\mu + u)$. So $u = [[mu]]\,([[after:4]] - 1) = [[u:3]]$ per day.
        """,
        values=locals(),
    )
