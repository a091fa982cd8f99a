"""Read a chart of sensitivity indices."""

import matplotlib.pyplot as plt

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    survival = draw.number(0.2, 0.8, step=0.1)
    treated = draw.number(0.2, 0.8, step=0.2)
    warmer = draw.number(1, 5, step=0.5)
    deaths = draw.number(2, 6, step=0.5)

    of_sigma = (1 - survival) / 2
    of_mu = -1 - of_sigma
    of_tau = -treated / 2
    change = of_sigma * warmer + of_mu * deaths

    def figure():
        _, ax = plt.subplots(figsize=(4.5, 3), layout="constrained")
        names = ["$a$", "$A$", r"$\sigma$", r"$\tau$", r"$\mu$"]
        ax.bar_label(ax.barh(names, [1, 0.5, of_sigma, of_tau, of_mu]), fmt="${:g}$", padding=3)
        ax.axvline(0, color="black", linewidth=0.8)
        ax.set(xlabel="Sensitivity index of $R_0$", xlim=(-1.9, 1.4))

    return Question(
        text=r"""
        The figure shows the sensitivity indices (elasticities) of $R_0$. The parameters are the
        biting rate $a$, the recruitment of mosquitoes $A$, the incubation rate $\sigma$, the
        treatment rate $\tau$ and the mosquito death rate $\mu$. Use the linear approximation.
        """,
        parts=[
            Number(
                r"""
                The rate $\sigma$ rises by [[warmer]]%, and $\mu$ rises by [[deaths]]%. Find the
                change in $R_0$ in percent, with its sign.
                """,
                change,
                slips={"A decrease has a negative sign.": -change},
            ),
            Choice(
                "Which parameter changes $R_0$ most, for a change of 1%?",
                "The mosquito death rate",
                {
                    "The biting rate": """
                    It has the largest positive index. Compare the absolute values.
                    """,
                    "The recruitment of mosquitoes": """
                    The index does not depend on how large the parameter is.
                    """,
                },
            ),
        ],
        solution=r"""
        Multiply each index by the percentage change, and add:
        $[[of_sigma:2]] \times [[warmer]] + ([[of_mu:3]]) \times [[deaths]] = [[change:4]]$
        percent. The longest bar is that of $\mu$. Its negative sign means that $R_0$ falls when
        $\mu$ rises.
        """,
        values=locals(),
        figure=figure,
        alt="Labelled bars of the sensitivity indices for five parameters.",
    )
