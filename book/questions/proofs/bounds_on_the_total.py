"""Bounds on a population."""

from hostvector.book.course.questions import Number, Question


def question(draw):
    A = draw.number(200, 900, step=50)
    mu = draw.number(0.012, 0.02, step=0.001)
    d = draw.number(0.02, 0.2, step=0.01)
    N0 = draw.number(10000, 70000, step=5000)

    upper = A / mu
    lower = A / (mu + d)
    bound = max(N0, upper)
    draw.require(abs(N0 - upper) > 0.1 * upper)

    return Question(
        text=r"""
        The total population of a model follows $N' = A - \mu N - d I$, where $I$ is the number of
        infectious people and $0 \le I \le N$. Here $A = [[A]]$ people a year, and $\mu = [[mu]]$
        and $d = [[d]]$ per year. Use only these facts.
        """,
        parts=[
            Number(
                r"""
                Let $N(0) = [[N0]]$. Find the smallest $B$ for which you can prove $N(t) \le B$
                for all $t \ge 0$.
                """,
                bound,
                slips={"The bound must hold both at $t = 0$ and for large $t$.": min(N0, upper)},
            ),
            Number(
                r"""
                Find the largest $b$ for which you can prove that a solution with $N(0) \ge b$
                keeps $N(t) \ge b$.
                """,
                lower,
                slips={"Natural deaths also count.": A / d},
            ),
        ],
        solution=r"""
        Since $I \ge 0$, $N' \le A - \mu N$. So $N$ decreases whenever it exceeds
        $A/\mu = [[upper:4]]$. The bound is the larger of this and $N(0)$, which is $[[bound:4]]$.

        Since $I \le N$, $N' \ge A - (\mu + d) N$. So a solution cannot cross downwards through
        $A/(\mu + d) = [[lower:3]]$.
        """,
        values=locals(),
    )
