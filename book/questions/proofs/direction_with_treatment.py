"""The direction of a bifurcation."""

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    gamma = draw.number(0.05, 0.2, step=0.01)
    r = draw.number(0.04, 0.3, step=0.02)
    k = draw.number(0.5, 6, step=0.5)

    beta = gamma + r
    a = 2 * (r * k - beta)
    draw.require(abs(a) > 0.06)
    critical = beta / r
    backward = r"It is backward: endemic equilibria exist just below $\beta^*$."
    forward = r"It is forward: small endemic equilibria exist just above $\beta^*$."
    right, wrong = (backward, forward) if a > 0 else (forward, backward)

    return Question(
        text=r"""
        A clinic treats a smaller proportion of its patients when there are many. The infectious
        proportion follows

        $$x' = f(x) = \beta x (1 - x) - \gamma x - \frac{r x}{1 + k x},$$

        with $\gamma = [[gamma]]$ and $r = [[r]]$ per day, and $k = [[k]]$.
        """,
        parts=[
            Number(
                r"At what value $\beta^*$ of $\beta$ does $x = 0$ lose its stability?",
                beta,
                slips={"Treatment also acts when $x$ is small.": gamma},
            ),
            Number(
                r"Find $a = f''(0)$ at $\beta = \beta^*$, with its sign.",
                a,
                slips={"That is the coefficient of $x^2$, which is $a/2$.": a / 2},
            ),
            Choice(
                "What is the direction of the bifurcation?",
                right,
                {wrong: r"Solve $(\beta - \beta^*) x + a x^2/2 = 0$ for a positive $x$."},
            ),
            Number("At what value of $k$ does the direction change?", critical),
        ],
        solution=r"""
        For small $x$, $f(x) \approx (\beta - \gamma - r) x + (r k - \beta) x^2$. So
        $\beta^* = \gamma + r = [[beta:3]]$, and $a = 2 (r k - \beta^*) = [[a:3]]$. [[right]]

        The sign of $a$ changes at $k = \beta^*/r = [[critical:3]]$.
        """,
        values=locals(),
    )
