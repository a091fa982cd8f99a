"""From a diagram to the derivatives."""

import hostvector as hv
from hostvector.book.course.questions import Number, Question


def question(draw):
    k = draw.number(0.02, 0.09, step=0.01)
    gamma = draw.number(0.1, 0.25, step=0.01)
    sigma = draw.number(0.12, 0.3, step=0.02)
    omega = draw.number(0.01, 0.03, step=0.005)
    S = draw.number(500, 900, step=50)
    E = draw.number(20, 90, step=5)
    I = draw.number(20, 90, step=5)
    R = draw.number(100, 400, step=50)

    dS = omega * R - k * S
    dI = sigma * E - gamma * I
    draw.require(abs(dS) > 1 and abs(dI) > 1)

    def figure():
        flows = [
            hv.Infection("S", "E", "k*S"),
            hv.Flow("E", "I", "sigma*E"),
            hv.Flow("I", "R", "gamma*I"),
            hv.Flow("R", "S", "omega*R"),
        ]
        hv.Model(flows, infected=["E", "I"]).diagram()

    return Question(
        text=r"""
        The diagram shows the people in a model. Today the force of infection is $k = [[k]]$ per
        day. The other rates are $\sigma = [[sigma]]$, $\gamma = [[gamma]]$ and
        $\omega = [[omega]]$ per day. The numbers of people are $S = [[S]]$, $E = [[E]]$,
        $I = [[I]]$ and $R = [[R]]$.
        """,
        parts=[
            Number(
                "Find $dS/dt$, in people per day, with its sign.",
                dS,
                slips={
                    "An arrow also enters $S$.": -k * S,
                    "Subtract the outflow from the inflow.": -dS,
                },
            ),
            Number(
                "Find $dI/dt$, in people per day, with its sign.",
                dI,
                slips={"New infections enter $E$, not $I$.": k * S - gamma * I},
            ),
        ],
        solution=r"""
        Each derivative is the inflow minus the outflow. So $dS/dt = \omega R - k S = [[dS:4]]$,
        and $dI/dt = \sigma E - \gamma I = [[dI:4]]$ people per day.
        """,
        values=locals(),
        figure=figure,
        alt="""
        Four compartments in a cycle: from S to E at rate k, to I at rate sigma, to R at rate
        gamma, and to S at rate omega.
        """,
    )
