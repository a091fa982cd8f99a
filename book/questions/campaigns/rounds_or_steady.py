"""Fogging in rounds, or steadily with the same effort."""

from math import exp, log

from hostvector.book.course.questions import Number, Question


def question(draw):
    A = draw.number(200, 600, step=50)
    mu = draw.number(0.05, 0.12, step=0.01)
    T = draw.number(5, 14)
    killed = draw.number(50, 90, step=5)

    s = 1 - killed / 100
    u = -log(s) / T
    steady = A / (mu + u)
    level = A / mu
    decay = exp(-mu * T)
    before = level * (1 - decay) / (1 - s * decay)

    return Question(
        text="""
        Without fogging, the number of mosquitoes follows $M' = [[A]] - [[mu]] M$, with time in
        days. One plan has a round of fogging every [[T]] days, which kills [[killed]]% of the
        mosquitoes at once. Another plan adds a constant death rate $u$. The efforts are equal if
        $e^{-[[T]] u}$ is the proportion that survives one round.
        """,
        parts=[
            Number(
                "Find the $u$ of equal effort, per day.",
                u,
                slips={"A proportion killed is not a rate. Use the logarithm.": killed / 100 / T},
            ),
            Number(
                "Find the equilibrium of $M$ under the constant rate.",
                steady,
                slips={"Natural deaths also count.": A / u},
            ),
            Number(
                "Under the rounds, $M$ becomes periodic. Find its value just before a round.",
                before,
                slips={"That is the value just after a round.": s * before},
            ),
        ],
        solution=r"""
        The rate is $u = -\ln([[s]])/[[T]] = [[u:4]]$ per day, and the equilibrium is
        $[[A]]/([[mu]] + u) = [[steady:3]]$.

        Between rounds, the distance from $[[level:4]]$ is multiplied by
        $e^{-[[mu]] \times [[T]]} = [[decay:4]]$. So the value before a round satisfies
        $M = [[level:4]] + [[decay:4]]\,([[s]] M - [[level:4]])$. This gives $M = [[before:3]]$.
        """,
        values=locals(),
    )
