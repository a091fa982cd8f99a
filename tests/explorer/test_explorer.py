"""The Python side of `explore`: its arguments, its sliders and its picture."""

import base64
import io
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import hostvector as hv
from explorers import state_of
from hostvector import Flow, Infection, Model, Slider
from hostvector.display.colours import KINDS
from hostvector.papers import west_nile

SIS = Model(
    [Infection("S", "I", "beta*S*I/N"), Flow("I", "S", "gamma*I")], ["I"], where={"N": "S + I"}
)
GIVEN = {
    "model": SIS,
    "values": {"beta": 0.3, "gamma": 0.1},
    "initial": {"S": 999, "I": 1},
    "times": [0, 200],
}
BETA = Slider("beta", "Contact rate", 0, 1)


def explore(**changes):
    return hv.explore(**GIVEN | changes)


def controls(explorer):
    return [row.children[1] for row in explorer.children[1].children]


def stops(slider, **changes):
    return [value for _, value in controls(explore(sliders=[slider], **changes))[0].options]


def test_python_reads_the_sliders_and_the_preset():
    sliders = [BETA, Slider("I", "Cases", 0, 100)]
    explorer = explore(sliders=sliders, presets={"Slow": {"gamma": 0.05, "S": 500}})
    assert (explorer.values, explorer.initial) == (GIVEN["values"], GIVEN["initial"])
    explorer.children[0].case = 1
    for control, value in zip(controls(explorer), [0.5, 20], strict=True):
        control.value = value
    assert explorer.values == {"beta": 0.5, "gamma": 0.05}
    assert explorer.initial == {"S": 500, "I": 20}
    assert SIS.r0(explorer.values, explorer.initial) == pytest.approx(10)


def test_python_reads_a_typed_value_until_its_slider_moves():
    explorer = explore(sliders=[BETA])
    explorer.children[0].typed = {"0": [30, 0.3025]}
    assert explorer.values["beta"] == 0.3025
    controls(explorer)[0].index = 31
    assert explorer.values["beta"] == 0.31


def test_a_name_that_python_has_folded_finds_its_parameter():
    model = Model([Flow("X", None, "βₕ*X")], [])
    options = {"sliders": [Slider("βh", "", 0, 3)], "presets": {"Fast": dict(βₕ=2)}}
    assert hv.explore(model, dict(βₕ=1), {"X": 1}, [0, 1], **options).values == {"βₕ": 1}


def test_a_slider_stops_at_round_values_and_at_exact_ones():
    found = stops(BETA, presets={"Odd": {"beta": 1 / 7}})
    assert found == sorted([i / 100 for i in range(101)] + [1 / 7])


@pytest.mark.parametrize(
    ("low", "high", "log", "middle"),
    [(0.003, 30, None, 0.3), (0.1, 0.5, None, 0.3), (0.1, 0.9, True, 0.3), (0.01, 4, False, 2)],
)
def test_a_slider_that_spans_decades_is_logarithmic(low, high, log, middle):
    found = stops(Slider("beta", "", low, high, log=log))
    assert (found[0], found[-1]) == (low, high) and 60 < len(found) < 250
    assert np.median(found) == pytest.approx(middle, rel=0.1)


def test_four_arguments_give_a_panel_for_each_population_and_the_sliders_that_move_r0():
    explorer = hv.explore(west_nile.model, west_nile.parameters, west_nile.initial, [0, 100])
    spec = state_of(explorer)["spec"]
    assert [len(panel["curves"]) for panel in spec["panels"]] == [2, 2, 5]
    names = {spec["parameters"][slider["index"]] for slider in spec["sliders"]}
    assert names == {"Pi_B", "Pi_M", "b_1", "beta_1", "beta_2", "d_B", "mu_B", "mu_M"}


def test_two_compartments_of_one_kind_differ_in_a_panel():
    model = Model([Flow("I_1", "I_2", "k*I_1"), Flow("I_2", "I_3", "k*I_2")], [])
    (panel,) = state_of(hv.explore(model, {"k": 1}, {"I_1": 1}, [0, 5]))["spec"]["panels"]
    assert panel["curves"][0]["colour"] == KINDS["i"].colour
    for feature in ("colour", "dashes"):
        assert len({curve[feature] for curve in panel["curves"]}) == 3


def test_names_show_as_symbols_and_never_reach_the_script():
    names = ["lambda_h1", "μ_v", "Pi", "varepsilon", "alert"]
    model = Model([Flow("window", None, "*".join([*names, "window"]))], [])
    state = state_of(hv.explore(model, dict.fromkeys(names, 1), {"window": 1}, [0, 1]))
    shown = {slider["name"] for slider in state["spec"]["sliders"]}
    assert shown == {"λ h1", "μ v", "Π", "ε", "alert"}
    renamed = Model([Flow("x", None, "a*b*c*d*e*x")], [])
    other = hv.explore(renamed, dict.fromkeys("abcde", 1), {"x": 1}, [0, 1])
    assert state["_esm"] == state_of(other)["_esm"]


@pytest.mark.parametrize("log", [False, True])
def test_the_picture_shows_the_compartments_that_are_not_hidden(log):
    data, metadata = explore(hidden=["S"], log=log)._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in data
    assert metadata["image/png"]["alt"].endswith("I starts at 1 and ends at 667. R0 is 3.")
    pixels = imread(io.BytesIO(base64.b64decode(data["image/png"])))[..., :3]
    drawn = {kind: (abs(pixels - to_rgb(KINDS[kind].colour)) < 0.01).all(axis=2) for kind in "si"}
    assert drawn["i"].sum() > 500 and not drawn["s"].any()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model": "SIS"}, "needs a Model"),
        ({"values": {"beta": 0.3}}, "No value for 'gamma'"),
        ({"initial": {"S": -1}}, "'S' is negative"),
        ({"times": [0]}, "a first and a last time"),
        ({"times": [0, 5, 2]}, "must increase"),
        ({"sliders": BETA}, "`sliders` must be a list"),
        ({"sliders": ["beta"]}, "'beta' is no slider"),
        ({"sliders": [BETA, BETA]}, "two sliders for 'beta'"),
        ({"sliders": [Slider("betta", "", 0, 1)]}, "'betta'. Did you mean 'beta'"),
        ({"sliders": [Slider("N", "", 0, 1)]}, "'N' is defined in `where`"),
        ({"sliders": [Slider("I", "", -1, 1)]}, "'I' must not go below 0"),
        ({"sliders": [Slider("beta", "", 0.5, 1)]}, "'beta' is 0.3, outside"),
        ({"sliders": [BETA], "presets": {"Big": {"beta": 2}}}, "2 in the preset 'Big', outside"),
        ({"sliders": [BETA], "presets": {"S": {"beta": hv.Schedule({0: 1})}}}, "a Schedule in"),
        ({"presets": {"Late": {"beta": hv.Schedule({9: 1})}}}, "starts at time 9"),
        ({"presets": {"Slip": {"gama": 1}}}, "'Slip'.*Did you mean 'gamma'"),
        ({"presets": {"Text": {"gamma": "1"}}}, "'Text'.*'gamma' must be one number"),
        ({"presets": {"Flat": 3}}, r"presets\['Flat'\]` must map"),
        ({"presets": {"": {}}}, "needs a name"),
        ({"panels": {"People": ["S", "Z"]}}, "no compartment 'Z'"),
        ({"panels": {"People": "S"}}, "'People' must be a list"),
        ({"panels": {"People": []}}, "'People' has no compartment"),
        ({"panels": {}}, "at least one panel"),
        ({"hidden": ["Z"]}, "no compartment 'Z'"),
    ],
)
def test_a_slip_is_named(changes, message):
    with pytest.raises(hv.ModelError, match=message):
        explore(**changes)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("Rate", 1, 1), "must rise"),
        (("Rate", 0, np.inf), "must be finite"),
        (("Rate", 0, 1), "must start above 0"),
        ((0, 1, 2), "label .* must be text"),
    ],
)
def test_a_bad_slider_is_refused_at_once(arguments, message):
    with pytest.raises(hv.ModelError, match=message) as error:
        Slider("beta", *arguments, log=True)
    assert "'beta'" in str(error.value)


def test_on_colab_an_explorer_names_the_widget_manager(monkeypatch):
    output = SimpleNamespace(enable_custom_widget_manager=lambda: None)
    output._widgets = SimpleNamespace(_installed_url="the manager")
    monkeypatch.setitem(sys.modules, "google.colab.output", output)
    decay = hv.Model([hv.Flow("X", None, "k*X")], [])
    _, metadata = hv.explore(decay, {"k": 1}, {"X": 1}, [0, 1])._repr_mimebundle_()
    manager = {"colab": {"custom_widget_manager": {"url": "the manager"}}}
    assert metadata["application/vnd.jupyter.widget-view+json"] == manager
