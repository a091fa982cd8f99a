"""Zika with fumigation: SEIR people and SEI mosquitoes, in proportions and days.

From Maysaroh, Waluya and Wuryanto (2019), *UNNES Journal of Mathematics* 8(1):56-71. The
paper eliminates e_v and r_h; here they are compartments, and fumigation L kills all mosquitoes.
"""

from ..core.flows import Flow, Infection
from ..model import Model

model = Model(
    flows=[
        Flow(None, "s_h", "mu_h"),
        Infection("s_h", "e_h", "epsilon*beta_h*A*s_h*i_v/(mu_v*(N_h + m))"),
        Flow("e_h", "i_h", "alpha_h*e_h"),
        Flow("i_h", "r_h", "gamma_h*i_h"),
        *(Flow(name, None, f"mu_h*{name}") for name in ["s_h", "e_h", "i_h", "r_h"]),
        Flow(None, "s_v", "mu_v"),
        Infection("s_v", "e_v", "epsilon*beta_v*N_h*s_v*i_h/(N_h + m)"),
        Flow("e_v", "i_v", "alpha_v*e_v"),
        *(Flow(name, None, f"(mu_v + L)*{name}") for name in ["s_v", "e_v", "i_v"]),
    ],
    infected=["e_h", "i_h", "e_v", "i_v"],
)

parameters = {
    "mu_h": 0.12,
    "mu_v": 0.091,
    "epsilon": 0.5,
    "alpha_h": 0.089,
    "alpha_v": 0.0667,
    "beta_h": 0.30,
    "beta_v": 0.116,
    "gamma_h": 0.0855,
    "A": 10.0,
    "m": 1.0,
    "N_h": 1.0,
    "L": 0.0,
}

# r_h and e_v are what the paper's five initial values leave of each population.
initial = {
    "s_h": 0.014,
    "e_h": 0.739,
    "i_h": 0.246,
    "r_h": 0.001,
    "s_v": 0.5,
    "e_v": 0.3,
    "i_v": 0.2,
}
