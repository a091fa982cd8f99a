"""Cumulative counts with a missing week."""

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    start = draw.number(20, 90)
    first = draw.number(10, 40)
    both = draw.number(50, 120)
    last = draw.number(60, 110)
    rho = draw.number(0.1, 0.4, step=0.05)

    c1 = start + first
    c3 = c1 + both
    c4 = c3 + last
    infections = last / rho

    return Question(
        text="""
        A health office gives the cumulative number of reported cases at the end of each week. It
        is [[start]] for week 1, [[c1]] for week 2, [[c3]] for week 4 and [[c4]] for week 5. The
        entry for week 3 is missing.
        """,
        parts=[
            Number(
                "How many cases were reported during week 5?",
                last,
                slips={"That is the cumulative number.": c4},
                digits=None,
            ),
            Number(
                """
                The reporting fraction is [[rho]]. Ignore any delay in reporting. Estimate the
                number of new infections in week 5, reported or not.
                """,
                infections,
                slips={"Divide by the reporting fraction.": last * rho},
            ),
            Choice(
                "What do you know about the new cases in weeks 3 and 4?",
                "Only their sum, [[both]].",
                {
                    "Week 3 had 0, and week 4 had [[both]].": """
                    A missing entry is not a count of zero.
                    """,
                    "Week 3 is unknown, and week 4 had [[both]].": """
                    The difference from week 2 to week 4 covers two weeks.
                    """,
                },
            ),
        ],
        solution="""
        New cases are differences of cumulative counts: $[[c4]] - [[c3]] = [[last]]$. They
        represent about $[[last]]/[[rho]] = [[infections:3]]$ infections.

        One missing cumulative count leaves two weekly counts unknown. Only their sum,
        $[[c3]] - [[c1]] = [[both]]$, is known.
        """,
        values=locals(),
    )
