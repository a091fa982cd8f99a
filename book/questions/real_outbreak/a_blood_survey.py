"""Test a fitted model with a blood survey."""

from math import sqrt

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    N = draw.number(200000, 900000, step=50000)
    cases = draw.number(2000, 9000, step=250)
    tested = draw.number(800, 2000, step=100)
    positive = draw.number(40, 200, step=5)
    predicted = draw.number(5, 70, step=5)

    attack = positive / tested
    rho = cases / (attack * N)
    percent = 100 * attack
    error = 100 * sqrt(attack * (1 - attack) / tested)
    distance = abs(predicted - percent) / error
    draw.require(0.03 < rho < 0.5 and (0.1 < distance < 1 or distance > 5))
    # Discard some of the more frequent outcome, so that both are common.
    draw.require(distance < 1 or draw.number(1, 10) == 1)
    agrees = "The survey is consistent with the model, but does not prove it."
    conflicts = "The survey is strong evidence against the model."
    right, wrong = (agrees, conflicts) if distance < 1 else (conflicts, agrees)

    return Question(
        text="""
        A city of [[N]] people reports [[cases]] cases in its first outbreak. A model follows the
        weekly counts closely, and says that [[predicted]]% of people were infected. Afterwards, a
        survey tests the blood of [[tested]] randomly chosen people, and finds antibodies in
        [[positive]]. Assume that a person has antibodies if and only if this outbreak infected
        them.
        """,
        parts=[
            Number(
                "Use the survey to estimate the reporting fraction, from 0 to 1.",
                rho,
                slips={
                    "Divide the cases by the number infected, not by the population.": cases / N
                },
            ),
            Number(
                r"""
                The standard error of a proportion $p$ from $n$ people is $\sqrt{p (1 - p)/n}$.
                Find it for the survey, in percentage points.
                """,
                error,
                slips={"Multiply by 100 for percentage points.": error / 100},
            ),
            Choice(
                "What can you conclude?",
                right,
                {
                    wrong: """
                    Compare the difference between the two percentages with the standard error.
                    """,
                    "The model is correct, because it follows the weekly counts.": """
                    Different models can follow the same counts.
                    """,
                },
            ),
        ],
        solution=r"""
        The survey finds [[percent:4]]% infected. So the reporting fraction is
        $[[cases]]/([[attack:4]] \times [[N]]) = [[rho:3]]$. The standard error is [[error:3]]
        percentage points, and the model differs from the survey by [[distance:2]] standard
        errors. [[right]]
        """,
        values=locals(),
    )
