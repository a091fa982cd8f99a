"""When does a solution stop describing people?"""

from math import log, log10

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    N = draw.number(100000, 900000, step=50000)
    cases = draw.number(200, 900, step=50)
    k = draw.number(0.03, 0.12, step=0.01)
    power = draw.number(8, 12)

    x0 = cases / N
    atol = 10.0**-power
    one = log(cases) / k
    noise = log(x0 / atol) / k

    return Question(
        text="""
        After an outbreak in a city of [[N]] people, [[cases]] are infectious. The infectious
        proportion $x$ now follows $x' = -[[k]] x$, with time in days. A solver computes $x$ with
        the absolute tolerance $10^{-[[power]]}$.
        """,
        parts=[
            Number(
                "After how many days does the model have exactly one infectious person?",
                one,
                slips={"Use the natural logarithm.": log10(cases) / k},
            ),
            Number(
                "After how many days does $x$ equal the absolute tolerance?",
                noise,
                slips={
                    """
                    The tolerance applies to the proportion, not the number of people.
                    """: log(cases / atol) / k
                },
            ),
            Choice(
                """
                In a model that also has births, an accurate solution falls to $x = 10^{-40}$.
                Years later it rises to a new outbreak. What does this say about the city?
                """,
                "The infection dies out, and a new outbreak needs an imported case.",
                {
                    "The city will have this outbreak, because the solution is accurate.": """
                    The equations allow a small fraction of a person. A city does not.
                    """,
                    "A smaller tolerance would remove the outbreak.": """
                    The solution is already accurate. The cause is the model, not the solver.
                    """,
                },
            ),
        ],
        solution=r"""
        The number of infectious people is $[[cases]]\, e^{-[[k]] t}$. It is 1 at
        $t = \ln([[cases]])/[[k]] = [[one:3]]$ days.

        The proportion starts at $[[x0:4]]$, and reaches the tolerance at
        $t = \ln([[x0:4]]/10^{-[[power]]})/[[k]] = [[noise:3]]$ days. Long before $10^{-40}$, the
        last real case has recovered.
        """,
        values=locals(),
    )
