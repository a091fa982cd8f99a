"""Read the reproduction number from the generations."""

from math import sqrt

import matplotlib.pyplot as plt

from hostvector.book.course.questions import Number, Question


def question(draw):
    first = draw.number(2, 9)
    k_h = draw.number(1.5, 4, step=0.25)
    k_v = draw.number(0.4, 1.2, step=0.1)

    sizes = [first]
    for factor in [k_h, k_v, k_h, k_v]:
        sizes.append(round(sizes[-1] * factor, 6))
    shown = [round(size, 1) for size in sizes]
    square = k_h * k_v
    r0 = sqrt(square)
    draw.require(r0 > 1.25)
    later = sizes[4] * square
    third, fifth = shown[2], shown[4]

    def figure():
        _, ax = plt.subplots(figsize=(4.5, 3), layout="constrained")
        ax.bar_label(ax.bar([0, 2, 4], shown[::2], label="People"))
        ax.bar_label(ax.bar([1, 3], shown[1::2], hatch="//", label="Mosquitoes"))
        ax.set(xlabel="Generation", ylabel="Expected new infections", ylim=(0, 1.4 * max(sizes)))
        ax.legend(loc="upper left", ncols=2)

    return Question(
        text="""
        The figure shows the expected new infections in each generation at the start of an
        outbreak. Almost everyone is still susceptible.
        """,
        parts=[
            Number(
                "Find $R_0$, the spectral radius of the next-generation matrix.",
                r0,
                slips={"That is the growth over two generations, $R_0^2$.": square},
                tolerance=0.03,
            ),
            Number(
                "How many new infections of people are expected in generation 6?",
                later,
                tolerance=0.04,
            ),
        ],
        solution="""
        From generation 0 to generation 2, the infections of people grow from [[first]] to
        [[third]]. This factor, about [[square:3]], is $R_0^2$. So $R_0$ is about [[r0:3]].
        Generation 4 has [[fifth]] infections, and the same factor gives about [[later:3]] in
        generation 6.
        """,
        values=locals(),
        figure=figure,
        alt="Five labelled bars of new infections, for people and mosquitoes in turn.",
    )
