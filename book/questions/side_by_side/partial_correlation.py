"""A partial rank correlation coefficient."""

from math import sqrt

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    xy = draw.number(0.15, 0.5, step=0.05)
    zy = draw.number(-0.85, -0.5, step=0.05)
    xz = draw.number(-0.1, 0.1, step=0.02)

    top = xy - xz * zy
    bottom = sqrt((1 - xz**2) * (1 - zy**2))
    prcc = top / bottom
    draw.require(0.2 < prcc < 0.95)

    return Question(
        text=r"""
        We draw many values of two parameters, $x$ and $z$. For each pair we compute the peak $y$
        of an outbreak. The rank correlations are $r_{xy} = [[xy]]$, $r_{zy} = [[zy]]$ and
        $r_{xz} = [[xz]]$. The partial rank correlation coefficient (PRCC) of $x$ is

        $$\frac{r_{xy} - r_{xz} r_{zy}}{\sqrt{(1 - r_{xz}^2)(1 - r_{zy}^2)}}.$$
        """,
        parts=[
            Number(
                "Find the PRCC of $x$.",
                prcc,
                slips={"Take the square root in the denominator.": top / bottom**2},
            ),
            Choice(
                "What is the meaning of this PRCC?",
                "It is how consistently $y$ rises with $x$, with the effect of $z$ removed.",
                {
                    "It is the percentage by which $y$ rises when $x$ rises by 1%.": """
                    That describes an elasticity. Ranks do not measure the size of an effect.
                    """,
                    "It is the proportion of the variance of $y$ that is due to $x$.": """
                    That describes a Sobol index.
                    """,
                },
            ),
            Choice(
                "In another study a parameter has a PRCC near 0. What follows?",
                "It has little monotonic effect on the result.",
                {
                    "It has a Sobol index near 0.": """
                    If the result rises and then falls, the PRCC can be near 0 although the
                    parameter causes much of the variance.
                    """,
                    "It has a sensitivity index near 0 at each of its values.": """
                    If the result rises and then falls, the slopes can be large although the PRCC
                    is near 0.
                    """,
                },
            ),
        ],
        solution="""
        The numerator is $[[top:4]]$ and the denominator is $[[bottom:4]]$, so the PRCC is
        $[[prcc:3]]$. It measures how consistently $y$ rises with $x$, after the effect of $z$ is
        removed. It can miss an effect that changes direction.
        """,
        values=locals(),
    )
