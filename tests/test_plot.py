"""The plots that the chapters share."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

from hostvector import Flow, Model, plot
from hostvector.papers import west_nile, zika


@pytest.fixture(autouse=True)
def style():
    with plt.rc_context():
        plot.use_style()
        yield
    plt.close("all")


@pytest.mark.parametrize("paper", [zika, west_nile])
def test_no_two_curves_differ_by_colour_alone_and_the_legend_covers_none(paper):
    run = paper.model.simulate(paper.parameters, paper.initial, np.linspace(0, 50, 51))
    ax = plot.curves(run, paper.model.compartments)
    plot.legend(ax)
    ax.figure.canvas.draw()
    patterns = {(str(line._unscaled_dash_pattern), line.get_marker()) for line in ax.lines}
    assert len(patterns) == len(run)
    assert not ax.figure.legends[0].get_window_extent().overlaps(ax.get_window_extent())


def test_a_legend_never_shows_one_swatch_twice():
    run = zika.model.simulate(zika.parameters, zika.initial, np.linspace(0, 50, 51))
    left, right = plot.panels(["People", "Mosquitoes"])
    plot.curves(run, ["s_h", "i_h", "r_h"], left)
    plot.curves(run, ["s_v", "i_v"], right)
    for label, dashes in [("short", (2, 2)), ("long", (8, 2))]:
        right.axhline(0, color="k", linestyle=(0, dashes), label=label)
    plot.legend([left, right])
    labels = [text.get_text() for text in left.figure.legends[0].texts]
    plain = [label.translate(str.maketrans("", "", "${}")) for label in labels]
    assert plain == ["s_h, s_v", "i_h, i_v", "r_h", "short", "long"]


def test_a_kind_of_compartment_has_one_colour():
    colours = [plot.line_style(name)["color"] for name in ["I_h", "i_v", "B_i", "S_h", "M_u"]]
    assert colours[0] == colours[1] == colours[2] != colours[3] == colours[4]


def test_a_vector_field_points_the_way_that_the_model_moves():
    model = Model([Flow(None, "X", "Z"), Flow("Y", None, "Y"), Flow("Z", None, "0")], [])
    ax = plot.vector_field(model, {}, {"X": 1, "Y": 2, "Z": 3}, {"Y": (1, 4), "X": (0, 900)})
    (arrows,) = ax.collections
    assert pytest.approx(-arrows.X / 3) == arrows.U / arrows.V
    assert ax.lines[0].get_xydata().tolist() == [[2, 1]]


@pytest.mark.parametrize(("mathtext", "label"), [(False, "20\u202f000"), (True, r"20\,000")])
def test_tick_labels_set_thousands_apart_by_a_space(mathtext, label):
    with plt.rc_context({"axes.formatter.use_mathtext": mathtext}):
        (ax,) = plot.panels(["Cases"])
        ax.set(yticks=[0.0, 5000.0, 20000.0])
        _, small, large = (tick.get_text() for tick in ax.get_yticklabels())
    assert "5000" in small
    assert label in large
