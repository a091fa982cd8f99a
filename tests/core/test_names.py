"""Names with accents, and names that differ by a slip of typing."""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import pytest

import hostvector as hv
from hostvector import Flow, Infection, Model
from hostvector.core.typesetting import SYMBOLS, latex
from hostvector.papers import dengue_double_infection, dengue_fogging, west_nile, yellow_fever, zika
from literature import CASES

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TYPESET = {
    r"\tilde{\beta}": "β̃ betatilde beta_tilde beta\u0303 βtilde",
    r"\tilde{\beta}_{h}": "β̃_h betatilde_h beta_tilde_h beta_h_tilde",
    r"\hat{S}_{h}": "\u015c_h S\u0302_h Shat_h S_hat_h",
    r"\bar{x}": "x\u0304 x\u0305 xbar x_bar",
    r"\hat{R}_{0}": "R0hat Rhat0 R\u03020 R_0_hat",
    r"\bar{S}^{*}": "S_bar*",
    r"\mathit{\hat{S} h}": "\u015ch",
    r"S_{\mathit{sehat}}": "S_sehat",
    r"\mathit{lebar}": "lebar",
    r"\mathit{bar}": "bar",
}


def sis(susceptible, contact):
    infection = Infection(susceptible, "I", f"{contact}*{susceptible}*I/100")
    return Model([infection, Flow("I", susceptible, "I")], ["I"])


@pytest.mark.parametrize("expected", TYPESET)
def test_an_accent_is_typeset_however_it_is_typed(expected):
    assert {latex(name) for name in TYPESET[expected].split()} == {expected}


@pytest.mark.parametrize(("s", "b"), [("\u015c_h", "β̃"), ("S\u0302_h", "beta_tilde")])
def test_a_name_with_an_accent_works_everywhere(s, b):
    model, initial = sis(s, b), {s: 99, "I": 1}
    assert model.r0({b: 4}, initial) == pytest.approx(4)
    assert model.simulate({b: 4}, initial, [0, 50]).final[s] == pytest.approx(25)
    runs = model.sweep({b: np.array([2, 5])}, initial, [0, 50])
    assert runs[s][:, -1] == pytest.approx([50, 20], rel=1e-5)
    assert r"\tilde{\beta}" in model._repr_latex_()
    ax = model.diagram()
    assert r"$\hat{S}_{h}$" in [text.get_text() for text in ax.texts]
    plt.close(ax.figure)
    explorer = hv.explore(model, {b: 4}, initial, [0, 50], sliders=[hv.Slider(b, "Contact", 1, 5)])
    assert "<var>β̃<sub>" in explorer.children[1].children[0].children[0].value


def test_one_character_or_two_make_one_name():
    flows = [
        Infection("\u015c", "\u0128", "\u00e3*S\u0302*I\u0303"),
        Flow("I\u0303", "S\u0302", "a\u0303*\u0128"),
    ]
    model = Model(flows, ["I\u0303"])
    assert (len(model.compartments), len(model.parameters)) == (2, 1)
    run = model.simulate({"a\u0303": 1}, {"S\u0302": 3, "\u0128": 1}, [0, 50])
    assert run["I\u0303"][-1] == pytest.approx(3)


def test_a_symbol_may_stand_in_for_a_name():
    token = SYMBOLS.set({"S": r"X^{h}", "b": r"\kappa"})
    try:
        assert r"\kappa" in sis("S", "b")._repr_latex_()
        assert latex("S*") == "{X^{h}}^{*}"
    finally:
        SYMBOLS.reset(token)
    assert latex("S") == "S"


@pytest.mark.parametrize(
    ("flow", "names"),
    [
        (Flow("I_h", "Rh", "g*I_h"), "'R_h' and 'Rh'"),
        (Flow("I_h", "R_H", "g*I_h"), "'R_H' and 'R_h'"),
        (Flow("I_V", None, "m*I_V"), "'I_V' and 'I_v'"),
        (Flow("I_v", None, "m*I_V"), "'I_V' and 'I_v'"),
    ],
)
def test_a_slip_in_a_name_gets_one_warning_that_names_both(flow, names):
    ross = CASES["Ross"].model.with_flows(Flow("I_h", "R_h", "r*I_h"), Flow("R_h", "S_h", "R_h"))
    with pytest.warns(UserWarning, match=names) as caught:
        model = Model([*ross.flows, flow], ross.infected, ross.where)
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(UserWarning, match=names):
        ross.with_flows(flow)
    model.with_flows(Flow("I_h", None, "d*I_h"))


def test_a_slip_in_an_equation_gets_the_warning_too():
    with pytest.warns(UserWarning, match="'R_h' and 'Rh'"):
        Model.from_equations({"I": "-g*I", "R_h": "g*I - m*Rh"}, {}, ["I"])


def test_names_that_are_meant_to_differ_get_no_warning():
    pairs = [("I_m", "I_M"), ("I_1_12", "I_11_2"), ("S_h", "s_h"), ("S", "S_bar"), ("P_i", "E")]
    flows = [Flow(None, name, "Pi") for pair in pairs for name in pair]
    flows += [Flow(name, None, f"(mu + m_u)*{name}") for pair in pairs for name in pair]
    papers = [dengue_double_infection, dengue_fogging, west_nile, yellow_fever, zika]
    with warnings.catch_warnings(record=True, action="always") as caught:
        Model(flows, [])
        for model in (source.model for source in [*papers, *CASES.values()]):
            Model(model.flows, model.infected, model.where)
    assert not caught
