"""How far must the recruitment of mosquitoes fall?"""

from math import sqrt

from hostvector.book.course.questions import Number, Question


def question(draw):
    A = draw.number(400, 2000, step=50)
    N = draw.number(1000, 5000, step=500)
    b = draw.number(0.3, 0.8, step=0.05)
    beta = draw.number(0.3, 0.6, step=0.05)
    g = draw.number(0.1, 0.2, step=0.02)
    m = draw.number(0.08, 0.25, step=0.01)

    square = (b * beta) ** 2 * A / (N * g * m**2)
    r0 = sqrt(square)
    draw.require(1.3 < r0 < 4)
    critical = A / square

    return Question(
        text=r"""
        A model of dengue with fogging has the basic reproduction number

        $$R_0 = \sqrt{\frac{b^2 \beta^2 A_v}{N_h\, g\, m^2}}.$$

        A town has $N_h = [[N]]$ people, and $A_v = [[A]]$ mosquitoes emerge each day.
        A mosquito bites $b = [[b]]$ times a day, and a bite transmits with the probability
        $\beta = [[beta]]$. People stop being infectious at the rate $g = [[g]]$ per day.
        With fogging, mosquitoes die at the rate $m = [[m]]$ per day.
        """,
        parts=[
            Number(
                "Find $R_0$ from this formula.",
                r0,
                slips={"That is $R_0^2$. Take the square root.": square},
            ),
            Number(
                "Removing breeding sites lowers $A_v$. At what value of $A_v$ is $R_0 = 1$?",
                critical,
                slips={"Divide $A_v$ by $R_0^2$, not by $R_0$.": A / r0},
            ),
        ],
        solution=r"""
        Substituting the values gives $R_0^2 = [[square:4]]$, so $R_0 = [[r0:3]]$.

        $R_0^2$ is proportional to $A_v$. So $R_0 = 1$ at
        $A_v = [[A]]/[[square:4]] = [[critical:3]]$ mosquitoes a day.
        """,
        values=locals(),
    )
