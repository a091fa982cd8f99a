"""From numbers of individuals to proportions."""

from hostvector.book.course.questions import Number, Question


def question(draw):
    N = draw.number(1000, 5000, step=500)
    M = draw.number(6000, 20000, step=1000)
    a = draw.number(0.2, 0.5, step=0.05)
    b = draw.number(0.2, 0.6, step=0.1)
    gamma = draw.number(0.1, 0.2, step=0.02)
    I_h = draw.number(50, 250, step=50)
    I_v = draw.number(300, 900, step=100)

    p = a * b * M / N
    x, y = I_h / N, I_v / M
    slope = p * y * (1 - x) - gamma * x
    draw.require(slope > 0.5 * gamma * x)

    return Question(
        text=r"""
        A town has $N_h = [[N]]$ people and $N_v = [[M]]$ mosquitoes, and both totals are
        constant. Of these, $I_h$ and $I_v$ are infectious, and

        $$\frac{dI_h}{dt} = a b I_v \frac{N_h - I_h}{N_h} - \gamma I_h,$$

        with $a = [[a]]$ per day, $b = [[b]]$ and $\gamma = [[gamma]]$ per day. In the proportions
        $x = I_h/N_h$ and $y = I_v/N_v$, this becomes $dx/dt = p\, y (1 - x) - \gamma x$.
        """,
        parts=[
            Number(
                "Find $p$, per day.",
                p,
                slips={"$I_v$ is $N_v y$, so the ratio $N_v/N_h$ remains.": a * b},
            ),
            Number(
                "Find $dx/dt$, per day, when $I_h = [[I_h]]$ and $I_v = [[I_v]]$.",
                slope,
                slips={"That is $dI_h/dt$. Divide it by $N_h$.": slope * N},
            ),
        ],
        solution="""
        Substitute $I_h = N_h x$ and $I_v = N_v y$, and divide by $N_h$. Then
        $p = a b N_v/N_h = [[p:4]]$ per day. With $x = [[x:4]]$ and $y = [[y:4]]$,
        $dx/dt = [[slope:3]]$ per day.
        """,
        values=locals(),
    )
