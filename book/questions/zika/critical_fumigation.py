"""The critical rate of fumigation."""

from hostvector.book.course.questions import Number, Question
from hostvector.papers import zika as paper


def question(draw):
    A = draw.number(3, 15)
    beta = draw.number(0.2, 0.5, step=0.02)
    years = draw.number(60, 75)

    values = paper.parameters | {"A": A, "beta_h": beta, "mu_h": 1 / (365 * years)}
    r0 = paper.model.r0(values)
    draw.require(r0 > 1.2)
    critical = paper.model.threshold("L", values | {"L": 0.1})

    return Question(
        text="""
        Use `model` and `parameters` from `hostvector.papers.zika`. Change `A` to [[A]], `beta_h`
        to [[beta]], and `mu_h` to `1 / (365 * [[years]])`.
        """,
        parts=[
            Number("Find $R_0$ without fumigation, as `model.r0` computes it.", r0),
            Number(
                "At what rate of fumigation `L`, per day, is $R_0 = 1$?",
                critical,
                slips={
                    """
                    Fumigation also lowers the survival of exposed mosquitoes.
                    """: values["mu_v"] * (r0 - 1)
                },
            ),
        ],
        solution="""
        With the changed parameters in `values`, `model.r0(values)` gives [[r0:3]]. Then
        `model.threshold("L", values | {"L": 0.1})` searches from $L = 0.1$, and finds
        [[critical:3]] per day.
        """,
        values=locals(),
        needs_notebook=True,
    )
