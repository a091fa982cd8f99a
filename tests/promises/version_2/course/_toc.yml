format: jb-book
root: notebooks/compartments
