"""Check a classmate's equations."""

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    a = draw.number(0.15, 0.25, step=0.01)
    gamma = draw.number(0.1, 0.2, step=0.01)
    error = draw.number(0.02, 0.08, step=0.01)
    E = draw.number(20, 90, step=5)
    I = draw.number(20, 90, step=5)
    place = draw.choice([0, 1])

    gain_I = round(a + error * (place == 0), 2)
    gain_R = round(gamma + error * (place == 1), 2)
    extra = error * [E, I][place]
    statements = [
        "The flow from $E$ to $I$ is inconsistent.",
        "The flow from $I$ to $R$ is inconsistent.",
        "The flow from $S$ to $E$ is inconsistent.",
    ]
    right = statements.pop(place)
    hint = "That flow has the same size in both of its equations."

    return Question(
        text="""
        A classmate's model should have a constant population, with no births or deaths. With the
        force of infection $f$ and time in days, the equations are

        $$S' = -f S,$$

        $$E' = f S - [[a]] E,$$

        $$I' = [[gain_I]] E - [[gamma]] I,$$

        $$R' = [[gain_R]] I.$$
        """,
        parts=[
            Number(
                """
                Find the derivative of the total population, in people per day, when $E = [[E]]$
                and $I = [[I]]$.
                """,
                extra,
                slips={"That is what it should be. Add the four equations as they are written.": 0},
            ),
            Choice("Which statement is true?", right, dict.fromkeys(statements, hint)),
        ],
        solution="""
        In the sum of the equations, each flow between two compartments should cancel. Here one
        term remains, and it adds [[extra:3]] people a day. Writing each flow once, and deriving
        the equations from the flows, prevents this error.

        [[right]]
        """,
        values=locals(),
    )
