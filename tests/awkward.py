"""Models with a difficult disease-free equilibrium: (model, values, initial, R0 by hand)."""

import math

from hostvector import Flow, Infection, Model
from literature import deaths

WOLBACHIA = Model(
    [
        Flow(None, "U", "(U + J)^2/M*(1 - M/5000)"),
        Infection("U", "J", "0.2*U*I/1000"),
        Flow(None, "W", "0.9*W*(1 - M/5000)"),
        *deaths("0.1", "U J"),
        *deaths("0.11", "W"),
        Infection("S", "I", "0.2*S*J/1000"),
        Flow("I", "S", "0.15*I"),
    ],
    ["I", "J"],
    {"M": "U + J + W"},
)
NEVER_RELEASED = {"U": 4500, "W": 0, "S": 999, "I": 1}
LEAKY = [
    Infection("V", "I", "0.06*V*I/N"),
    Infection("S", "I", "0.3*S*I/N"),
    Flow("I", "S", "0.1*I"),
]
TALLIED = Model(
    [
        Flow(None, "S", "20"),
        Infection("S", "I", "5e-4*S*I"),
        Flow("S", None, "0.02*S"),
        Flow("I", None, "0.12*I"),
        Flow(None, "C", "5e-4*S*I"),
    ],
    ["I"],
)
FEW = {"S": 999, "I": 1}


def two_groups(dead):
    flows = [
        Infection("S1", "I1", "S1*(5e-5*I1 + 2e-5*I2)"),
        Infection("S2", "I2", "S2*(2e-5*I1 + 4e-4*I2)"),
    ]
    for i in "12":
        flows += [Flow(f"I{i}", f"S{i}", f"0.1*I{i}"), Flow(f"I{i}", dead, f"0.001*I{i}")]
    return Model(flows, ["I1", "I2"])


def vital(infection, *more):
    """SIR with births `b*N` and deaths `d`."""
    flows = [Flow(None, "S", "b*N"), Infection("S", "I", infection), Flow("I", "R", "0.1*I")]
    return Model([*flows, *deaths("d", "S I R"), *more], ["I"], {"N": "S + I + R"})


def sis(infection, *more):
    return Model([Infection("S", "I", infection), Flow("I", "S", "0.1*I"), *more], ["I"])


def bitten_by(*flows):
    """People and mosquitoes, but for the births and deaths of the mosquitoes."""
    bites = [Infection("S", "I", "a*S*Z/1000"), Infection("U", "Z", "a*U*I/1000")]
    return Model([*bites, Flow("I", "S", "g*I"), *flows], ["I", "Z"], {"M": "U + Z"})


LOGISTIC = bitten_by(Flow(None, "U", "r*M*(1 - M/3000)"), *deaths("(mu + u)", "U Z"))
DAILY = {"a": 0.3, "g": 0.1, "r": 0.4, "mu": 0.1, "u": 0}
FATAL = [Infection("S", "I", "3e-4*S*I"), Flow("I", "D", "0.09*I")]
GROUPS = {"S1": 999, "I1": 1, "S2": 1000}
TWO_GROUPS = (0.225 + math.hypot(0.175, 0.02)) / 0.101
AWKWARD = {
    "Wolbachia that was never released": (WOLBACHIA, {}, NEVER_RELEASED, math.sqrt(12)),
    "Wolbachia left out of the start": (WOLBACHIA, {}, FEW | {"U": 4500}, math.sqrt(12)),
    "a few Wolbachia, which do not take": (WOLBACHIA, {}, NEVER_RELEASED | {"W": 50}, 12**0.5),
    "two groups, one compartment for the dead": (two_groups("D"), {}, GROUPS, TWO_GROUPS),
    "two groups, and some dead already": (two_groups("D"), {}, GROUPS | {"D": 700}, TWO_GROUPS),
    "two groups, the dead gone": (two_groups(None), {}, GROUPS, TWO_GROUPS),
    **{
        f"the vaccinated {place}": (
            Model(flows, ["I"], {"N": "S + V + I"}),
            {},
            {"S": 299, "I": 1, "V": 700},
            (3 * 299 + 0.6 * 700) / 999,
        )
        for place, flows in {"first": LEAKY, "last": LEAKY[::-1]}.items()
    },
    "a growing population": (vital("0.3*S*I/N"), {"b": 5e-5, "d": 4e-5}, FEW, 0.3 / 0.10004),
    "a shrinking population": (
        vital("0.3*S*I/N"),
        {"b": 3e-5, "d": 4e-5},
        {"S": 1e7, "I": 1},
        0.3 / 0.10004,
    ),
    "a growing population that vaccinates": (
        vital("0.3*S*I/N", Flow("S", "R", "1e-4*S")),
        {"b": 5e-5, "d": 4e-5},
        FEW,
        0.1 / 0.10004,  # a share b/(b + 1e-4) is susceptible
    ),
    "rates by the year": (
        LOGISTIC,
        {name: 365 * x for name, x in DAILY.items()} | {"u": 1e-6},
        FEW | {"U": 10},
        109.5 * math.sqrt(3 * (1 - 36.500001 / 146) / (36.5 * 36.500001)),
    ),
    "a fatal disease, and some dead already": (
        Model([*FATAL, Flow(None, "S", "0.01*(S + I)"), *deaths("0.01", "S I")], ["I"]),
        {},
        FEW | {"D": 500},
        3,
    ),
    "a tally": (TALLIED, {}, FEW | {"C": 1e6}, 0.5 / 0.12),
    "a power of I": (sis("3e-4*S*I^(1 + q)"), {"q": 0}, FEW, 3),
    "treatment with no beds": (sis("3e-4*S*I", Flow("I", "S", "min(I, B)")), {"B": 0}, FEW, 3),
    "treatment with beds": (sis("3e-4*S*I", Flow("I", "S", "min(I, B)")), {"B": 5}, FEW, 3 / 11),
    "doses that run short": (
        sis("3e-4*S*I", Flow("S", "V", "min(nu, S)"), Flow("V", "S", "0.01*V")),
        {"nu": 4},
        FEW,
        1.8,
    ),
    "doses to spare": (
        sis("3e-4*S*I", Flow("S", "V", "min(nu, S)"), Flow("V", "S", "0.01*V")),
        {"nu": 40},
        FEW,
        3 / 101,
    ),
    "patches between which nobody moves": (
        two_groups(None).with_flows(
            *(Flow(x + i, x + j, f"m*{x}{i}") for x in "SI" for i, j in ["12", "21"])
        ),
        {"m": 0},
        GROUPS,
        TWO_GROUPS,
    ),
}
