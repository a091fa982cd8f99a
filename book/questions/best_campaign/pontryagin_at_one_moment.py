"""Exam: the conditions for an optimal control."""

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    B = draw.number(20, 100, step=10)
    mu = draw.number(0.05, 0.12, step=0.01)
    p = draw.number(0.1, 0.4, step=0.05)
    most = draw.number(0.3, 0.8, step=0.1)
    M = draw.number(10, 60, step=5)
    l_I = draw.number(4, 12)
    l_M = draw.number(1, 4, step=0.5)

    free = l_M * M / (2 * B)
    draw.require(abs(free - most) > 0.08)
    u = min(free, most)
    slope = -p * l_I + (mu + u) * l_M
    draw.require(abs(slope) > 0.4)

    return Question(
        text=r"""
        We choose the fogging rate $u(t)$, with $0 \le u \le [[most]]$, to minimise
        $J = \int_0^T (I + [[B]] u^2)\, dt$. The final state is free. Infectious people $I$ and
        infectious mosquitoes $M$ follow

        $$I' = [[p]] M - \gamma I,$$

        $$M' = q I - ([[mu]] + u) M.$$

        The Hamiltonian is $H = I + [[B]] u^2 + \lambda_I I' + \lambda_M M'$. At one moment,
        $M = [[M]]$, $\lambda_I = [[l_I]]$ and $\lambda_M = [[l_M]]$. You do not need the values
        of $\gamma$ and $q$.
        """,
        parts=[
            Number(
                "Find the optimal $u$ at this moment.",
                u,
                slips={
                    r"""
                    Solve $\partial H/\partial u = 0$, and then apply the bounds only if they are
                    exceeded.
                    """: max(free, most)
                },
            ),
            Number(
                r"Find $d\lambda_M/dt$ at this moment, with its sign.",
                slope,
                slips={"The adjoint equation has a minus sign.": -slope},
            ),
            Choice(
                "What is the optimal $u$ at the final time $T$?",
                "It is 0.",
                {
                    "It is [[most]], the upper bound.": """
                    Fogging at the last moment has a cost, and prevents nothing before $T$.
                    """,
                    "It depends on the final value of $M$.": r"""
                    The transversality condition gives $\lambda_M(T) = 0$.
                    """,
                },
            ),
            Choice(
                """
                A numerical search converges to a control that satisfies Pontryagin's conditions.
                What do you know?
                """,
                "It may be optimal, but another control may have a smaller $J$.",
                {
                    "It is the global optimum, because the search has converged.": """
                    The conditions are necessary, not sufficient. Compare several initial guesses.
                    """
                },
            ),
        ],
        solution=r"""
        From $\partial H/\partial u = 0$, $u = \lambda_M M/(2 \times [[B]]) = [[free:4]]$. The
        smaller of this and the bound is $[[u:4]]$. Then $\lambda_M' = -\partial H/\partial M =
        -[[p]] \lambda_I + ([[mu]] + u) \lambda_M = [[slope:3]]$.

        The transversality condition $\lambda_M(T) = 0$ gives $u(T) = 0$. These conditions are
        necessary, but a control that satisfies them need not be the global optimum.
        """,
        values=locals(),
    )
