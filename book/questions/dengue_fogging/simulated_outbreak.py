"""Simulate an outbreak with weak fogging."""

from hostvector.book.course.questions import Number, Question
from hostvector.papers import dengue_fogging as paper


def question(draw):
    u = draw.number(0.2, 0.6, step=0.02)
    A = draw.number(200, 400, step=10)
    first = draw.number(1, 5)

    values = paper.parameters | {"u": u, "A_v": A}
    mosquitoes = round(A / (values["mu_v"] + u))
    initial = {"S_h": 1000 - first, "I_h": first, "S_v": mosquitoes}
    susceptible = initial["S_h"]
    solution = paper.model.simulate(values, initial, range(201))
    peak = solution["I_h"].max()
    r0 = paper.model.r0(values)
    draw.require(r0 > 1.7)

    return Question(
        text="""
        Use `model` and `parameters` from `hostvector.papers.dengue_fogging`. Change `u` to [[u]]
        and `A_v` to [[A]]. Simulate 200 days from $S_h = [[susceptible]]$, $I_h = [[first]]$ and
        $S_v = [[mosquitoes]]$, with the other compartments at 0.
        """,
        parts=[
            Number("Find $R_0$, as `model.r0` computes it.", r0),
            Number("Record the solution once a day. Find the largest value of $I_h$.", peak),
        ],
        solution="""
        Set `values = parameters | {"u": [[u]], "A_v": [[A]]}`. Then `model.r0(values)` gives
        [[r0:3]].

        With the initial condition in `initial`, `model.simulate(values, initial,
        range(201))["I_h"].max()` gives [[peak:3]] people.
        """,
        values=locals(),
        needs_notebook=True,
    )
