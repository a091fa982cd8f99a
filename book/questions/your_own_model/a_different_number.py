"""Your result differs from the paper's."""

from math import sqrt

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    p = draw.number(0.2, 0.6, step=0.05)
    q = draw.number(0.1, 0.4, step=0.05)
    gamma = draw.number(0.1, 0.2, step=0.02)
    mu = draw.number(0.06, 0.14, step=0.02)
    u = draw.number(0.04, 0.2, step=0.02)
    cause = draw.choice([0, 1, 2])

    square = p * q / (gamma * (mu + u))
    r0 = sqrt(square)
    unfogged = sqrt(p * q / (gamma * mu))
    draw.require(r0 > 1.3 and abs(square - unfogged) > 0.1 * square)
    printed = [square, unfogged, r0][cause]
    statements = [
        "The paper may use the square of the spectral radius.",
        "The paper may have computed it with $u = 0$.",
        "The paper agrees with our result, after rounding.",
    ]
    right = statements.pop(cause)
    hint = "Compute the number under that assumption. It is not the printed one."

    return Question(
        text=r"""
        Near its disease-free equilibrium, a paper's model is $I' = p M - \gamma I$ and
        $M' = q I - (\mu + u) M$. Its table gives $p = [[p]]$, $q = [[q]]$, $\gamma = [[gamma]]$,
        $\mu = [[mu]]$ and $u = [[u]]$ per day. It prints $R_0 = [[printed:3]]$, without a
        formula.
        """,
        parts=[
            Number(
                "Find the spectral radius of $F V^{-1}$ with the values of the table.",
                r0,
                slips={"That is its square.": square, "Include the fogging rate $u$.": unfogged},
            ),
            Choice("What should your report say?", right, dict.fromkeys(statements, hint)),
        ],
        solution=r"""
        The spectral radius is $\sqrt{p q/(\gamma (\mu + u))} = [[r0:3]]$. Its square is
        $[[square:3]]$, and with $u = 0$ it is $[[unfogged:3]]$. [[right]] Before you report a
        difference, check your own work, and try the other conventions.
        """,
        values=locals(),
    )
