"""Two time scales in one model."""

from math import log, pi

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    slow = draw.number(0.0001, 0.0004, step=0.00002)
    turn = draw.number(0.001, 0.004, step=0.0002)
    fast = draw.number(0.3, 0.8, step=0.05)

    period = 2 * pi / turn / 365
    half = log(2) / slow / 365

    return Question(
        text=r"""
        At the endemic equilibrium of a dengue model, the Jacobian matrix has the eigenvalues
        $-[[slow]] \pm [[turn]]\, i$ per day. The other eigenvalues are real, and none is greater
        than $-[[fast]]$ per day. A solution starts near this equilibrium. A year has 365 days.
        """,
        parts=[
            Number(
                "Find the period of its oscillation, in years.",
                period,
                slips={
                    "That is in days.": 365 * period,
                    r"One period is an angle of $2\pi$.": period / (2 * pi),
                },
            ),
            Number(
                "In how many years does the amplitude of the oscillation halve?",
                half,
                slips={
                    "That is in days.": 365 * half,
                    "In that time it falls by the factor $e$.": half / log(2),
                },
            ),
            Choice(
                "Would a simulation of 100 days show the convergence to this equilibrium?",
                "No: it shows only the fast changes.",
                {
                    "Yes: the most negative eigenvalue sets the time that is needed.": """
                    The eigenvalues with the real part nearest to zero set that time.
                    """,
                    "No: complex eigenvalues mean that it is unstable.": """
                    Stability depends on the real parts, which are negative.
                    """,
                },
            ),
        ],
        solution=r"""
        The imaginary part gives the period: $2\pi/[[turn]]$ days, or [[period:3]] years. The real
        part gives the decay: the amplitude halves in $\ln 2/[[slow]]$ days, or [[half:3]] years.

        The other terms disappear within days. After that, a short simulation looks almost flat.
        """,
        values=locals(),
    )
