"""The models and numerical tools with which several chapters' questions are checked."""

import matplotlib.pyplot as plt
import numpy as np
from scipy.integrate import solve_ivp

import hostvector as hv

ROSS = hv.Model(
    flows=[
        hv.Infection("S_h", "I_h", "a*b*I_v*S_h/N_h"),
        hv.Flow("I_h", "S_h", "gamma*I_h"),
        hv.Flow(None, "S_v", "A"),
        hv.Infection("S_v", "I_v", "a*c*S_v*I_h/N_h"),
        hv.Flow("S_v", None, "mu*S_v"),
        hv.Flow("I_v", None, "mu*I_v"),
    ],
    infected=["I_h", "I_v"],
    where={"N_h": "S_h + I_h"},
)
UNIT = {"S_h": 1}  # one person in all, so that the compartments are proportions


def ross(p, q, gamma, mu):
    """The values that make ROSS x' = p y (1 - x) - gamma x and y' = q x (1 - y) - mu y."""
    return {"a": 1, "b": p, "c": q, "gamma": gamma, "A": mu, "mu": mu}


def solved(slope, initial, end, **options):
    """SciPy's accurate solution of y' = slope(t, y), from t = 0."""
    return solve_ivp(slope, (0, end), initial, "LSODA", rtol=1e-10, atol=1e-12, **options)


def slopes(model, values):
    """The right-hand sides, at values of the parameters and the compartments."""
    return {
        name: float(side.subs({x: values[x.name] for x in side.free_symbols}))
        for name, side in model.equations.items()
    }


def spectral_radius(matrix):
    return max(abs(np.linalg.eigvals(matrix)))


def plotted(figure):
    """The axes that a question shows to the student."""
    figure()
    ax = plt.gca()
    plt.close()
    return ax
