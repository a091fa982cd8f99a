"""Exam: a Lyapunov function."""

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    p = draw.number(0.1, 0.4, step=0.02)
    q = draw.number(0.02, 0.12, step=0.01)
    gamma = draw.number(0.1, 0.25, step=0.01)
    mu = draw.number(0.06, 0.16, step=0.01)

    w = p / mu
    k = w * q - gamma
    draw.require(abs(k) > 0.03)
    critical = gamma / w
    proved = "The disease-free equilibrium is globally asymptotically stable."
    fails = "$L$ increases along solutions at some points near the origin."
    right, wrong = (proved, fails) if k < 0 else (fails, proved)

    return Question(
        text=r"""
        On the invariant square $0 \le x, y \le 1$, a model has

        $$x' = [[p]]\, y (1 - x) - [[gamma]]\, x,$$

        $$y' = q\, x (1 - y) - [[mu]]\, y,$$

        with $q = [[q]]$. The origin is the disease-free equilibrium. Try $L = x + w y$ as a
        Lyapunov function, and write $L'$ for its derivative along solutions.
        """,
        parts=[
            Number(
                "Find the $w$ for which $L'$ has no term that is a constant times $y$.",
                w,
                slips={"That is $1/w$.": 1 / w},
            ),
            Number(
                r"With this $w$, $L' = k x - c\, x y$, where $c > 0$. Find $k$, with its sign.",
                k,
                slips={"Multiply $y'$ by $w$.": q - gamma},
            ),
            Choice(
                "What follows?",
                right,
                {
                    wrong: "Near the origin, the sign of $k$ decides the sign of $L'$.",
                    "Nothing follows unless $L'$ is zero everywhere.": """
                    A Lyapunov function must not increase. It need not be constant.
                    """,
                },
            ),
            Number(
                r"""
                Find the largest $q$ for which this choice of $L$ has $L' \le 0$ on the whole
                square.
                """,
                critical,
            ),
        ],
        solution=r"""
        The terms that are a constant times $y$ add up to $([[p]] - [[mu]] w) y$, so
        $w = [[w:4]]$. Then $k = w q - [[gamma]] = [[k:3]]$. [[right]]

        We have $L' \le 0$ on the square exactly when $k \le 0$, that is,
        $q \le [[gamma]]/w = [[critical:3]]$. This is the condition $R_0 \le 1$. Then the only
        invariant set with $L' = 0$ is the origin, and LaSalle's principle gives global stability.
        """,
        values=locals(),
    )
