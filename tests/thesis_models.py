"""Three models of the kind that a thesis studies. Each has `model`, `values` and `initial`.

fatal: SEIR people and SEI mosquitoes, with deaths from the disease. Its bifurcation is backward.
aquatic: SEIR people of a constant number, and SEI mosquitoes with a larval stage.
hopf: SIRS in proportions, with five immune stages. For some `b` it cycles.
"""

from itertools import pairwise
from types import SimpleNamespace

from hostvector import Flow, Infection, Model


def deaths(rate, names):
    return [Flow(name, None, f"{rate}*{name}") for name in names.split()]


fatal = SimpleNamespace(
    model=Model(
        [
            Flow(None, "S_h", "Lambda_h"),
            Infection("S_h", "E_h", "b*S_h*I_v/N_h"),
            Flow("E_h", "I_h", "sigma_h*E_h"),
            Flow("I_h", "R_h", "gamma*I_h"),
            Flow("I_h", None, "delta*I_h"),
            *deaths("mu_h", "S_h E_h I_h R_h"),
            Flow(None, "S_v", "Lambda_v"),
            Infection("S_v", "E_v", "c*S_v*I_h/N_h"),
            Flow("E_v", "I_v", "sigma_v*E_v"),
            *deaths("mu_v", "S_v E_v I_v"),
        ],
        infected=["E_h", "I_h", "E_v", "I_v"],
        where={"N_h": "S_h + E_h + I_h + R_h"},
    ),
    values={
        "Lambda_h": 10.0,
        "mu_h": 0.01,
        "b": 0.09,
        "sigma_h": 0.2,
        "gamma": 0.1,
        "delta": 0.3,
        "Lambda_v": 300.0,
        "mu_v": 0.1,
        "c": 0.3,
        "sigma_v": 0.1,
    },
    initial={"S_h": 990.0, "I_h": 10.0, "S_v": 3000.0},
)

aquatic = SimpleNamespace(
    model=Model(
        [
            Flow(None, "S_h", "mu_h*N_h"),
            Infection("S_h", "E_h", "beta_mh*S_h*I_m/N_h"),
            Flow("E_h", "I_h", "nu_h*E_h"),
            Flow("I_h", "R_h", "eta_h*I_h"),
            *deaths("mu_h", "S_h E_h I_h R_h"),
            Flow(None, "A_m", "phi*(1 - A_m/(k*N_h))*(S_m + E_m + I_m)"),
            Flow("A_m", None, "mu_A*A_m"),
            Flow("A_m", "S_m", "eta_A*A_m"),
            Infection("S_m", "E_m", "beta_hm*S_m*I_h/N_h"),
            Flow("E_m", "I_m", "eta_m*E_m"),
            *deaths("mu_m", "S_m E_m I_m"),
        ],
        infected=["E_h", "I_h", "E_m", "I_m"],
    ),
    values={
        "N_h": 480_000.0,
        "mu_h": 1 / (71 * 365),
        "beta_mh": 0.375,
        "nu_h": 1 / 4,
        "eta_h": 1 / 3,
        "phi": 6.0,
        "k": 3.0,
        "mu_A": 1 / 4,
        "eta_A": 0.08,
        "mu_m": 1 / 11,
        "beta_hm": 0.375,
        "eta_m": 1 / 11,
    },
    initial={"S_h": 479_990.0, "I_h": 10.0, "A_m": 1_440_000.0, "S_m": 1_200_000.0},
)

STAGES = [f"R_{stage}" for stage in range(1, 6)]
hopf = SimpleNamespace(
    model=Model(
        [
            Infection("S", "I", "b*S*I"),
            Flow("I", "R_1", "gamma*I"),
            *(Flow(here, there, f"omega*{here}") for here, there in pairwise([*STAGES, "S"])),
        ],
        infected=["I"],
    ),
    values={"b": 0.35, "gamma": 0.25, "omega": 0.02},
    initial={"S": 0.99, "I": 0.01},
)
