"""Fumigation acts three times."""

from math import sqrt

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    mu = draw.number(0.06, 0.14, step=0.01)
    alpha = draw.number(0.07, 0.15, step=0.01)
    L = draw.number(0.02, 0.15, step=0.01)
    r0 = draw.number(1.5, 3.5, step=0.1)

    ratio = mu / (mu + L)
    survival = (alpha + mu) / (alpha + mu + L)
    new = r0 * ratio * sqrt(survival)
    draw.require(abs(new - 1) > 0.1)
    enough = "The disease-free equilibrium is locally asymptotically stable."
    too_little = "The disease-free equilibrium is unstable, so an outbreak can start."
    right, wrong = (enough, too_little) if new < 1 else (too_little, enough)

    return Question(
        text=r"""
        In a model of Zika, $R_0^2$ is proportional to the product of three factors: the number of
        mosquitoes, the probability that a mosquito survives the incubation, and its mean
        infectious period.

        The recruitment of mosquitoes is constant. They die at the rate $\mu = [[mu]]$ per day,
        and exposed ones become infectious at the rate $\alpha = [[alpha]]$ per day. Without
        fumigation, $R_0 = [[r0]]$. Fumigation adds $L = [[L]]$ per day to the death rate of every
        mosquito.
        """,
        parts=[
            Number(
                "By what factor is the probability of surviving the incubation multiplied?",
                survival,
                slips={
                    """
                    That is the new probability. Divide it by the old one.
                    """: alpha / (alpha + mu + L)
                },
            ),
            Number(
                "Find the new $R_0$, at the new equilibrium.",
                new,
                slips={
                    "That is $R_0^2$. Take the square root.": new**2,
                    "The number of mosquitoes also falls.": r0 * sqrt(ratio * survival),
                },
            ),
            Choice(
                "What is true with fumigation?", right, {wrong: "Compare the new $R_0$ with 1."}
            ),
        ],
        solution=r"""
        The probability changes from $\alpha/(\alpha + \mu)$ to $\alpha/(\alpha + \mu + L)$, a
        factor of $[[survival:4]]$. The number of mosquitoes and the infectious period are each
        multiplied by $\mu/(\mu + L) = [[ratio:4]]$.

        So $R_0 = [[r0]] \times [[ratio:4]] \times \sqrt{[[survival:4]]} = [[new:3]]$. [[right]]
        """,
        values=locals(),
    )
