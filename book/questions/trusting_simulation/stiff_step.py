"""The fastest rate limits the step."""

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    fast = draw.number(0.8, 4, step=0.1)
    slow = draw.number(0.002, 0.02, step=0.002)
    h = draw.number(0.2, 2, step=0.1)

    factor = 1 - h * fast
    draw.require(min(abs(factor), abs(factor + 1)) > 0.1)
    limit = 2 / fast
    statements = [
        "It converges to 0 without changing sign.",
        "It changes sign at each step, and converges to 0.",
        "It changes sign at each step, and grows.",
    ]
    right = statements.pop((factor < 0) + (factor < -1))
    hint = "Each step multiplies $y$ by $1 - [[fast]] h$. Check its sign and its size."

    return Question(
        text="""
        Near an equilibrium, a model reduces to $x' = -[[slow]] x$ and $y' = -[[fast]] y$. Time is
        in days. We use the explicit Euler method with the step $h$, from $x = y = 1$.
        """,
        parts=[
            Number(
                "Below what step, in days, do both computed variables converge to 0?",
                limit,
                slips={
                    "The fastest rate sets the limit, not the slowest.": 2 / slow,
                    "Above that step $y$ changes sign, but it can still converge.": 1 / fast,
                },
            ),
            Choice(
                "With $h = [[h]]$, what does the computed $y$ do?",
                right,
                dict.fromkeys(statements, hint),
            ),
        ],
        solution="""
        A step multiplies $y$ by $1 - [[fast]] h$. This lies between $-1$ and $1$ if
        $h < 2/[[fast]] = [[limit:3]]$ days. The slow variable allows much longer steps, so the
        system is stiff.

        With $h = [[h]]$ the factor is $[[factor:3]]$. [[right]] The exact solution is always
        positive.
        """,
        values=locals(),
    )
