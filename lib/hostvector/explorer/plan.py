"""Check the arguments of `explore`, and decide what the explorer shows."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from ..core.errors import ModelError, suggestion
from ..core.inputs import Values, by_name, check_compartment_names, number, state_array
from ..core.language import tr
from ..core.parsing import spelt_as
from ..core.schedule import Schedule
from ..display.colours import KINDS, OTHERS, Look, looks
from ..model import Model, system_of
from .sliders import Slider, default_sliders

Case = dict[str, Any]  # every parameter's value, then every compartment's initial value


@dataclass(frozen=True)
class View:
    """How the curves are shown. `panels` maps a title to its compartments and their looks."""

    panels: dict[str, dict[str, Look]]
    hidden: list[str]
    log: bool
    time_label: str


def checked_cases(model: Model, values: Values, initial: Values, presets: Any) -> dict[str, Case]:
    """The default case under the name '', and then each preset, written out in full."""
    names = system_of(model).names
    default = _case(model, by_name(values, "values", names) | by_name(initial, "initial", names))
    cases = {"": default}
    for title, changes in by_name({} if presets is None else presets, "presets").items():
        if not title.strip():
            raise ModelError("A preset needs a name, for its button.")
        changes = by_name(changes, f"presets[{title!r}]", names)
        try:
            cases[title] = _case(model, default | changes)
        except ModelError as error:
            raise ModelError(f"In the preset {title!r}: {error}") from None
    return cases


def _case(model: Model, given: Values) -> Case:
    for name in given:
        _check_adjustable(model, name)
    start = {name: given.get(name, 0) for name in model.compartments}
    case: Case = {name: given[name] for name in model.parameters}
    for name, value in case.items():
        if not isinstance(value, Schedule):
            case[name] = number(value, f"The value of {name!r}")
    return case | dict(zip(start, state_array(system_of(model), start).tolist(), strict=True))


def _check_adjustable(model: Model, name: str) -> None:
    known = [*model.parameters, *model.compartments]
    if name in model.where:
        raise ModelError(f"{name!r} is defined in `where`, so it takes no value.")
    if name not in known:
        raise ModelError(
            f"The model has no parameter or compartment {name!r}. {suggestion(name, known)}"
        )


def checked_sliders(model: Model, sliders: Any, cases: dict[str, Case]) -> list[Slider]:
    if sliders is None:
        values = {name: cases[""][name] for name in model.parameters}
        initial = {name: cases[""][name] for name in model.compartments}
        return default_sliders(model, values, initial, cases.values())
    sliders = _list(sliders, "`sliders`")
    for i, slider in enumerate(sliders):
        if not isinstance(slider, Slider):
            raise ModelError(f"{slider!r:.80} is no slider. Write Slider(name, label, low, high).")
        name = spelt_as(slider.name, system_of(model).names)
        sliders[i] = replace(slider, name=name)
        _check_adjustable(model, name)
        if any(other.name == name for other in sliders[:i]):
            raise ModelError(f"There are two sliders for {name!r}.")
        if name in model.compartments and slider.low < 0:
            raise ModelError(f"The slider for the compartment {name!r} must not go below 0.")
        for title, case in cases.items():
            where = f" in the preset {title!r}" if title else ""
            if isinstance(case[name], Schedule):
                raise ModelError(f"{name!r} follows a Schedule{where}, so it can have no slider.")
            if not slider.low <= case[name] <= slider.high:
                raise ModelError(
                    f"{name!r} is {case[name]:.15g}{where}, outside its slider's range of "
                    f"{slider.low:.15g} to {slider.high:.15g}. Widen the range."
                )
    return sliders


def checked_view(model: Model, panels: Any, hidden: Any, log: bool, time_unit: str) -> View:
    shown = {}
    for title, names in by_name(
        _populations(model) if panels is None else panels, "panels"
    ).items():
        names = [str(name) for name in _list(names, f"The panel {title!r}")]
        check_compartment_names(system_of(model), names)
        if not names:
            raise ModelError(f"The panel {title!r} has no compartment.")
        shown[title] = _distinct_looks(model, names)
    if not shown:
        raise ModelError("`panels` needs at least one panel.")
    hidden = [str(name) for name in _list(hidden, "`hidden`")]
    check_compartment_names(system_of(model), hidden)
    label = tr("Time (days)") if time_unit == "days" else tr("Time ({unit})", unit=time_unit)
    return View(shown, hidden, bool(log), label if time_unit else tr("Time"))


def _list(given: Any, what: str) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise ModelError(f"{what} must be a list, such as [{given!r:.80}].")
    return list(given)


def _populations(model: Model) -> dict[str, list[str]]:
    panels: dict[str, list[str]] = {}
    for members in system_of(model).populations:
        names = [model.compartments[i] for i in members]
        subscripts = "".join({name.partition("_")[2].lower() for name in names})
        title = {"h": tr("Hosts"), "v": tr("Vectors")}.get(subscripts)
        if title is None or title in panels:
            title = ", ".join(names) if len(names) < 6 else f"{names[0]}, …, {names[-1]}"
        panels[title] = names
    return panels


def _distinct_looks(model: Model, names: list[str]) -> dict[str, Look]:
    """The book's look for each compartment, or a spare one where the panel has it already."""
    usual, pool = looks(model.compartments), [*OTHERS, *KINDS.values()]
    mixed = [Look(a.colour, b.dashes) for b in pool for a in pool if a != b]
    spare = [look for look in [*pool, *mixed] if look not in [usual[name] for name in names]]
    result: dict[str, Look] = {}
    for name in dict.fromkeys(names):
        result[name] = spare.pop(0) if usual[name] in result.values() and spare else usual[name]
    return result
