"""Time fits against SciPy, and count how often their intervals hold the truth. Prints Markdown."""

import resource
import sys
import time
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import minimize
from scipy.special import gammaln

import hostvector as hv
from hostvector.fitting import fit as fitting
from hostvector.model import system_of

N, START, SERIES = 1.88e6, -28, 200
# Dengue in Tainan by week of onset, summed from records of the Taiwan Centers for Disease Control.
WEEKS = [1, 0, 1, 3, 5, 8, 10, 31, 28, 116, 141, 335, 511, 1099, 1279, 2824, 2877, 3416, 3028]
WEEKS += [2237, 1614, 1038, 777, 516, 324, 203, 151, 80, 48, 24, 17, 6, 10]
TAINAN = hv.Cases(WEEKS, 7 * np.arange(34))
COUNTS, TIMES = TAINAN.counts, np.r_[START, TAINAN.edges]
FREE = {"b": (0.05, 5), "I_h": (0.01, 1000)}
GIVEN = ("E_h", "I_h"), {"N": N}, {"S_h": N, "S_v": N}
NOISES = ["poisson", "negative binomial"]

METHOD = """
Time is processor time on one thread, the least of three runs. "Whole fit" is `model.fit`: the
search, the profile of every value and of R0, and the warnings. SciPy only searches.

SciPy's L-BFGS-B has the same 20 starts, ranges and scales, and takes its gradients by differences.
Its `odeint` gets a hand-written function of `y.tolist()`, and is not called again when only the
reported share or the dispersion changes. Its `rtol` and the step of the differences are the
quickest pair, of those tried, with which it comes within 0.01 of the best log-likelihood from as
many starts, less two, as with any pair.

The simulated series are negative binomial counts about a run of `odeint`, at values like Tainan's.
"""


def dengue(bites="b"):
    flows = [
        hv.Infection("S_h", "E_h", f"{bites}*S_h*I_v/N"),
        hv.Flow("E_h", "I_h", "0.2*E_h"),
        hv.Flow("I_h", "R_h", "0.2*I_h"),
        hv.Flow(None, "S_v", "0.1*N"),
        hv.Infection("S_v", "E_v", "0.25*S_v*I_h/N"),
        hv.Flow("E_v", "I_v", "0.1*E_v"),
        *(hv.Flow(name, None, f"0.1*{name}") for name in ["S_v", "E_v", "I_v"]),
    ]
    return hv.Model(flows, ["E_h", "I_h", "E_v", "I_v"])


def rhs(y, _, b):
    s, e, i, x, w, z, _ = y.tolist()
    bitten, biting, ill = b * s * z, 0.25 / N * x * i, 0.2 * e
    return (
        -bitten,
        bitten - ill,
        ill - 0.2 * i,
        0.1 * (N - x) - biting,
        biting - 0.2 * w,
        0.1 * (w - z),
        ill,
    )


@lru_cache(maxsize=8)
def onsets(b, seed, rtol):
    start = [N, 0, seed, N, 0, 0, 0]
    states = odeint(rhs, start, TIMES, (b / N,), rtol=rtol, atol=rtol * 1e-2, mxstep=10**5)
    return np.maximum(np.diff(states[1:, -1]), 1e-10)


def with_scipy(unknowns, starts, rtol, step):
    """The log-likelihood that each start reaches."""
    low, shift, high = np.array([(u.low, u.shift, u.high) for u in unknowns]).T
    folds, constant = np.log((high + shift) / (low + shift)), gammaln(COUNTS + 1).sum()

    def loss(point):
        b, seed, share, *spread = ((low + shift) * np.exp(point * folds) - shift).tolist()
        means = share * onsets(b, seed, rtol)
        if not spread:
            return constant + means.sum() - COUNTS @ np.log(means)
        k = 1 / max(spread[0], 1e-7)
        terms = gammaln(COUNTS + k) + COUNTS * np.log(means / k)
        terms -= gammaln(k) + (COUNTS + k) * np.log1p(means / k)
        return constant - terms.sum()

    options = {"method": "L-BFGS-B", "bounds": [(0, 1)] * len(low), "options": {"eps": step}}
    return -np.array([minimize(loss, start, **options).fun for start in starts])


def timed(function, repeats=3):
    taken = []
    for _ in range(repeats):
        began = time.process_time()
        result = function()
        taken.append(time.process_time() - began)
    return min(taken), result


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(title, *cells):
    print(f"\n## {title}\n")
    row(*cells)
    row("---", *["---:"] * (len(cells) - 1))


def references():
    title = "Three fits to Tainan's counts, each with a new model"
    heading(title, "Fit", "Log-likelihood", "R0's interval", "Time", "Peak memory of the process")
    falling = "b*(1 - cut/(1 + exp(-(t - T)/7)))", FREE | {"cut": (0, 1), "T": (30, 220)}, 1 / 3.7
    fits = {noise: ("b", FREE, (0.001, 1), noise) for noise in NOISES}
    for name, (bites, *options) in (fits | {"transmission falls": (*falling, NOISES[1])}).items():
        taken, fit = timed(partial(dengue(bites).fit, TAINAN, *GIVEN, *options, START), 1)
        ends = "{:.4f} to {:.4f}".format(*fit.interval("R0")) if "R0" in fit.estimates else ""
        unit = 1e6 if sys.platform == "darwin" else 1e3
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
        row(name, f"{fit.log_likelihood:.3f}", ends, f"{taken:.2f} s", f"{memory:.0f} MB")


def race(model, noise):
    arguments = TAINAN, *GIVEN, FREE, (0.001, 1), noise, START
    likelihood = fitting.pose(system_of(model), *arguments)
    likelihood = replace(likelihood, accuracy=fitting.accuracies(likelihood)[0])
    starts = fitting.starting_points(likelihood, 20, np.random.default_rng(0))
    search, optima = timed(partial(fitting.search, likelihood, 0))
    whole, fit = timed(partial(model.fit, *arguments))

    def arrived(reached):
        return np.count_nonzero(reached > fit.log_likelihood - 0.01)

    peer = partial(with_scipy, likelihood.unknowns, starts)
    pairs = [(1e-4, 1e-5), (1e-5, 1e-6), (1e-6, 1e-7), (1e-7, 1e-7), (1e-8, 1e-8)]
    trials = {pair: timed(partial(peer, *pair), 1) for pair in pairs}
    most = max(arrived(reached) for _, reached in trials.values())
    good = [pair for pair in pairs if arrived(trials[pair][1]) >= most - 2]
    pair = min(good, key=lambda pair: trials[pair][0])
    again, reached = timed(partial(peer, *pair), 2)
    theirs = min(again, trials[pair][0])

    title = f"Twenty starts, {noise} noise"
    heading(
        title, "Method", "Time", "Log-likelihood", "Starts that reach it", "SciPy's time ÷ this"
    )
    ours = optima.model.log_likelihood
    for name, taken, ends in [
        ("Search", search, ours),
        ("Whole fit", whole, ours),
        ("L-BFGS-B, `rtol` {:.0e}, step {:.0e}".format(*pair), theirs, reached),
    ]:
        row(
            name,
            f"{taken:.2f} s",
            f"{ends.max():.3f}",
            arrived(ends),
            f"{theirs / taken:.1f}",
        )


def yearly():
    """Few counts leave long ridges in the likelihood, which a search must not follow for ever."""
    flows = [hv.Infection("S", "I", "b*(1 + a*cos((t - p)/58.09))*S*I/N")]
    flows += [hv.Flow("I", "R", "0.2*I"), hv.Flow("R", "S", "w*R")]
    model, edges = hv.Model(flows, ["I"], {"N": "S + I + R"}), 365 / 12 * np.arange(121)
    given = {"b": 0.4, "a": 0.1, "p": 100, "w": 0.005}, {"S": 70_000, "I": 100, "R": 29_900}
    means = 0.1 * model.simulate(*given, edges).incidence("S", "I")
    counts = np.random.default_rng(1).negative_binomial(30, 30 / (30 + means))
    series = hv.Cases(counts, edges), hv.Cases(counts.reshape(10, 12).sum(axis=1), edges[::12])
    two = {"b": (0.1, 2), "a": (0, 1)}
    columns = (
        "120 monthly counts",
        "10 yearly counts",
        "Yearly ÷ monthly",
        "Warns: not identifiable",
    )
    heading("Ten years of a seasonal SIRS model, one run each", "Free parameters", *columns)
    for free in (two, two | {"p": (0, 365), "w": (1e-4, 0.1), "I": (1, 1e4)}):
        (by_month, _), (by_year, fit) = (
            timed(partial(model.fit, cases, ("S", "I"), *given, free, 0.1), 1) for cases in series
        )
        warns = "yes" if any("identifiable" in text for text in fit.warnings) else "no"
        row(len(free), f"{by_month:.1f} s", f"{by_year:.1f} s", f"{by_year / by_month:.1f}", warns)


def coverage(model):
    truth = {"b": 0.76, "I_h": 12, "reporting": 0.0125, "dispersion": 16}
    truth["R0"] = (truth["b"] * 0.25 * 0.5 / (0.2 * 0.1)) ** 0.5
    means, k = truth["reporting"] * onsets(truth["b"], truth["I_h"], 1e-11), truth["dispersion"]
    rng, held = np.random.default_rng(0), []
    for seed in range(SERIES):
        cases = hv.Cases(rng.negative_binomial(k, k / (k + means)), TAINAN.edges)
        fit = model.fit(cases, *GIVEN, FREE, (0.001, 1), start=START, seed=seed)
        ends = np.array([fit.interval(name) for name in truth]).T
        held.append((ends[0] <= [*truth.values()]) & (ends[1] >= [*truth.values()]))
    heading(f"95% intervals on {SERIES} simulated series", "Quantity", "Truth", "Held the truth")
    for (name, value), share in zip(truth.items(), np.mean(held, axis=0), strict=True):
        row(f"`{name}`", f"{value:.4g}", f"{share:.1%}")


def main():
    references()
    model = dengue()
    for noise in NOISES:
        race(model, noise)
    yearly()
    coverage(model)
    print("\n## Method\n" + METHOD)


if __name__ == "__main__":
    main()
