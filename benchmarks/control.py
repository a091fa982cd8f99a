"""Time the optimal control of the fogging model, and print a Markdown table."""

import time

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import minimize

from hostvector.papers.dengue_fogging import model, parameters

START = {"S_h": 999, "I_h": 1, "S_v": 9000}
METHOD = """
Time is processor time, of one call. The library's is for all five initial guesses. The peer has
one, at full fogging: SciPy's L-BFGS-B with differences for the gradient, over `odeint` at
`rtol=1e-10`.
"""


def by_scipy(times):
    p = parameters
    to_people, to_mosquitoes = (p["b"] * p[name] / p["N_h"] for name in ("beta_h", "beta_v"))

    def rhs(y, _, u):
        S, I, M, Z, _ = y.tolist()
        ill, carrying, death = to_people * S * Z, to_mosquitoes * M * I, p["mu_v"] + u
        people = [p["A_h"] - ill - p["mu_h"] * S, ill - (p["gamma_h"] + p["mu_h"]) * I]
        return [*people, p["A_v"] - carrying - death * M, carrying - death * Z, I + 50 * u * u]

    def cost(course):
        y = [999, 1, 9000, 0, 0]
        for u, length in zip(course.tolist(), np.diff(times), strict=True):
            y = odeint(rhs, y, [0, length], (u,), rtol=1e-10, atol=1e-10)[-1]
        return y[-1]

    first = np.ones(len(times) - 1)
    options = {"eps": 1e-6, "ftol": 1e-8}
    return minimize(
        cost, first, method="L-BFGS-B", bounds=[(0, 1)] * len(first), options=options
    ).fun


def ours(times):
    return model.optimal_control(parameters, START, times, {"u": (0, 1)}, "I_h + 50*u^2").cost


def main():
    print("\n## Optimal control: fogging, 100 days\n")
    print("| Intervals | Solver | Time | Least cost |\n| --: | :-- | --: | --: |")
    for intervals, name, solve in [
        (100, "`optimal_control`", ours),
        (20, "`optimal_control`", ours),
        (20, "SciPy", by_scipy),
    ]:
        began = time.process_time()
        cost = solve(np.linspace(0, 100, intervals + 1))
        print(f"| {intervals} | {name} | {time.process_time() - began:.2f} s | {cost:.3f} |")
    print(METHOD)


if __name__ == "__main__":
    main()
