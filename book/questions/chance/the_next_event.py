"""The next event of a stochastic model."""

from hostvector.book.course.questions import Number, Question


def question(draw):
    I = draw.number(2, 9)
    M = draw.number(3, 12)
    p = draw.number(0.1, 0.3, step=0.02)
    q = draw.number(0.2, 0.5, step=0.05)
    gamma = draw.number(0.1, 0.25, step=0.01)
    mu = draw.number(0.06, 0.14, step=0.01)

    total = p * M + q * I + gamma * I + mu * M
    hours = 24 / total
    recovery = gamma * I / total

    return Question(
        text="""
        A stochastic model has $I = [[I]]$ infectious people and $M = [[M]]$ infectious
        mosquitoes. It has four events, with these rates per day. A person is infected at the rate
        $[[p]] M$. A mosquito is infected at the rate $[[q]] I$. A person recovers at the rate
        $[[gamma]] I$. An infectious mosquito dies at the rate $[[mu]] M$.
        """,
        parts=[
            Number(
                "Find the mean time until the next event, in hours.",
                hours,
                slips={"That is in days.": 1 / total},
            ),
            Number(
                "Find the probability, from 0 to 1, that the next event is a recovery.",
                recovery,
                slips={"That is a rate. Divide it by the total rate.": gamma * I},
            ),
        ],
        solution=r"""
        The four rates add up to $[[total:4]]$ per day. The waiting time is exponentially
        distributed, with the mean $24/[[total:4]] = [[hours:3]]$ hours. Each event has a
        probability proportional to its rate, so a recovery has
        $[[gamma]] \times [[I]]/[[total:4]] = [[recovery:3]]$.
        """,
        values=locals(),
    )
