"""Do the proportions still add up to 1?"""

from math import exp

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    mu = draw.number(0.05, 0.15, step=0.01)
    L = draw.number(0.05, 0.4, step=0.01)
    t = draw.number(2, 8)

    m = mu + L
    level = mu / m
    total = level + (1 - level) * exp(-m * t)

    return Question(
        text=r"""
        The variables $s$, $e$ and $i$ are the susceptible, exposed and infectious mosquitoes,
        divided by the number of mosquitoes before fumigation. So $n = s + e + i$ is 1 at $t = 0$.
        With the force of infection $f$,

        $$s' = \mu - f s - (\mu + L) s,$$

        $$e' = f s - (\alpha + \mu + L) e,$$

        $$i' = \alpha e - (\mu + L) i.$$

        The natural death rate is $\mu = [[mu]]$ per day, and the rate of fumigation is
        $L = [[L]]$ per day. You do not need the values of $f$ and $\alpha$.
        """,
        parts=[
            Number(
                "To what value does $n$ converge?",
                level,
                slips={"That is $1 - n$, the part that is removed.": 1 - level},
            ),
            Number(
                "Find $n$ after [[t]] days.",
                total,
                slips={"New mosquitoes still emerge.": exp(-m * t)},
            ),
            Choice(
                "May we replace $e$ by $1 - s - i$ in this model?",
                "No: that counts killed mosquitoes as exposed.",
                {
                    "Yes: proportions always add up to 1.": """
                    These are proportions of the original total, not of the present total.
                    """,
                    "Yes, but only after $n$ has converged to its limit.": """
                    The limit is less than 1.
                    """,
                },
            ),
        ],
        solution=r"""
        The sum of the equations is $n' = \mu - (\mu + L) n$. So $n$ converges to
        $n^* = [[mu]]/[[m]] = [[level:4]]$, and $n(t) = n^* + (1 - n^*)\, e^{-[[m]] t}$. At
        $t = [[t]]$ this is $[[total:3]]$.

        The expression $1 - s - i$ exceeds $e$ by $1 - n$, which is the part that fumigation
        removed.
        """,
        values=locals(),
    )
