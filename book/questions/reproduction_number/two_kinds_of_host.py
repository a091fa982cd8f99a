"""People and monkeys share one species of mosquito."""

from math import sqrt

from hostvector.book.course.questions import Number, Question


def question(draw):
    to_people = draw.number(0.3, 1.2, step=0.1)
    to_monkeys = draw.number(0.1, 0.6, step=0.05)
    from_person = draw.number(1, 4, step=0.2)
    from_monkey = draw.number(1, 5, step=0.2)

    people, monkeys = to_people * from_person, to_monkeys * from_monkey
    r0 = sqrt(people + monkeys)
    draw.require(r0 > 1.2 and monkeys < 0.8)
    coverage = 1 - (1 - monkeys) / people

    return Question(
        text="""
        Near a forest, one infectious mosquito infects on average [[to_people]] people and
        [[to_monkeys]] monkeys. One person infects [[from_person]] mosquitoes, and one monkey
        infects [[from_monkey]] mosquitoes. There is no other transmission.
        """,
        parts=[
            Number(
                r"Find $R_0$, the spectral radius of the $3 \times 3$ next-generation matrix.",
                r0,
                slips={"That is $R_0^2$. Take the square root.": people + monkeys},
            ),
            Number(
                """
                A vaccine gives full protection. Vaccinated people are bitten as before. What
                proportion of people, from 0 to 1, must be vaccinated to make $R_0 = 1$?
                """,
                coverage,
                slips={
                    "The vaccine does not change the transmission through monkeys.": 1 - 1 / r0**2
                },
            ),
        ],
        solution=r"""
        One mosquito leads to $[[to_people]] \times [[from_person]] = [[people:4]]$ infected
        mosquitoes through people, and $[[monkeys:4]]$ through monkeys. $R_0^2$ is their sum, so
        $R_0 = [[r0:3]]$.

        With a proportion $v$ vaccinated, $[[people:4]]\,(1 - v) + [[monkeys:4]] = 1$ gives
        $v = [[coverage:3]]$.
        """,
        values=locals(),
    )
