"""Two papers, two reproduction numbers."""

from math import sqrt

from hostvector.book.course.questions import Choice, Number, Question


def question(draw):
    k_h = draw.number(0.5, 6, step=0.1)
    k_v = draw.number(0.2, 1.5, step=0.05)

    square = k_h * k_v
    r0 = sqrt(square)
    draw.require(abs(r0 - 1) > 0.15)
    grows = "Both papers predict that the infection can spread."
    falls = "Both papers predict that the infection dies out."
    right, wrong = (grows, falls) if r0 > 1 else (falls, grows)

    return Question(
        text="""
        In a town where everyone is susceptible, one infectious person infects [[k_h]] mosquitoes
        on average. One infectious mosquito infects [[k_v]] people on average.
        """,
        parts=[
            Number(
                """
                One paper defines $R_0$ as the spectral radius of the next-generation matrix. Find
                it.
                """,
                r0,
                slips={"That is the square of the spectral radius.": square},
            ),
            Number(
                """
                Another paper defines it as the number of people infected from one person, through
                mosquitoes. Find it.
                """,
                square,
                slips={"The two steps follow each other, so multiply them.": k_h + k_v},
            ),
            Choice(
                "A few infectious people arrive. What do the papers predict?",
                right,
                {
                    wrong: "Compare each number with 1.",
                    "The papers disagree, so one of them has made an error.": """
                    Both definitions are valid. A positive number and its square are on the same
                    side of 1.
                    """,
                },
            ),
        ],
        solution=r"""
        The matrix has zeros on its diagonal, so its eigenvalues satisfy
        $\lambda^2 = [[k_h]] \times [[k_v]] = [[square:4]]$. The first paper finds $[[r0:3]]$, and
        the second its square, $[[square:3]]$. [[right]]
        """,
        values=locals(),
    )
