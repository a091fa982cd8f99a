"""Yellow fever: SEIR people and SEI mosquitoes, in head counts and months.

From Kenden, Ratianingsih and Puspita.
"""

from ..core.flows import Flow, Infection
from ..model import Model

model = Model(
    flows=[
        Flow(None, "S_h", "A_h"),
        Infection("S_h", "E_h", "BP_h*S_h*I_v/N_h"),
        Flow("E_h", "I_h", "theta_h*E_h"),
        Flow("I_h", "R_h", "delta_h*I_h"),
        *(Flow(name, None, f"mu_h*{name}") for name in ["S_h", "E_h", "R_h"]),
        Flow("I_h", None, "mu_h1*I_h"),
        Flow(None, "S_v", "A_v"),
        Infection("S_v", "E_v", "BP_v*S_v*I_h/N_h"),
        Flow("E_v", "I_v", "theta_v*E_v"),
        *(Flow(name, None, f"mu_v*{name}") for name in ["S_v", "E_v", "I_v"]),
    ],
    infected=["E_h", "I_h", "E_v", "I_v"],
)

# N_h, A_h and A_v are not given. We assume that births balance natural deaths in
# populations of the initial size.
parameters = {
    "mu_h": 0.0045,
    "mu_h1": 0.0025,
    "mu_v": 0.02941,
    "delta_h": 0.328833,
    "theta_h": 0.1667,
    "theta_v": 0.1428,
    "BP_h": 0.75,
    "BP_v": 0.375,
    "N_h": 18_274_166.667,
    "A_h": 0.0045 * 18_274_166.667,
    "A_v": 0.02941 * 24_860_500,
}

initial = {
    "S_h": 18_250_000.0,
    "E_h": 16_666.667,
    "I_h": 5_000.0,
    "R_h": 2_500.0,
    "S_v": 16_109_250.0,
    "E_v": 8_008_000.0,
    "I_v": 743_250.0,
}
