"""The system of differential equations that a list of flows stands for."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from .compiling import Compiled, compiled
from .derivatives import derivatives
from .errors import ModelError, check_compartment, suggestion
from .flows import Doubt, Flow, Infection
from .parsing import TIME, check_name, names_in, parse, spelt_as
from .summands import split

MAX_COMPARTMENTS = 200
MAX_FLOWS = 2_000

Array = NDArray[np.float64]
SignedText = tuple[int, str]


class System:
    """A checked model in symbols, and the numerical functions compiled from it on first use.

    `written` gives right-hand sides as text for a model that was given as equations. They
    take the place of the sum of the flows, which they equal; `doubts` are what they leave open.
    """

    def __init__(
        self,
        flows: Sequence[Flow],
        infected: Sequence[str],
        where: Mapping[str, str],
        written: Mapping[str, Sequence[SignedText]] | None = None,
        doubts: Sequence[Doubt] | None = None,
    ) -> None:
        self.flows, self.infected, self.where = tuple(flows), tuple(infected), dict(where)
        self.written = {name: tuple(texts) for name, texts in (written or {}).items()}
        ends = [end for flow in flows for end in (flow.source, flow.target) if end is not None]
        self.compartments = tuple(dict.fromkeys([*self.written, *ends]))
        self._check()
        self.definitions = resolve(self.where)

        texts = [*(flow.rate for flow in flows), *self.where.values()]
        texts += [text for parts in self.written.values() for _, text in parts]
        names = {name for text in texts for name in names_in(text)}
        self.parameters = tuple(sorted(names - {*self.compartments, *self.where}))
        self.names = frozenset([*self.compartments, *self.where, *self.parameters])
        self.states = [sp.Symbol(name) for name in self.compartments]
        self.constants = [sp.Symbol(name) for name in self.parameters]
        self.infected_indices = [self.compartments.index(name) for name in self.infected]
        self.rates = [parse(flow.rate, self.definitions) for flow in flows]
        self.rhs = self.right_hand_sides(self.definitions)
        self.uses_time = any(rhs.has(TIME) for rhs in self.rhs)
        self.doubts = tuple(self._strays() if doubts is None else doubts)

    @property
    def definition(self) -> tuple[Any, ...]:
        """The arguments that make this system again."""
        return self.flows, self.infected, self.where, self.written, self.doubts

    def __reduce__(self) -> tuple[Any, ...]:
        return System, self.definition

    def _check(self) -> None:
        if (
            len(self.compartments) > MAX_COMPARTMENTS
            or max(len(self.flows), len(self.where)) > MAX_FLOWS
        ):
            raise ModelError(
                f"The model is past the size limit of {MAX_COMPARTMENTS} compartments, "
                f"{MAX_FLOWS} flows and {MAX_FLOWS} `where` entries."
            )
        if not self.compartments:
            raise ModelError("A model needs at least one flow.")
        for name in self.infected:
            if name not in self.compartments:
                raise ModelError(
                    f"`infected` lists {name!r}, but no flow of the model touches such a "
                    f"compartment. {suggestion(name, self.compartments)}"
                )
            if self.infected.count(name) > 1:
                raise ModelError(f"`infected` lists {name!r} twice.")
        for flow in self.flows:
            if isinstance(flow, Infection) and flow.target not in self.infected:
                raise ModelError(
                    f"The infection {flow.rate!r} leads to {flow.target!r}, "
                    "which `infected` does not list."
                )
        for name in self.where:
            if name in self.compartments:
                raise ModelError(
                    f"{name!r} is both a compartment and an entry of `where`. Rename one."
                )

    def right_hand_sides(self, definitions: Mapping[str, sp.Expr]) -> list[sp.Expr]:
        parts = signed_rates(self.flows) if not self.written else self.written
        return [
            sp.Add(*(sign * parse(text, definitions) for sign, text in parts.get(name, ())))
            for name in self.compartments
        ]

    def rate_between(self, source: str | None, target: str | None) -> sp.Expr:
        """The sum of the flows from `source` to `target`, for a call that counts them."""
        source, target = (end and spelt_as(end, self.names) for end in (source, target))
        for end in (source, target):
            if end is not None:
                check_compartment(end, self.compartments)
        self.require_flows(f"Counting from {source!r} to {target!r}", (source, target))
        pairs = [(flow.source, flow.target) for flow in self.flows]
        if (source, target) not in pairs:
            near = [pair for pair in pairs if {source, target} & {*pair} - {None}] or pairs
            listed = ", ".join(map(repr, dict.fromkeys(near)))
            raise ModelError(f"No flow leads from {source!r} to {target!r}. There are {listed}.")
        rates = zip(pairs, self.rates, strict=True)
        return sp.Add(*(rate for pair, rate in rates if pair == (source, target)))

    def require_flows(self, what: str, pair: tuple[str | None, str | None] | None = None) -> None:
        """Refuse `what` if the model's equations leave its flows, or those of `pair`, in doubt."""
        for doubt in self.doubts:
            if pair is None or {*pair} - {None} <= {*doubt.compartments}:
                raise ModelError(
                    f"{what} needs the model's flows, and its equations do not fix "
                    f"{doubt.question}. Write the model as a list of flows."
                )

    def _strays(self) -> Iterator[Doubt]:
        """An earlier release stored no doubts, and could give a flow the wrong source."""
        for flow, rate in zip(self.flows, self.rates, strict=True) if self.written else ():
            if flow.source and flow.target and not rate.has(sp.Symbol(flow.source)):
                yield Doubt(self.compartments, f"where {flow.rate!r} leads from")

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix:
        return derivatives(self.rhs, self.states)

    @cached_property
    def transmission(self) -> sp.ImmutableMatrix:
        """The derivatives of new infections by the infected compartments: F, at any state."""
        new = dict.fromkeys(self.infected, sp.S.Zero)
        for flow, rate in zip(self.flows, self.rates, strict=True):
            if isinstance(flow, Infection):
                new[str(flow.target)] += rate
        return derivatives(list(new.values()), [self.states[i] for i in self.infected_indices])

    @cached_property
    def links(self) -> NDArray[np.bool_]:
        """links[i, j] says whether some flow leads from compartment i to compartment j."""
        index = {name: i for i, name in enumerate(self.compartments)}
        links = np.zeros((len(index), len(index)), dtype=bool)
        for flow in self.flows:
            if flow.source is not None and flow.target is not None:
                links[index[flow.source], index[flow.target]] = True
        return links

    @cached_property
    def populations(self) -> list[list[int]]:
        """The compartments, grouped so that individuals move only within a group."""
        count, labels = connected_components(self.links, directed=False)
        return [np.flatnonzero(labels == label).tolist() for label in range(count)]

    def compile(self, expressions: Sequence[sp.Expr], module: str = "math") -> Compiled:
        """A function of (t, y, p) that returns a list: of numbers, or with "numpy" of arrays."""
        return compiled(expressions, self.states, self.constants, module)

    def compile_matrix(self, matrix: sp.MatrixBase) -> Compiled:
        """The same for a matrix, of which only the entries that are not zero are computed."""
        entries = {i * matrix.cols + j: entry for (i, j), entry in matrix.todok().items()}
        function, shape = self.compile(list(entries.values())), matrix.shape
        places = np.array(list(entries), dtype=int)

        def evaluate(t: float, y: Sequence[float], p: Sequence[float]) -> Array:
            result = np.zeros(shape)
            result.put(places, function(t, y, p))
            return result

        return evaluate

    @cached_property
    def rhs_function(self) -> Compiled:
        return self.compile(self.rhs)

    @cached_property
    def jacobian_function(self) -> Compiled:
        return self.compile_matrix(self.jacobian)

    @cached_property
    def transmission_function(self) -> Compiled:
        return self.compile_matrix(self.transmission)

    def summands(self, expression: sp.Expr) -> list[sp.Expr]:
        """Signed terms that add up to `expression`, with brackets of states multiplied out."""
        return split(expression, lambda bracket: not bracket.free_symbols.isdisjoint(self.states))

    @cached_property
    def _terms(self) -> tuple[Compiled, list[int]]:
        """A function for all the terms, and where each equation's terms begin and end."""
        parts = [self.summands(rhs) or [rhs] for rhs in self.rhs]
        bounds = np.cumsum([0, *map(len, parts)]).tolist()
        return self.compile([term for terms in parts for term in terms], "numpy"), bounds

    def _term_values(self, t: float, y: NDArray[Any], p: Sequence[float]) -> NDArray[Any]:
        function, bounds = self._terms
        terms = np.empty((bounds[-1], *y.shape[1:]), dtype=y.dtype)
        with np.errstate(all="ignore"):
            for i, term in enumerate(function(t, y, np.asarray(p))):
                terms[i] = term
        return terms

    def gains_and_losses(
        self, y: NDArray[Any], p: Sequence[float], nan: float = np.nan
    ) -> NDArray[Any]:
        """The sums of the positive and of the negative terms of each equation, both as sizes.

        `y` has one row for each compartment and any further axes, and may be complex. A term
        such as 0/0 counts as `nan`.
        """
        terms = self._term_values(0.0, y, p)
        terms[np.isnan(terms)] = nan
        with np.errstate(all="ignore"):
            losses = np.where(terms.real < 0, -terms, 0)
            return np.add.reduceat([terms + losses, losses], self._terms[1][:-1], axis=1)

    def rhs_at(self, t: float, y: Sequence[float], p: Sequence[float]) -> Any:
        """`rhs_function`, but a flow of 0/0, in a population that is empty, is no flow."""
        try:
            return self.rhs_function(t, y, p)
        except ZeroDivisionError:
            terms = self._term_values(t, np.array(y), p)
            if np.isinf(terms).any():
                raise
            return np.add.reduceat(np.nan_to_num(terms), self._terms[1][:-1])

    def jacobian_at(self, t: float, y: Sequence[float], p: Sequence[float]) -> Array:
        """`jacobian_function`, taken just beside a state at which it divides by zero."""
        try:
            return self.jacobian_function(t, y, p)
        except ZeroDivisionError:
            return self.jacobian_function(t, [max(value, 1e-100) for value in y], p)


def signed_rates(flows: Iterable[Flow]) -> dict[str, list[SignedText]]:
    """The rates that each compartment gains (+1) and loses (-1)."""
    parts: dict[str, list[SignedText]] = {}
    for flow in flows:
        for end, sign in ((flow.source, -1), (flow.target, +1)):
            if end is not None:
                parts.setdefault(end, []).append((sign, flow.rate))
    return parts


def resolve(where: Mapping[str, str]) -> dict[str, sp.Expr]:
    """The entries of `where`, each written without the others."""
    for name, text in where.items():
        check_name(name, "an entry of `where`")
        parse(text)
    needs = {name: [n for n in names_in(text) if n in where] for name, text in where.items()}
    definitions: dict[str, sp.Expr] = {}
    try:
        for name in TopologicalSorter(needs).static_order():
            definitions[name] = parse(where[name], definitions)
    except CycleError as error:
        circle = " → ".join(map(repr, error.args[1]))
        raise ModelError(f"The entries of `where` go in a circle: {circle}.") from None
    return definitions
