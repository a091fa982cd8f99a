"""Are positive coefficients enough?"""

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    a = draw.number(0.5, 4, step=0.1)
    b = draw.number(0.5, 4, step=0.1)
    c = draw.number(0.5, 9, step=0.1)

    limit = a * b
    entry = b - c / a
    draw.require(abs(entry) > 0.2)
    stable = "Every root has a negative real part."
    unstable = "Two roots have a positive real part."
    right, wrong = (stable, unstable) if entry > 0 else (unstable, stable)

    return Question(
        text=r"""
        An equilibrium has the characteristic polynomial
        $\lambda^3 + [[a]] \lambda^2 + [[b]] \lambda + [[c]]$. The first column of its Routh table
        begins with 1 and [[a]].
        """,
        parts=[
            Number(
                "Find the third entry of that column, with its sign. Do not rescale any row.",
                entry,
                slips={"Reverse the order of the subtraction.": -entry},
            ),
            Choice(
                "Which statement is true?",
                right,
                {
                    wrong: """
                    Positive coefficients do not decide it. Count the changes of sign in the
                    column.
                    """,
                    "Exactly one root has a positive real part.": """
                    That root would be real, and positive coefficients allow no positive real
                    root.
                    """,
                },
            ),
            Number(
                """
                Only the constant term is changed. At what positive value does the stability
                change?
                """,
                limit,
            ),
        ],
        solution=r"""
        The third entry is $([[a]] \times [[b]] - [[c]])/[[a]] = [[entry:3]]$, and the fourth is
        [[c]]. Each change of sign in the column counts one root with a positive real part.
        [[right]]

        The third entry is zero when the constant term is $[[a]] \times [[b]] = [[limit:4]]$.
        """,
        values=locals(),
    )
