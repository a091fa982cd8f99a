"""Will imported cases start an outbreak?"""

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    k_h = draw.number(0.8, 4, step=0.1)
    k_v = draw.number(0.6, 3, step=0.1)
    people = draw.number(2, 4)
    mosquitoes = draw.number(1, 3)

    draw.require(1.5 < k_h * k_v < 6 and k_h != k_v)
    q_h = (1 + k_v) / (k_v * (1 + k_h))
    q_v = (1 + k_h) / (k_h * (1 + k_v))
    one = 1 - q_h
    extinct = q_h**people * q_v**mosquitoes
    outbreak = 1 - extinct
    draw.require(extinct > 0.04)

    return Question(
        text=r"""
        An infectious person infects $k_h = [[k_h]]$ mosquitoes on average, and a mosquito infects
        $k_v = [[k_v]]$ people. In the branching process, the probabilities of extinction from one
        person and from one mosquito are

        $$q_h = \frac{1 + k_v}{k_v (1 + k_h)}, \qquad q_v = \frac{1 + k_h}{k_h (1 + k_v)}.$$

        Give probabilities from 0 to 1.
        """,
        parts=[
            Number(
                "Find the probability that one infectious person starts a large outbreak.",
                one,
                slips={
                    "That is the probability of extinction.": q_h,
                    "Here $R_0 > 1$, but the first cases may infect nobody.": 1,
                },
            ),
            Number(
                """
                Find the probability of a large outbreak from $I_h = [[people]]$ people and
                $I_v = [[mosquitoes]]$ mosquitoes.
                """,
                outbreak,
                slips={"That is the probability of extinction.": extinct},
            ),
            Choice(
                "Here $R_0 > 1$. Why can the infection still die out?",
                "The first cases may recover or die before they transmit.",
                {
                    "The susceptible people are soon all infected.": """
                    The branching process assumes that there are always enough susceptible people.
                    """,
                    "The disease-free equilibrium of the differential equations is stable.": """
                    It is unstable when $R_0 > 1$.
                    """,
                },
            ),
        ],
        solution="""
        The formulas give $q_h = [[q_h:4]]$ and $q_v = [[q_v:4]]$. One person starts an outbreak
        with the probability $1 - q_h = [[one:3]]$.

        The chains of infection are independent, and all must end for extinction. So the second
        probability is $1 - q_h^{[[people]]} q_v^{[[mosquitoes]]} = [[outbreak:3]]$.
        """,
        values=locals(),
    )
