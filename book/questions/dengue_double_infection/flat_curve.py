"""Is a flat curve an equilibrium?"""

from math import log

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    years = draw.number(60, 75)
    S = draw.number(0.05, 0.35, step=0.01)
    square = draw.number(1.5, 2.6, step=0.1)

    mu = 1 / (365 * years)
    slope = (1 - S) / years
    target = 1 / square
    wait = years * log((1 - S) / (1 - target))

    return Question(
        text=r"""
        After an outbreak, a simulation of 200 days ends with flat curves. Almost nobody is
        infected, and the susceptible proportion is $S = [[S]]$. Without infection,
        $S' = \mu (1 - S)$, where the mean life span $1/\mu$ is [[years]] years. A new outbreak
        can start when $R_0^2 S > 1$, and $R_0^2 = [[square]]$.
        """,
        parts=[
            Number(
                "Find $S'$ at the end of the simulation, per year.",
                slope,
                slips={"Susceptible people also die.": 1 / years},
            ),
            Number(
                "After how many more years is $R_0^2 S = 1$?",
                wait,
                slips={
                    "$S'$ becomes smaller as $S$ grows. Solve the equation.": (target - S) / slope
                },
            ),
            Choice(
                "Has the simulation reached an equilibrium?",
                "No: $S$ is still increasing slowly.",
                {
                    "Yes: it is the disease-free equilibrium.": """
                    At the disease-free equilibrium $S = 1$.
                    """,
                    "Yes: it is the endemic equilibrium.": """
                    At an equilibrium every derivative is zero.
                    """,
                },
            ),
        ],
        solution=r"""
        $S' = (1 - [[S]])/[[years]] = [[slope:3]]$ per year. This is too slow to see in 200 days,
        but it is not zero.

        The difference $1 - S$ falls like $e^{-\mu t}$. So $S$ reaches $1/R_0^2 = [[target:4]]$
        after $[[years]] \ln\bigl((1 - [[S]])/(1 - [[target:4]])\bigr) = [[wait:3]]$ years.
        """,
        values=locals(),
    )
