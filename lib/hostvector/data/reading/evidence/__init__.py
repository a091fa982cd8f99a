"""The reader's one rule: every column and every row is accounted for.

Before the reader chooses a column, renumbers times or sums rows, it looks here for evidence
against that step in what it would leave unused. Where there is some, it asks. The first
argument that a question offers is the likeliest answer, and each works as it is typed.

`columns` has the evidence on what is counted, `periods` on when, and `sums` on rows to be added.
"""
