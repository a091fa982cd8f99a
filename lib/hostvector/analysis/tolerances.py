"""The relative tolerances that the analysis shares. The explorer's scripts use the same numbers."""

EPSILON = 1e-14  # the rounding error of a few operations
EXACT = 1e-13  # a sum that is zero in exact arithmetic, beside its terms
ROUNDING = 1e-12  # the rounding error of a matrix computation, beside its largest entry
NEUTRAL = 1e-11  # a growth rate that counts as zero, beside the largest rate
ACCURACY = 1e-9  # of a computed equilibrium, or of R0
DISTINCT = 1e-6  # results that differ by more than this are different results
