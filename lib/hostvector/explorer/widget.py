"""`explore`: ipywidgets sliders, joined in the browser to a widget that solves and draws."""

import base64
import html
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import anywidget
import ipywidgets
import numpy as np
import traitlets
from IPython.core.getipython import get_ipython
from IPython.display import publish_display_data

from ..core.errors import ModelError
from ..core.flows import Infection
from ..core.inputs import Values, time_array
from ..core.language import tr, translatable
from ..core.numerals import numeral
from ..core.schedule import Schedule, pieces
from ..core.typesetting import latex, with_marks
from ..model import Model, system_of
from .picture import picture
from .plan import Case, View, checked_cases, checked_sliders, checked_view
from .script import module, static
from .sliders import Slider, stops
from .words import words

VIEW = "application/vnd.jupyter.widget-view+json"
DEFAULT_CASE = translatable("the default case")


def explore(
    model: Model,
    values: Values,
    initial: Values,
    times: Any,
    *,
    sliders: Iterable[Slider] | None = None,
    presets: Mapping[str, Values] | None = None,
    panels: Mapping[str, Iterable[str]] | None = None,
    hidden: Iterable[str] = (),
    log: bool = False,
    time_unit: str = "days",
    reference: str = DEFAULT_CASE,
) -> "Explorer":
    """Sliders, curves and R0 for a model, from the first of `times` to the last.

    `presets` maps a button's name to the parameters and initial values that it changes.
    `panels` maps a title to its compartments, of which those in `hidden` start switched off.
    `reference` names the faint curves, which stay at `values` and `initial`.
    """
    if not isinstance(model, Model):
        raise ModelError(f"`explore` needs a Model first; got {model!r:.80}.")
    times = time_array(times)
    if len(times) < 2:
        raise ModelError("`times` needs a first and a last time, such as [0, 100].")
    # Closer at the start, where a long run has its first outbreak.
    dense = times[0] + (times[-1] - times[0]) * np.linspace(0, 1, 3001) ** 2
    run = model.simulate(values, initial, np.unique(dense))
    cases = checked_cases(model, values, initial, presets)
    sliders = checked_sliders(model, sliders, cases)
    view = checked_view(model, panels, hidden, log, time_unit)
    for case in cases.values():
        if any(isinstance(value, Schedule) for value in case.values()):
            # Refuses a Schedule that starts late.
            model.simulate({name: case[name] for name in model.parameters}, initial, times[:1])
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "R0 is 0")  # the browser says so
            r0 = model.r0(values, initial)
    except ModelError:
        r0 = None  # the browser says why
    spec = _spec(model, cases, sliders, view, times[[0, -1]].tolist())
    spec["reference"] = tr(DEFAULT_CASE) if reference == DEFAULT_CASE else str(reference)
    return Explorer(model, list(cases.values()), sliders, spec, picture(run, view, r0))


class _Charts(anywidget.AnyWidget):
    """Has a trait `stop_0`, `stop_1`, ... for the position of each slider."""

    _css = static("explorer.css")
    spec = traitlets.Dict().tag(sync=True)
    case = traitlets.Int(0).tag(sync=True)  # gives whatever has no slider
    typed = traitlets.Dict().tag(sync=True)  # a slider's number: [its stop, the value typed there]


class Explorer(ipywidgets.VBox):
    """What `explore` returns. `values` and `initial` follow the reader's sliders and presets."""

    def __init__(
        self,
        model: Model,
        cases: Sequence[Case],
        sliders: Sequence[Slider],
        spec: dict[str, Any],
        stand_in: tuple[bytes, str],
    ) -> None:
        self._model, self._cases, self._stand_in = model, cases, stand_in
        self._charts = _Charts(spec=spec, _esm=module(system_of(model)))
        self._sliders, rows = {}, []
        for i, (slider, shown) in enumerate(zip(sliders, spec["sliders"], strict=True)):
            index = shown["stops"].index(cases[0][slider.name])
            options = list(zip(shown["texts"], shown["stops"], strict=True))
            control = ipywidgets.SelectionSlider(options=options, index=index, readout=False)
            self._charts.add_traits(**{f"stop_{i}": traitlets.Int(index).tag(sync=True)})
            ipywidgets.jslink((control, "index"), (self._charts, f"stop_{i}"))
            self._sliders[slider.name] = control
            rows.append(ipywidgets.VBox([_label(slider), control]).add_class("hv-slider"))
        super().__init__([self._charts, ipywidgets.Box(rows).add_class("hv-sliders")])
        self.add_class("hv-explorer")

    @property
    def values(self) -> dict[str, Any]:
        """The value of every parameter, as the reader has set it."""
        return self._current(self._model.parameters)

    @property
    def initial(self) -> dict[str, float]:
        """The initial value of every compartment, as the reader has set it."""
        return self._current(self._model.compartments)

    def _current(self, names: Sequence[str]) -> dict[str, Any]:
        case = dict(self._cases[self._charts.case])
        for i, (name, control) in enumerate(self._sliders.items()):
            stop, typed = self._charts.typed.get(str(i), (None, None))
            case[name] = float(typed) if stop == control.index else control.value
        return {name: case[name] for name in names}

    @property
    def _ipython_display_(self) -> Callable[[], None] | None:
        """None unless JupyterLab ran the cell, which alone reports its deleted cells."""
        request = getattr(get_ipython(), "parent_header", {}).get("metadata", {})
        return self._display_in_jupyterlab if "deletedCells" in request else None

    def _display_in_jupyterlab(self) -> None:
        """JupyterLab shows an error for a widget without a kernel, and not its picture."""
        data, metadata = self._repr_mimebundle_()
        note = tr("This picture shows the default values. For sliders, run the cells up to here.")
        style = f"<style>{static('jupyterlab.css')}</style>"
        markup = f'{style}<div class="hv-picture-note">{html.escape(note)}</div>'
        publish_display_data({kind: data[kind] for kind in (VIEW, "text/plain")})
        publish_display_data({"text/html": markup, "text/plain": note})
        publish_display_data({"image/png": data["image/png"]}, metadata)

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        png, alt = self._stand_in
        view = {"version_major": 2, "version_minor": 0, "model_id": self.model_id}
        data = {"text/plain": repr(self), VIEW: view}
        _, for_colab = self._charts._repr_mimebundle_() or ({}, {})  # it names a widget manager
        metadata = for_colab | {"image/png": {"alt": alt}}
        return data | {"image/png": base64.b64encode(png).decode()}, metadata

    def __repr__(self) -> str:
        return f"<Explorer of {', '.join(self._model.compartments)}>"


def _spec(
    model: Model, cases: dict[str, Case], sliders: list[Slider], view: View, span: list[float]
) -> dict[str, Any]:
    """All that the script needs besides the equations, as plain data."""
    system = system_of(model)
    flows = [[isinstance(f, Infection), f.source, f.target, f.rate] for f in model.flows]
    return {
        # With these, a saved notebook is enough to check its explorers against Python.
        "source": {"flows": flows, "where": model.where},
        "parameters": list(model.parameters),
        "compartments": list(model.compartments),
        "infected": system.infected_indices,
        "usesTime": system.uses_time,
        "infects": any(isinstance(flow, Infection) for flow in model.flows),
        "span": span,
        "cases": [
            {
                "title": title,
                "values": [
                    _steps(v, span) if isinstance(v, Schedule) else v for v in case.values()
                ],
            }
            for title, case in cases.items()
        ],
        "sliders": [_slider_spec(slider, list(cases.values())) for slider in sliders],
        "panels": [
            {
                "title": title,
                "curves": [
                    {"index": model.compartments.index(name), "symbol": _symbol(name)}
                    | {"hidden": name in view.hidden, **look._asdict()}
                    for name, look in looks.items()
                ],
            }
            for title, looks in view.panels.items()
        ],
        "log": view.log,
        "timeLabel": view.time_label,
        "symbols": [_symbol(name) for name in cases[""]],
        "words": words(),
    }


def _steps(schedule: Schedule, span: list[float]) -> dict[str, list[float]]:
    """Every step within the span, so that the script need know nothing of periods."""
    steps = {begin: now["x"] for begin, _, now in pieces({"x": schedule}, *span)}
    return {"times": list(steps), "values": list(steps.values())}


def _slider_spec(slider: Slider, cases: Sequence[Case]) -> dict[str, Any]:
    values = stops(slider, [case[slider.name] for case in cases])
    for digits in range(4, 18):
        texts = [numeral(value, digits) for value in values]
        if len(set(texts)) == len(texts):
            break
    return {
        "index": list(cases[0]).index(slider.name),
        "name": " ".join([slider.label, *_symbol(slider.name)]).strip(),
        "unit": slider.unit,
        "stops": values,
        "texts": texts,
    }


def _label(slider: Slider) -> ipywidgets.HTML:
    label, unit, stem, subscript = map(
        html.escape, (slider.label, slider.unit, *_symbol(slider.name))
    )
    unit = f' <span class="hv-unit">({unit})</span>' if unit else ""
    return ipywidgets.HTML(f"{label} <var>{stem}<sub>{subscript}</sub></var>{unit}")


def _symbol(name: str) -> tuple[str, str]:
    """The stem and the subscript of a name as the book prints it, in Unicode: ('μ', 'h')."""

    def greek(command: re.Match[str]) -> str:
        size = "CAPITAL" if command[1].istitle() else "SMALL"
        with suppress(KeyError):
            return unicodedata.lookup(
                f"GREEK {size} LETTER {command[1].upper().replace('MB', 'M')}"
            )
        return ""  # such as a font's name

    text = re.sub(r"\\(?:var)?([A-Za-z]+)", greek, with_marks(latex(name)).replace(r"\mathit", ""))
    stem, _, subscript = text.partition("_{")
    return re.sub(r"[{}\\]", "", stem), re.sub(r"[{}]", "", subscript)
