"""Exam: from the equations to the critical fogging rate."""

from math import sqrt

from hostvector.book.course.questions import Number, Question


def question(draw):
    N = draw.number(1000, 5000, step=500)
    A = draw.number(400, 2000, step=100)
    p = draw.number(0.2, 0.5, step=0.05)
    q = draw.number(0.15, 0.4, step=0.05)
    g = draw.number(0.1, 0.2, step=0.02)
    mu = draw.number(0.05, 0.1, step=0.01)
    u = draw.number(0.04, 0.2, step=0.02)

    m = mu + u
    M = A / m
    k_h = q * M / (N * g)
    k_v = p / m
    r0 = sqrt(k_h * k_v)
    draw.require(1.3 < r0 < 4)
    critical = m * r0 - mu

    return Question(
        text=r"""
        In a town of $N = [[N]]$ people, all are susceptible at the disease-free equilibrium. The
        subscript $h$ marks people, and $v$ marks mosquitoes. With fogging at the rate $u$,

        $$I_h' = p\, S_h I_v/N - g I_h,$$

        $$S_v' = A - q\, S_v I_h/N - (\mu + u) S_v,$$

        $$I_v' = q\, S_v I_h/N - (\mu + u) I_v.$$

        Each day $A = [[A]]$ mosquitoes emerge. The rates per day are $p = [[p]]$, $q = [[q]]$,
        $g = [[g]]$, $\mu = [[mu]]$ and $u = [[u]]$.
        """,
        parts=[
            Number(
                "Find $S_v$ at the disease-free equilibrium.",
                M,
                slips={"Fogging also kills susceptible mosquitoes.": A / mu},
            ),
            Number("How many mosquitoes does one infectious person infect there, on average?", k_h),
            Number(
                "Find $R_0$, the spectral radius of $F V^{-1}$.",
                r0,
                slips={"That is $R_0^2$. Take the square root.": r0**2},
            ),
            Number(
                "At what fogging rate $u$, per day, is $R_0 = 1$?",
                critical,
                slips={
                    r"That is $\mu + u$. Subtract $\mu$.": m * r0,
                    "Fogging also lowers $S_v$.": m * r0**2 - mu,
                },
            ),
        ],
        solution=r"""
        Without infection, $S_v = A/(\mu + u) = [[M:4]]$. A person infects
        $q S_v/(N g) = [[k_h:4]]$ mosquitoes, and a mosquito infects $p/(\mu + u) = [[k_v:4]]$
        people. $R_0$ is the square root of their product, $[[r0:4]]$.

        Both factors contain $1/(\mu + u)$, so $R_0$ is proportional to it. Therefore $R_0 = 1$ at
        $u = [[m]] \times [[r0:4]] - [[mu]] = [[critical:3]]$ per day.
        """,
        values=locals(),
    )
