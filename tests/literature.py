"""Models that are in none of the five papers, each with its R0 worked out by hand."""

from dataclasses import dataclass

from hostvector import Flow, Infection, Model


@dataclass(frozen=True)
class Case:
    model: Model
    values: dict
    initial: dict | None
    r0: str  # a formula in the parameters, and in `totals`
    totals: tuple = ()


def deaths(rate, names):
    return [Flow(name, None, f"{rate}*{name}") for name in names.split()]


BITES = [
    Infection("S_h", "I_h", "a*b*I_v*S_h/N_h"),
    Infection("S_v", "I_v", "a*c*S_v*I_h/N_h"),
]
SIS_PEOPLE = [*BITES, Flow("I_h", "S_h", "gamma*I_h")]
RECRUITED = [Flow(None, "S_v", "A"), *deaths("mu", "S_v I_v")]
COMMON = {"a": 0.3, "b": 0.5, "c": 0.4, "gamma": 0.12, "mu": 0.1}
TOWN = {"S_h": 999, "I_h": 1, "S_v": 2000}
N_H = {"N_h": "S_h + I_h"}
SIR = [Infection("S", "I", "beta*S*I/N"), Flow("I", "R", "gamma*I")]
SIR_VALUES = {"beta": 0.3, "gamma": 0.1}
SIR_TOTAL = {"N": "S + I + R"}

CASES = {
    "Ross": Case(
        Model(SIS_PEOPLE + RECRUITED, ["I_h", "I_v"], N_H),
        COMMON | {"A": 200},
        TOWN,
        "sqrt(a**2*b*c*A/(mu**2*gamma*N_h))",
        (("N_h", 1000),),
    ),
    "Ross in proportions": Case(
        Model.from_equations(
            {"x": "m*a*b*y*(1 - x) - gamma*x", "y": "a*c*x*(1 - y) - mu*y"},
            {"x": "m*a*b*y*(1 - x)", "y": "a*c*x*(1 - y)"},
            ["x", "y"],
        ),
        COMMON | {"m": 2},
        None,
        "sqrt(m*a**2*b*c/(gamma*mu))",
    ),
    "SIR without births": Case(
        Model(SIR, ["I"], SIR_TOTAL), SIR_VALUES, {"S": 600, "I": 1, "R": 399}, "beta/gamma"
    ),
    "SIR with mass action": Case(
        Model([Infection("S", "I", "beta*S*I"), SIR[1]], ["I"]),
        {"beta": 3e-8, "gamma": 0.1},
        {"S": 1e7 - 10, "I": 10},
        "beta*S_total/gamma",
        (("S_total", 1e7),),
    ),
    "SIRS": Case(
        Model([*SIR, Flow("R", "S", "omega*R")], ["I"], SIR_TOTAL),
        SIR_VALUES | {"omega": 0.01},
        {"S": 999, "I": 1},
        "beta/gamma",
    ),
    "births that cancel deaths, and vaccination": Case(
        Model(
            [*SIR, Flow(None, "S", "mu*N"), Flow("S", "R", "nu*S"), *deaths("mu", "S I R")],
            ["I"],
            SIR_TOTAL,
        ),
        SIR_VALUES | {"mu": 4e-5, "nu": 1e-5},
        {"S": 999, "I": 1},
        "beta*mu/((gamma + mu)*(mu + nu))",
    ),
    "logistic mosquitoes": Case(
        Model(
            [*SIS_PEOPLE, Flow(None, "S_v", "r*N_v*(1 - N_v/K)"), *deaths("mu", "S_v I_v")],
            ["I_h", "I_v"],
            N_H | {"N_v": "S_v + I_v"},
        ),
        COMMON | {"r": 0.5, "K": 5000},
        {"S_h": 1000},
        "sqrt(a**2*b*c*K*(1 - mu/r)/(mu*gamma*N_h))",
        (("N_h", 1000),),
    ),
    "an aquatic stage": Case(
        Model(
            [
                *SIS_PEOPLE,
                Flow(None, "Q", "phi*(1 - Q/K)*(S_v + I_v)"),
                Flow("Q", "S_v", "eta*Q"),
                Flow("Q", None, "d*Q"),
                *deaths("mu", "S_v I_v"),
            ],
            ["I_h", "I_v"],
            N_H,
        ),
        COMMON | {"phi": 6, "K": 3e4, "eta": 0.08, "d": 0.25},
        TOWN,
        "sqrt(a**2*b*c*eta*K*(1 - mu*(eta + d)/(phi*eta))/(mu**2*gamma*N_h))",
        (("N_h", 1000),),
    ),
    "immigration and crowding": Case(
        Model(
            [
                *SIS_PEOPLE,
                *RECRUITED,
                Flow(None, "S_h", "Lambda + psi*N_h"),
                *deaths("(d + k*N_h)", "S_h I_h"),
            ],
            ["I_h", "I_v"],
            N_H,
        ),
        COMMON | {"A": 200, "Lambda": 0.033, "psi": 1.1e-4, "d": 1.6e-5, "k": 3e-7},
        None,
        "sqrt(a**2*b*c*A/mu**2/((psi - d + sqrt((psi - d)**2 + 4*k*Lambda))/(2*k))"
        "/(gamma + d + (psi - d + sqrt((psi - d)**2 + 4*k*Lambda))/2))",
    ),
    "infected births": Case(
        Model(
            [
                *SIS_PEOPLE,
                Flow(None, "S_v", "A - q*mu*I_v"),
                Infection(None, "I_v", "q*mu*I_v"),
                *deaths("mu", "S_v I_v"),
            ],
            ["I_h", "I_v"],
            N_H,
        ),
        COMMON | {"A": 200, "q": 0.3},
        TOWN,
        "q/2 + sqrt(q**2/4 + a**2*b*c*A/(mu**2*gamma*N_h))",
        (("N_h", 1000),),
    ),
    "partly immune carriers": Case(
        Model(
            [
                BITES[0],
                Flow("I_h", "R_h", "gamma*I_h"),
                Flow("R_h", "S_h", "rho*R_h"),
                Infection("S_v", "I_v", "a*c*S_v*(I_h + theta*R_h)/N_h"),
                *RECRUITED,
            ],
            ["I_h", "R_h", "I_v"],
            {"N_h": "S_h + I_h + R_h"},
        ),
        COMMON | {"A": 200, "rho": 0.01, "theta": 0.1},
        TOWN,
        "sqrt(a**2*b*c*A/(mu**2*N_h)*(1/gamma + theta/rho))",
        (("N_h", 1000),),
    ),
    "bites and direct contact": Case(
        Model(
            [*SIS_PEOPLE, *RECRUITED, Infection("S_h", "I_h", "k*S_h*I_h/N_h")],
            ["I_h", "I_v"],
            N_H,
        ),
        COMMON | {"A": 200, "k": 0.05},
        TOWN,
        "k/(2*gamma) + sqrt(k**2/(4*gamma**2) + a**2*b*c*A/(mu**2*gamma*N_h))",
        (("N_h", 1000),),
    ),
    "two hosts, and cases without symptoms": Case(
        Model(
            [
                Infection("S_h", "I_h", "f*a*b*I_v*S_h/H"),
                Infection("S_h", "A_h", "(1 - f)*a*b*I_v*S_h/H"),
                Infection("S_m", "I_m", "a*b*I_v*S_m/H"),
                Infection("S_v", "I_v", "a*c*S_v*(I_h + theta*A_h + I_m)/H"),
                Flow("I_h", "S_h", "gamma*I_h"),
                Flow("A_h", "S_h", "gamma*A_h"),
                Flow("I_m", "S_m", "rho*I_m"),
                *RECRUITED,
            ],
            ["I_h", "A_h", "I_m", "I_v"],
            {"H": "N_h + N_m", "N_h": "S_h + I_h + A_h", "N_m": "S_m + I_m"},
        ),
        COMMON | {"A": 200, "f": 0.3, "theta": 0.5, "rho": 0.05},
        TOWN | {"S_m": 300},
        "sqrt(a**2*b*c*A/(mu*(N_h + N_m))**2*(N_h*(f + theta*(1 - f))/gamma + N_m/rho))",
        (("N_h", 1000), ("N_m", 300)),
    ),
    "two strains": Case(
        Model(
            [
                Flow(None, "S", "Lambda"),
                Infection("S", "I1", "b1*S*I1"),
                Infection("S", "I2", "b2*S*I2"),
                *deaths("mu", "S I1 I2"),
            ],
            ["I1", "I2"],
        ),
        {"Lambda": 10, "mu": 0.1, "b1": 0.002, "b2": 0.003},
        None,
        "Max(b1*Lambda/mu**2, b2*Lambda/mu**2)",
    ),
    "Ricker births, and relapse": Case(
        Model(
            [
                Flow(None, "S", "r*N*exp(-N/K)"),
                Infection("S", "I", "beta*S*I/(1 + k*I)"),
                SIR[1],
                Flow("R", "I", "rho*R"),
                *deaths("mu", "S I R"),
            ],
            ["I", "R"],
            SIR_TOTAL,
        ),
        {"r": 0.3, "K": 500, "beta": 2e-4, "k": 0.01, "gamma": 0.2, "rho": 0.02, "mu": 0.03},
        None,
        "beta*K*log(r/mu)/(gamma + mu - gamma*rho/(rho + mu))",
    ),
}
