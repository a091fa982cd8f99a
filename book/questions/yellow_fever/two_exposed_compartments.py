"""Exam: a model with incubation in people and mosquitoes."""

from math import sqrt

from hostvector.book.course.questions import Number, Question


def question(draw):
    p = draw.number(6, 18)
    q = draw.number(4, 12)
    theta = draw.number(5, 8, step=0.5)
    delta = draw.number(5, 8, step=0.5)
    d = draw.number(0.4, 1.2, step=0.2)
    sigma = draw.number(2, 3.5, step=0.25)
    mu = draw.number(2, 4, step=0.25)

    survival = sigma / (sigma + mu)
    k_h = q / (delta + d)
    k_v = survival * p / mu
    square = k_h * k_v
    r0 = sqrt(square)
    draw.require(r0 > 1.25)
    immune = 1 - 1 / square

    return Question(
        text=r"""
        Near its disease-free equilibrium, a model of yellow fever has

        $$E_h' = p I_v - \theta E_h,$$

        $$I_h' = \theta E_h - (\delta + d) I_h,$$

        $$E_v' = q I_h - (\sigma + \mu) E_v,$$

        $$I_v' = \sigma E_v - \mu I_v.$$

        The subscript $h$ marks people, and $v$ marks mosquitoes. The rates per month are
        $p = [[p]]$, $q = [[q]]$, $\theta = [[theta]]$, $\delta = [[delta]]$, $d = [[d]]$,
        $\sigma = [[sigma]]$ and $\mu = [[mu]]$.
        """,
        parts=[
            Number(
                "Find the probability, from 0 to 1, that an exposed mosquito becomes infectious.",
                survival,
                slips={"That is the probability that it dies first.": 1 - survival},
            ),
            Number(
                "How many people does one newly exposed mosquito infect, on average?",
                k_v,
                slips={"Some exposed mosquitoes never become infectious.": p / mu},
            ),
            Number(
                "Find $R_0$, the spectral radius of $F V^{-1}$.",
                r0,
                slips={"That is $R_0^2$. Take the square root.": square},
            ),
            Number(
                """
                If a proportion $z$ of people is immune, $p$ becomes $(1 - z) p$. What $z$, from 0
                to 1, brings the reproduction number to 1?
                """,
                immune,
                slips={"It is $R_0^2$ that is proportional to $p$.": 1 - 1 / r0},
            ),
        ],
        solution=r"""
        An exposed mosquito becomes infectious with the probability
        $\sigma/(\sigma + \mu) = [[survival:4]]$. It then infects $p/\mu$ people, which gives
        $[[k_v:4]]$ on average. An exposed person infects $q/(\delta + d) = [[k_h:4]]$ mosquitoes.

        The product is $R_0^2 = [[square:4]]$, so $R_0 = [[r0:3]]$. Finally, $(1 - z) R_0^2 = 1$
        gives $z = [[immune:3]]$.
        """,
        values=locals(),
    )
