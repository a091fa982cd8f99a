"""Each question's answers, found by another route than its template's."""

import itertools

import numpy as np
from drawn import variants
from pytest import approx
from textbook import plotted


def test_cumulative_counts():
    for v, answers in variants("your_own_data/cumulative_counts", 20):
        weekly = np.diff([v.start, v.c1, np.nan, v.c3, v.c4])
        assert [answers[0], answers[1] * v.rho] == approx([weekly[-1], weekly[-1]])
        assert np.isnan(weekly[1:3]).all() and str(v.c3 - v.c1) in answers[2]


def test_read_the_residuals():
    for v, answers in variants("your_own_data/read_the_residuals"):
        signs = [bar.get_height() > 0 for bar in plotted(v.figure).containers[0]]
        orders = np.random.default_rng(0).permuted(np.tile(signs, (20_000, 1)), axis=1)
        runs = 1 + np.diff(orders).sum(axis=1)
        assert answers[0] == len(list(itertools.groupby(signs)))
        assert [answers[1], v.spread] == approx([runs.mean(), runs.std()], rel=0.02)
        assert (answers[2] == v.pattern) == (np.mean(runs <= answers[0]) < 0.025)
