"""Make a `System` from what a reader gives: flows, equations, or another system and more flows."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from .errors import ModelError, suggestion
from .flows import Flow
from .from_equations.pairing import recover_flows
from .inputs import by_name
from .parsing import check_name, folded, names_in, parse, respelt, spelt_as
from .similar_names import warn_of_similar_names
from .system import System, signed_rates
from .typesetting import rate_text


def from_flows(flows: Any, infected: Any, where: Any) -> System:
    flows, where = _flows(flows), _texts(where or {}, "where")
    spellings = _spellings([*_compartments(flows), *where], [*_rates(flows), *where.values()])
    flows = _respelt_flows(flows, spellings)
    infected = [spelt_as(name, {*_compartments(flows)}) for name in _names(infected)]
    system = System(flows, infected, _respelt(where, spellings))
    warn_of_similar_names(system)
    return system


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
    system = System(flows, infected, where, written, doubts)
    warn_of_similar_names(system)
    return system


def with_flows(system: System, flows: Any) -> System:
    more = _flows(flows)
    more = _respelt_flows(more, _spellings([*system.names, *_compartments(more)], _rates(more)))
    written = {name: list(texts) for name, texts in system.written.items()}
    for name, texts in signed_rates(more if written else ()).items():
        written.setdefault(name, []).extend(texts)
    larger = System([*system.flows, *more], system.infected, system.where, written, system.doubts)
    warn_of_similar_names(larger, seen=system.names)
    return larger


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


def _compartments(flows: Iterable[Flow]) -> list[str]:
    return [end for flow in flows for end in (flow.source, flow.target) if end is not None]


def _rates(flows: Iterable[Flow]) -> list[str]:
    return [flow.rate for flow in flows]


def _spellings(declared: Sequence[str], texts: Iterable[str]) -> dict[str, str]:
    """The names in `texts` that are other spellings of a declared name, or of one another.

    Parameters such as ϕ and φ stay two, but the micro sign is the letter μ, and Ŝ is one name
    whether it is typed as one character or two.
    """
    known, used = set(declared), {name for text in texts for name in names_in(text)}
    if all(name.isascii() for name in known | used):
        return {}
    spellings = {name: spelt_as(name, known) for name in used}
    for name in used - known:
        if (greek := name.replace("\N{MICRO SIGN}", "\N{GREEK SMALL LETTER MU}")) != name:
            spellings[name] = spellings.get(greek, spellings[name])
    first: dict[str, str] = {}
    for name in [*declared, *sorted(used)]:
        spelling = spellings.get(name, name)
        spellings[name] = first.setdefault(folded(str(spelling), "NFC"), spelling)
    return {name: spelling for name, spelling in spellings.items() if name != spelling}


def _respelt(texts: Mapping[str, str], spellings: Mapping[str, str]) -> dict[str, str]:
    return {name: respelt(text, spellings) for name, text in texts.items()}


def _respelt_flows(flows: list[Flow], spellings: Mapping[str, str]) -> list[Flow]:
    def respelt_flow(flow: Flow) -> Flow:
        source, target = (end and spellings.get(end, end) for end in (flow.source, flow.target))
        return replace(flow, source=source, target=target, rate=respelt(flow.rate, spellings))

    return list(map(respelt_flow, flows)) if spellings else flows
