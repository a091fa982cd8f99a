"""The best constant control."""

from math import sqrt

from hostvector.book.course.questions import Number, Question


def question(draw):
    C = draw.number(20, 90, step=5)
    gamma = draw.number(0.1, 0.2, step=0.02)
    B = draw.number(200, 900, step=50)
    tried = draw.number(0.1, 0.5, step=0.05)

    total = sqrt(C / B)
    v = total - gamma
    draw.require(v > 0.1 and abs(v - tried) > 0.08)
    least = C / total + B * v
    cost = C / (gamma + tried) + B * tried

    return Question(
        text=r"""
        There are [[C]] infectious people, and transmission has stopped. Treatment at a constant
        rate $v \ge 0$ gives $I' = -([[gamma]] + v) I$, with time in days. The objective is

        $$J(v) = \int_0^\infty I\, dt + [[B]] v.$$
        """,
        parts=[
            Number(
                "Find $J([[tried]])$.",
                cost,
                slips={"Add the cost of the treatment.": C / (gamma + tried)},
            ),
            Number(
                "Find the rate $v$ that minimises $J$.",
                v,
                slips={"That is the total rate of recovery. Subtract the natural rate.": total},
            ),
            Number("Find the least value of $J$.", least),
        ],
        solution="""
        The integral is $[[C]]/([[gamma]] + v)$, so $J([[tried]]) = [[cost:3]]$. The derivative
        $J'$ is zero when $([[gamma]] + v)^2 = [[C]]/[[B]]$. This gives $v = [[v:3]]$ per day, and
        $J = [[least:3]]$. Since $J$ is convex, this is the global minimum.
        """,
        values=locals(),
    )
