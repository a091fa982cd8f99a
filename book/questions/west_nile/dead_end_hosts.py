"""People who do not transmit the virus."""

from math import sqrt

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    birds = draw.number(0.5, 3, step=0.1)
    mosquitoes = draw.number(0.5, 4, step=0.1)
    people = draw.number(0.2, 0.9, step=0.1)
    protection = draw.number(50, 90, step=10)

    r0 = sqrt(birds * mosquitoes)
    draw.require(r0 > 1.2)
    after = people * (1 - protection / 100)
    cases = mosquitoes * after

    return Question(
        text="""
        One mosquito with West Nile virus infects on average [[birds]] birds and [[people]]
        people. One infected bird infects [[mosquitoes]] mosquitoes. People never infect
        mosquitoes.
        """,
        parts=[
            Number(
                "Find $R_0$, the spectral radius of the next-generation matrix.",
                r0,
                slips={
                    """
                    Infections of people lead to no further infections.
                    """: sqrt((birds + people) * mosquitoes),
                    "That is $R_0^2$. Take the square root.": r0**2,
                },
            ),
            Number(
                """
                Repellent prevents [[protection]]% of the bites on people. The bites on birds do
                not change. How many people are now infected by the mosquitoes that one bird
                infects?
                """,
                cases,
            ),
            Choice(
                "What does the repellent do to $R_0$?",
                "It does not change $R_0$.",
                {
                    "It lowers $R_0$ by [[protection]]%.": """
                    People do not transmit the virus. Their infections are not part of the cycle.
                    """,
                    "It lowers $R_0^2$ by [[protection]]%.": """
                    That would be true if the cycle passed through people.
                    """,
                },
            ),
        ],
        solution=r"""
        The column of people in the next-generation matrix is zero. So only the cycle between
        birds and mosquitoes counts: $R_0 = \sqrt{[[birds]] \times [[mosquitoes]]} = [[r0:3]]$.

        With repellent, a mosquito infects [[after:3]] people, so one bird leads to
        $[[mosquitoes]] \times [[after:3]] = [[cases:3]]$ infected people. The repellent protects
        people, and $R_0$ stays the same.
        """,
        values=locals(),
    )
