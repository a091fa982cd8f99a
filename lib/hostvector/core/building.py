"""Make a `System` from what a reader gives: flows, equations, or another system and more flows."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from .errors import ModelError, suggestion
from .flows import Flow
from .from_equations.pairing import recover_flows
from .inputs import by_name
from .parsing import check_name, names_in, parse, respelt, spelt_as
from .system import System, signed_rates
from .typesetting import rate_text


def from_flows(flows: Any, infected: Any, where: Any) -> System:
    flows, where = _flows(flows), _texts(where or {}, "where")
    spellings = _spellings([*_classes(flows), *where], [*_rates(flows), *where.values()])
    return System(_respelt_flows(flows, spellings), _names(infected), _respelt(where, spellings))


def from_equations(equations: Any, new_infections: Any, infected: Any, where: Any) -> System:
    equations, where = _texts(equations, "equations"), _texts(where or {}, "where")
    new_infections = _texts(new_infections, "new_infections", equations)
    parts = equations, new_infections, where
    spellings = _spellings([*equations, *where], [text for part in parts for text in part.values()])
    equations, new_infections, where = (_respelt(part, spellings) for part in parts)
    written = {check_name(name, "a compartment"): [(1, text)] for name, text in equations.items()}
    for name in new_infections:
        if name not in equations:
            raise ModelError(
                f"`new_infections` lists {name!r}, but `equations` has no such compartment. "
                + suggestion(name, equations)
            )
    infected = [spelt_as(name, equations) for name in _names(infected)]
    System([], infected, where, written)  # refuses what is too large or misnamed, before the work
    flows, doubts = recover_flows(equations, new_infections, infected, where)
    return System(flows, infected, where, written, doubts)


def with_flows(system: System, flows: Any) -> System:
    more = _flows(flows)
    more = _respelt_flows(more, _spellings([*system.names, *_classes(more)], _rates(more)))
    written = {name: list(texts) for name, texts in system.written.items()}
    for name, texts in signed_rates(more if written else ()).items():
        written.setdefault(name, []).extend(texts)
    return System([*system.flows, *more], system.infected, system.where, written, system.doubts)


def _flows(flows: Any) -> list[Flow]:
    items = list(flows) if isinstance(flows, Iterable) else [flows]
    for item in items:
        if not isinstance(item, Flow):
            raise ModelError(f"{item!r:.80} is no flow. Write Flow(source, target, rate).")
    return items


def _names(infected: Any) -> list[str]:
    if isinstance(infected, str) or not isinstance(infected, Iterable):
        raise ModelError(f"`infected` must be a list of compartments, such as [{infected!r}].")
    return sorted(infected) if isinstance(infected, set | frozenset) else list(infected)


def _texts(given: Any, argument: str, known: Collection[str] = ()) -> dict[str, str]:
    """SymPy expressions and numbers pass for text, so that one model's equations make another."""
    texts = {name: rate_text(value) for name, value in by_name(given, argument, known).items()}
    for text in texts.values():
        parse(text)
    return texts


def _classes(flows: Iterable[Flow]) -> list[str]:
    return [end for flow in flows for end in (flow.source, flow.target) if end is not None]


def _rates(flows: Iterable[Flow]) -> list[str]:
    return [flow.rate for flow in flows]


def _spellings(declared: Iterable[str], texts: Iterable[str]) -> dict[str, str]:
    """The names in `texts` that are other spellings of a declared name, or of one another.

    Parameters such as ϕ and φ stay two, but the micro sign is the letter μ.
    """
    known, used = set(declared), {name for text in texts for name in names_in(text)}
    if all(name.isascii() for name in known | used):
        return {}
    spellings = {name: spelt_as(name, known) for name in used}
    for name in used - known:
        if (greek := name.replace("\N{MICRO SIGN}", "\N{GREEK SMALL LETTER MU}")) != name:
            spellings[name] = spellings.get(greek, spellings[name])
    return {name: spelling for name, spelling in spellings.items() if name != spelling}


def _respelt(texts: Mapping[str, str], spellings: Mapping[str, str]) -> dict[str, str]:
    return {name: respelt(text, spellings) for name, text in texts.items()}


def _respelt_flows(flows: list[Flow], spellings: Mapping[str, str]) -> list[Flow]:
    return [replace(f, rate=respelt(f.rate, spellings)) for f in flows] if spellings else flows
