"""The diagram says what the flows say, and nothing in it runs into anything else."""

from itertools import combinations, pairwise

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.patches import FancyBboxPatch
from matplotlib.transforms import Bbox

from further import typed
from hostvector import Flow, Infection, Model, ModelError, papers
from literature import deaths

plt.switch_backend("agg")


SIR = [Infection("S", "I", "beta*S*I/N"), Flow("I", "R", "gamma*I")]
MOSQUITOES = [
    Flow(None, "S_v", "A"),
    Infection("S_v", "I_v", "a*c*S_v*I_h/N_h"),
    *deaths("mu_v", "S_v I_v"),
]
MODELS = {name: getattr(papers, name).model for name in papers.__all__} | {
    "ross": Model(
        [Infection("S_h", "I_h", "a*b*I_v*S_h/N_h"), Flow("I_h", "S_h", "gamma*I_h"), *MOSQUITOES],
        ["I_h", "I_v"],
        {"N_h": "S_h + I_h"},
    ),
    "sirs": Model(
        [*SIR, Flow("R", "S", "omega*R"), Flow(None, "S", "mu*N"), *deaths("mu", "S I R")],
        ["I"],
        {"N": "S + I + R"},
    ),
    "asymptomatic": Model(
        [
            Flow(None, "S_h", "Lambda"),
            Infection("S_h", "E_h", "(a*b*I_v + kappa*I_h)*S_h/N_h"),
            Flow("E_h", "I_h", "p*sigma*E_h"),
            Flow("E_h", "A_h", "(1 - p)*sigma*E_h"),
            Flow("I_h", "R_h", "gamma*I_h"),
            Flow("A_h", "R_h", "gamma*A_h"),
            *deaths("mu", "S_h E_h I_h A_h R_h"),
            Flow(None, "S_v", "A"),
            Infection("S_v", "I_v", "force*S_v"),
            *deaths("mu_v", "S_v I_v"),
        ],
        ["E_h", "I_h", "A_h", "I_v"],
        {"N_h": "S_h + E_h + I_h + A_h + R_h", "force": "a*c*(I_h + eta*A_h)/N_h"},
    ),
    "vaccinated": Model(
        [
            Flow(None, "S", "(1 - q)*Lambda"),
            Flow(None, "V", "q*Lambda"),
            Flow("S", "V", "phi*S"),
            Flow("V", "S", "omega*V"),
            *SIR,
            Infection("V", "I", "sigma*beta*V*I/N"),
            *deaths("mu", "S V I R"),
        ],
        ["I"],
    ),
    "two_strains": Model(
        [
            Flow(None, "S", "mu"),
            *(Infection("S", f"I_{i}", f"beta_{i}*S*(I_{i} + Y_{i})") for i in (1, 2)),
            *(Flow(f"I_{i}", f"R_{i}", f"gamma*I_{i}") for i in (1, 2)),
            *(Infection(f"R_{3 - i}", f"Y_{i}", f"beta_{i}*R_{3 - i}*I_{i}") for i in (1, 2)),
            *(Flow(f"Y_{i}", "R", f"gamma*Y_{i}") for i in (1, 2)),
            *deaths("mu", "S I_1 I_2 R_1 R_2 Y_1 Y_2 R"),
        ],
        ["I_1", "I_2", "Y_1", "Y_2"],
    ),
    "infected_births": Model(
        [
            Infection("S_h", "I_h", "a*b*I_v*S_h/N_h"),
            Flow("I_h", "R_h", "gamma*I_h"),
            *MOSQUITOES,
            Infection(None, "I_v", "q*r*I_v*(1 - N_v/K)"),
        ],
        ["I_h", "I_v"],
        {"N_v": "S_v + I_v"},
    ),
    "parallel": Model(
        [
            *SIR,
            Flow("S", "I", "iota*S"),
            Flow("I", "R", "tau*I"),
            *deaths("mu", "I"),
            *deaths("d", "I"),
        ],
        ["I"],
    ),
    "long": Model(
        [
            Infection(
                "Susceptible",
                "Infectious",
                "beta_0*(1 + epsilon*cos(2*pi*t/365))*Susceptible*Infectious/(1 + k*Infectious)",
            ),
            Flow("Infectious", "Recovered", "min(capacity, tau*Infectious)"),
            Flow("Recovered", None, " + ".join(f"cause_{i}*Recovered" for i in range(12))),
        ],
        ["Infectious"],
    ),
    "equations": Model.from_equations(
        {
            "S": "Lambda - beta*S*W - mu*S",
            "I": "theta*beta*S*W - (mu + gamma)*I",
            "R": "gamma*I - mu*R",
            "W": "xi*I - delta*W",
        },
        {"I": "theta*beta*S*W"},
        ["I", "W"],
    ),
    "no_source": Model.from_equations(
        {"x": "a*y*(1 - x) - r*x", "y": "b*x*(1 - y) - μ*y"},
        {"x": "a*y*(1 - x)", "y": "b*x*(1 - y)"},
        ["x", "y"],
    ),
    "one_class": Model([Flow(None, "M", "A"), Flow("M", None, "(mu + u)*M")], []),
}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def drawn(ax):
    """Boxes by title, the other texts' extents, and the lines, all in pixels."""
    ax.figure.canvas.draw()
    boxes = [p.get_window_extent() for p in ax.patches if isinstance(p, FancyBboxPatch)]
    titles, labels = {}, []
    for text in ax.texts:
        extent = text.get_window_extent()
        homes = [b for b in boxes if b.contains(*extent.p0) and b.contains(*extent.p1)]
        if homes:
            titles[text.get_text()] = homes[0]
        else:
            labels.append(extent)
    assert len(titles) == len(boxes)
    return (
        titles,
        labels,
        [(li.get_gid(), ax.transData.transform(li.get_xydata())) for li in ax.lines],
    )


def assert_tidy(ax):
    boxes, labels, lines = drawn(ax)
    solids = [*labels, *(box.padded(-1) for box in boxes.values())]
    legs = [Bbox([np.minimum(*leg), np.maximum(*leg)]) for _, xy in lines for leg in pairwise(xy)]
    assert not [pair for pair in combinations(solids, 2) if pair[0].overlaps(pair[1])]
    assert not [(leg, solid) for leg in legs for solid in solids if leg.overlaps(solid)]
    assert all(ax.bbox.contains(*s.p0) and ax.bbox.contains(*s.p1) for s in solids)


def starts(ax, kind):
    """The title of the box at which each line of a kind starts."""
    boxes, _, lines = drawn(ax)
    firsts = [xy[0] for gid, xy in lines if gid == kind]
    return sorted(t for xy in firsts for t, box in boxes.items() if box.padded(1).contains(*xy))


@pytest.mark.parametrize("name", MODELS)
def test_nothing_overlaps_and_the_text_is_legible_in_a_column(name):
    ax = MODELS[name].diagram()
    assert_tidy(ax)
    shrink = min(1, 800 / (ax.figure.get_figwidth() * 96))
    assert min(text.get_fontsize() for text in ax.texts) * shrink >= 8


@pytest.mark.parametrize("seed", range(6))
def test_nothing_overlaps_in_a_random_model(seed):
    rng = np.random.default_rng(seed)
    names, flows = [*"ABCDEF", None], [Infection("A", "B", "beta*A*B/N")]
    for i in range(12):
        source, target = rng.choice(names, 2, replace=False)
        flows.append(Flow(source, target, f"k_{i}*{source or 'N'}"))
    assert_tidy(Model(flows, ["B"]).diagram())


@pytest.mark.parametrize("size", [(4, 6), (14, 3)])
def test_it_fits_the_axes_it_is_given(size):
    _, (_, ax) = plt.subplots(1, 2, figsize=size, layout="constrained", dpi=200)
    assert MODELS["west_nile"].diagram(ax) is ax
    assert_tidy(ax)
    assert len(plt.get_fignums()) == 1


def test_each_population_has_a_row_in_the_order_of_its_flows():
    boxes, _, _ = drawn(MODELS["west_nile"].diagram())
    rows = {}
    for title, box in sorted(boxes.items(), key=lambda item: item[1].x0):
        rows.setdefault(round(box.y0), []).append(title.strip("$"))
    assert sorted(rows.values()) == [["B_{u}", "B_{i}"], ["M_{u}", "M_{i}"], list("SEIPR")]


@pytest.mark.parametrize(
    ("name", "infectors"),
    [
        ("west_nile", ["$B_{i}$", "$M_{i}$", "$M_{i}$"]),
        ("sirs", ["$I$"]),
        ("asymptomatic", ["$A_{h}$", "$I_{h}$", "$I_{h}$", "$I_{v}$"]),
        ("infected_births", ["$I_{h}$", "$I_{v}$", "$I_{v}$"]),
        ("one_class", []),
    ],
)
def test_dashed_lines_start_at_those_who_infect_and_not_at_a_total(name, infectors):
    assert starts(MODELS[name].diagram(), "who infects whom") == infectors


def test_infections_are_told_apart_and_rates_read_as_written():
    ax = MODELS["parallel"].diagram()
    assert starts(ax, "new infection") == ["$S$"]
    assert starts(ax, "flow") == ["$I$", "$I$", "$S$"]
    texts = {text.get_text() for text in ax.texts}
    assert {r"$\dfrac{\beta\,S\,I}{N}$", r"$\gamma\,I + \tau\,I$"} <= texts


def test_a_rate_that_mathtext_cannot_set_is_shown_as_typed(monkeypatch):
    monkeypatch.setattr("hostvector.diagram.drawing.latex", lambda _: r"\unknown")
    ax = MODELS["one_class"].diagram()
    assert {text.get_text() for text in ax.texts} == {"M", "A", "(mu + u)*M"}
    assert_tidy(ax)


def test_a_model_too_large_to_read_is_refused():
    chain = Model([Flow(f"X{i}", f"X{i + 1}", f"k*X{i}") for i in range(60)], [])
    with pytest.raises(ModelError, match="at most 40 compartments"):
        chain.diagram()
    assert not plt.get_fignums()


def test_dashed_arrows_are_left_out_on_request_and_where_they_would_hide_the_flows():
    ax = MODELS["ross"].diagram(dashed=False)
    assert (starts(ax, "who infects whom"), len(starts(ax, "new infection"))) == ([], 2)
    assert "who infects whom" not in {text.get_text() for text in ax.texts}
    names = [f"I{i}" for i in range(5)]
    force = " + ".join(names)
    groups = Model([Infection(f"S{name}", name, f"S{name}*({force})") for name in names], names)
    assert not starts(groups.diagram(), "who infects whom")
    ax = groups.diagram(dashed=True)
    assert len(starts(ax, "who infects whom")) == 25
    assert_tidy(ax)


def test_two_arrows_each_way_between_neighbours_find_room():
    model = typed("relapse from the liver, with tallies")[0]
    texts = [text.get_text() for text in model.diagram().texts]
    assert {"$S$", "$I$", "$L$"} <= {*texts}
    assert sum("L" in text for text in texts) == 4, "its box, and the three flows out of it"
