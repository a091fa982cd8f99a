"""A rate is not a probability."""

from math import exp

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    D = draw.number(3, 12, step=0.25)
    t = draw.number(2, 10)

    draw.require(t < 2 * D)
    probability = 1 - exp(-t / D)
    monthly = 30 / D

    return Question(
        text="""
        Infectious people recover at a constant rate. The mean infectious period is [[D]] days.
        Ignore deaths.
        """,
        parts=[
            Number(
                "Find the recovery rate per month of 30 days.",
                monthly,
                slips={"That is the rate per day.": 1 / D},
            ),
            Number(
                "Find the probability, from 0 to 1, that a person recovers within [[t]] days.",
                probability,
                slips={
                    "A rate times a time approximates a probability only for a short time.": t / D
                },
            ),
            Choice(
                "The rate per month is greater than 1. What does this mean?",
                "The mean infectious period is shorter than a month.",
                {
                    "The value is impossible, because a rate cannot exceed 1.": """
                    A probability cannot exceed 1. A rate has a unit, and can.
                    """,
                    "Everyone recovers within a month.": """
                    With a constant rate, some are still infectious at any time.
                    """,
                },
            ),
        ],
        solution="""
        The rate is $1/[[D]]$ per day, or $30/[[D]] = [[monthly:3]]$ per month. It is the
        reciprocal of the mean period, so it exceeds 1 when that period is less than a month.

        The probability is $1 - e^{-[[t]]/[[D]]} = [[probability:3]]$.
        """,
        values=locals(),
    )
