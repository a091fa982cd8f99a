"""An outbreak from infectious mosquitoes."""

from hostvector.book.course.questions import Number, Question
from hostvector.papers import dengue_double_infection as paper


def question(draw):
    mu = draw.number(0.08, 0.25, step=0.01)
    n = draw.number(1, 3, step=0.25)
    first = draw.number(0.01, 0.05, step=0.01)

    values = paper.parameters | {"mu_v": mu, "n": n, "p": 0}
    rest = 1 - first
    solution = paper.model.simulate(values, {"S_h": 1, "S_v": rest, "I_v": first}, range(101))
    peak = solution["I_h"].max()
    left = solution["S_h"][-1]
    draw.require(left > 0.02)

    return Question(
        text="""
        Use `model` and `parameters` from `hostvector.papers.dengue_double_infection`. Change
        `mu_v` to [[mu]], `n` to [[n]] and `p` to 0. Simulate from day 0 to day 100. Start with
        $S_h = 1$, $S_v = [[rest]]$ and $I_v = [[first]]$, and the other compartments at 0.
        """,
        parts=[
            Number(
                """
                Record the solution once a day. Find the largest $I_h$, as a proportion from 0 to
                1.
                """,
                peak,
            ),
            Number(
                "Find $S_h$ on day 100, as a proportion from 0 to 1.",
                left,
                slips={"That is $1 - S_h$.": 1 - left},
            ),
        ],
        solution="""
        Put the changed parameters in `values`, and the initial condition in `initial`. Compute
        `solution = model.simulate(values, initial, range(101))`.

        Then `solution["I_h"].max()` is [[peak:3]], and `solution.final["S_h"]` is [[left:3]].
        """,
        values=locals(),
        needs_notebook=True,
    )
