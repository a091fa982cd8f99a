"""West Nile virus among mosquitoes, birds and people, in head counts and days.

From Oktafiani, Kusnanto and Jaharuddin (2013), *Journal of Mathematics and Its
Applications* 12(1).
"""

from ..core.flows import Flow, Infection
from ..model import Model

model = Model(
    flows=[
        Flow(None, "M_u", "Pi_M"),
        Infection("M_u", "M_i", "b_1*beta_1*M_u*B_i/N_B"),
        *(Flow(name, None, f"mu_M*{name}") for name in ["M_u", "M_i"]),
        Flow(None, "B_u", "Pi_B"),
        Infection("B_u", "B_i", "b_1*beta_2*M_i*B_u/N_B"),
        Flow("B_u", None, "mu_B*B_u"),
        Flow("B_i", None, "(mu_B + d_B)*B_i"),
        Flow(None, "S", "Pi_H"),
        Infection("S", "E", "b_2*beta_3*M_i*S/N_H"),
        Flow("E", "I", "alpha*E"),
        Flow("I", "P", "delta*I"),
        Flow("P", "R", "tau*P"),
        *(Flow(name, None, f"mu_H*{name}") for name in ["S", "E", "I", "R"]),
        Flow("P", None, "(mu_H + d_H)*P"),
    ],
    infected=["M_i", "B_i", "E", "I", "P"],
    where={"N_B": "B_u + B_i", "N_H": "S + E + I + P + R"},
)

parameters = {
    "Pi_M": 250.0,
    "Pi_B": 100.0,
    "Pi_H": 10.0,
    "mu_M": 0.25,
    "mu_B": 0.1,
    "mu_H": 0.05,
    "b_1": 0.09,
    "b_2": 0.09,
    "beta_1": 0.16,
    "beta_2": 0.88,
    "beta_3": 0.88,
    "d_B": 5e-5,
    "d_H": 5e-7,
    "alpha": 1 / 14,
    "tau": 1 / 14,
    "delta": 1.0,
}

# The paper gives no initial values. Ours are the base case's disease-free sizes, with a
# tenth of the mosquitoes and of the birds infected.
initial = {
    "M_u": 900.0,
    "M_i": 100.0,
    "B_u": 900.0,
    "B_i": 100.0,
    "S": 200.0,
    "E": 0.0,
    "I": 0.0,
    "P": 0.0,
    "R": 0.0,
}
