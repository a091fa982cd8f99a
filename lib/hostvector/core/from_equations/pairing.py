"""Recover the flows of a model that is given as equations, by pairing their terms.

What one compartment loses and others gain is a flow between them. Where the equations allow
more than one such reading, the flows still add up to them, and a `Doubt` records the choice.
"""

from collections.abc import Collection, Iterator, Mapping
from itertools import combinations

import sympy as sp

from ..errors import ModelError, quoted
from ..flows import Doubt, Flow, Infection
from ..parsing import parse, written_terms
from ..summands import split
from ..typesetting import as_text
from .balances import Reading, divides, families, is_loss, is_negative, monomials, readings
from .new_infections import is_part

MOST_RIVALS = 8  # compartments that gain one term, among which every choice is tried


def recover_flows(
    texts: Mapping[str, str],
    new_texts: Mapping[str, str],
    infected: Collection[str],
    where: Mapping[str, str],
) -> tuple[list[Flow], list[Doubt]]:
    """The flows of the reading that is nearest to the printed equations and leaves no doubt."""
    equations = {name: parse(text) for name, text in texts.items()}
    terms = {name: written_terms(text) for name, text in texts.items()}
    new_infections = {name: parse(text) for name, text in new_texts.items()}
    tried = []
    for reading in readings(equations, where):
        strangers = [
            name
            for name, new in new_infections.items()
            if not is_part(new, texts[name], name, infected, reading)
        ]
        if not strangers:
            tried.append(_Pairing(terms, infected, reading).result(new_infections))
            if not tried[-1][1]:
                return tried[-1]
    if tried:
        return tried[0]
    name = strangers[0]
    raise ModelError(
        f"`new_infections` gives {new_texts[name]!r} for {name!r}, but that is no "
        f"part of its equation, {texts[name]!r}. Copy the term as it stands there, "
        "with every factor."
    )


class _Pairing:
    def __init__(
        self, equations: Mapping[str, list[sp.Expr]], infected: Collection[str], reading: Reading
    ) -> None:
        self.infected, self.reading = infected, reading
        self.doubts: list[Doubt] = []
        self.moves: dict[tuple[str | None, str | None], sp.Expr] = {}
        # What is not yet in a flow, by shape and compartment.
        self.left: dict[sp.Expr, dict[str, sp.Expr]] = {}
        # The coefficients of each compartment in the separate terms of its own equation.
        self.per_capita: dict[str, list[sp.Expr]] = {name: [] for name in equations}
        self.drawn_on: set[tuple[sp.Expr, str]] = set()  # by an infection
        self.unexplained: list[tuple[str, sp.Expr]] = []  # infections that found no source
        sides = (sp.Add(*terms).xreplace(reading.definitions) for terms in equations.values())
        used = {symbol for rhs in sides for symbol in rhs.atoms()}
        self.tallies = {name for name in equations if sp.Symbol(name) not in used}
        self.order = {name: i for i, name in enumerate(equations)}
        for name, terms in equations.items():
            for term in terms:
                self._enter(name, term)
        self.printed = {shape: dict(row) for shape, row in self.left.items()}

    def result(self, new_infections: Mapping[str, sp.Expr]) -> tuple[list[Flow], list[Doubt]]:
        flows = [f for name, new in new_infections.items() for f in self._infections(name, new)]
        self._separate_births(new_infections)
        for shape, row in self.left.items():
            for family in families(row):
                self._pair(shape, family)
        self._doubt_loose_ends()

        def place(ends: tuple[str | None, str | None]) -> tuple[bool, int, bool]:
            return None in ends, self.order[str(ends[1] or ends[0])], ends[1] is None

        for ends in sorted(self.moves, key=place):
            if self.moves[ends] != 0:
                flows.append(Flow(*ends, as_text(sp.factor_terms(self.moves[ends]))))
        return flows, list(dict.fromkeys(self.doubts))

    def _enter(self, name: str, term: sp.Expr) -> None:
        if name not in self.infected and self._is_birth(term, name):
            self._move(None, name, term)
        elif term.is_Add:
            for part in term.args:
                self._enter(name, part)
        else:
            self._book(name, term)
            parts = split(self.reading.written_out(term), self.reading.varies)
            self.per_capita[name] += [self._coefficient(part, name) for part in parts]

    def _coefficient(self, amount: sp.Expr, name: str) -> sp.Expr:
        return self.reading.balance(amount).get(sp.Symbol(name), sp.S.Zero)

    def _separate_births(self, new_infections: Mapping[str, sp.Expr]) -> None:
        """Births must not cancel deaths, as in q*m*I - m*I: both are events.

        The gain is births if another compartment's births lack just so much. Otherwise it may as
        well be a loss that is avoided, as in u*g*I - g*I, and the flows are in doubt.
        """
        netted = []
        for name, coefficients in self.per_capita.items():
            own, new = sp.Symbol(name), self._coefficient(new_infections.get(name, sp.S.Zero), name)
            gains = monomials(sp.Add(*(c for c in coefficients if not is_loss(c))) - new)
            losses = monomials(sp.Add(*filter(is_loss, coefficients)))
            cancelling = (m for m in gains if any(divides(m, x) or divides(x, m) for x in losses))
            gain = sp.Add(*(gains[m] * m for m in cancelling if gains[m] > 0))
            # Written as one term, -(1 - q)*m*I is one loss unless other births lack q*m*I.
            births = gain or sp.Add(*(size * m for m, size in losses.items() if size > 0))
            if births != 0 and births in self._births_lacking(name):
                self._move(None, name, births * own)
                self._book(name, -births * own)
            elif gain != 0:
                netted.append(name)
        if netted:
            self._doubt(netted, f"whether {quoted(netted)} has births, or a smaller loss")

    def _births_lacking(self, parent: str) -> Iterator[sp.Expr]:
        """For each other compartment, by how much the births into it from `parent` are reduced."""
        row = self.printed.get(sp.Symbol(parent), {})
        for name in self.order.keys() - {parent}:
            births = self.moves.get((None, name), sp.S.Zero)
            if parent in map(str, births.free_symbols):
                yield self._coefficient(births, name) - self._coefficient(births, parent)
            if name in row and is_loss(row[name]):
                yield -row[name]

    def _is_birth(self, term: sp.Expr, name: str) -> bool:
        """mu*(S + I + R) is births into S, although I loses mu*I. So is mu*(S + (1 - q)*I)."""
        own, balance = sp.Symbol(name), self.reading.balance(term)
        if own in balance and len(balance) > 1 and self.reading.varying.issuperset(balance):
            return not any(map(is_loss, balance.values()))
        totals = (f.args for f in sp.Mul.make_args(term) if f.is_Add)
        return not is_negative(term) and any(
            own in total and self.reading.varying.issuperset(total) for total in totals
        )

    def _book(self, name: str, amount: sp.Expr) -> None:
        for shape, coefficient in self.reading.balance(amount).items():
            row = self.left.setdefault(shape, {})
            row[name] = row.get(name, 0) + coefficient

    def _move(self, source: str | None, target: str | None, rate: sp.Expr) -> None:
        self.moves[source, target] = self.moves.get((source, target), 0) + rate

    def _doubt(self, names: Collection[str], question: str) -> None:
        self.doubts.append(Doubt(tuple(names), question))

    def _infections(self, name: str, new: sp.Expr) -> list[Flow]:
        """Routes of infection that are added up may have different sources."""
        routes = split(new, lambda b: self.reading.varies(b) and not any(map(is_negative, b.args)))
        by_source: dict[str | None, list[sp.Expr]] = {}
        for route in [new] if any(map(is_negative, routes)) else routes:
            by_source.setdefault(source := self._source(name, route), []).append(route)
            self._book(name, -route)
            if source is None:
                self.unexplained.append((name, route))
            else:
                self._book(source, route)
                self.drawn_on |= {(shape, source) for shape in self.reading.balance(route)}
        return [
            Infection(source, name, as_text(new if len(by_source) == 1 else sp.Add(*routes)))
            for source, routes in by_source.items()
        ]

    def _source(self, name: str, route: sp.Expr) -> str | None:
        """The compartment that loses this infection, or an uninfected one with a similar loss."""
        alike = None
        for shape, coefficient in self.reading.balance(route).items():
            row = {**self.left.get(shape, {}), name: coefficient}
            for family in [] if is_loss(coefficient) else families(row):
                losers = sorted(self._losers(shape, family), key=self.infected.__contains__)
                if (losers := [other for other in losers if other != name]) and name in family:
                    return losers[0]
                alike = alike or next((c for c in losers if c not in self.infected), None)
        if alike:
            self._doubt([alike, name], f"how much of {as_text(route)!r} comes out of {alike!r}")
        return alike

    def _losers(self, shape: sp.Expr, family: Mapping[str, sp.Expr]) -> list[str]:
        """Individuals leave a compartment only while it has some, or else at a fixed rate."""
        return [
            name
            for name, coefficient in family.items()
            if is_loss(coefficient) and (shape == 1 or self.reading.vanishes(shape, name))
        ]

    def _pair(self, shape: sp.Expr, family: dict[str, sp.Expr]) -> None:
        losers = self._losers(shape, family)
        gains = {
            name: gain
            for name, gain in family.items()
            if not is_loss(gain) and (shape, name) not in self.drawn_on
        }
        if gains and not losers:
            # A compartment that does not drive a loss may be its source all the same: S' = -k*W.
            losers = [name for name in family if -family[name] in gains.values()][:1]
            if losers:
                self._doubt(family, f"whether {quoted(gains)} gains what {losers[0]!r} loses")
        if losers and gains:
            if len(losers) > 1:
                self._doubt(family, f"which of {quoted(losers)} feeds {quoted(gains)}")
            for name in self._takers(losers[0], -family[losers[0]], gains, shape):
                self._move(losers[0], name, sp.factor_terms(gains[name]) * shape)
                family[losers[0]] += family.pop(name)
        for name, coefficient in family.items():
            if coefficient != 0:
                self._to_outside(name, coefficient, shape)

    def _takers(
        self, source: str, loss: sp.Expr, gains: Mapping[str, sp.Expr], shape: sp.Expr
    ) -> tuple[str, ...]:
        """The compartments that share a loss. Others, such as a tally, take none of it."""
        sizes = range(len(gains) + 1) if len(gains) <= MOST_RIVALS else (0, len(gains))
        rests = {
            names: loss - sp.Add(*(gains[name] for name in names))
            for size in sizes
            for names in combinations(gains, size)
        }
        merits = {
            names: (rest == 0, len(set(names) - self.tallies), len(names))
            for names, rest in rests.items()
            if not is_loss(rest) and not _new_debts(rest, loss)
        }
        best = max(merits, key=merits.__getitem__, default=())
        unsure = list(merits.values()).count(merits.get(best, (False, 0, 0))) > 1
        if rests[best] != 0:
            for name in gains.keys() - best:
                too_large = (gains[name] / loss).is_Number and gains[name] / loss > 1
                unsure |= not (too_large or (name in self.tallies and bool(best)))
            unsure |= len(best) > 1 and bool(loss.is_Number)  # numbers may fit by accident
        if unsure:
            lost = as_text(sp.factor_terms(loss) * shape)
            self._doubt([source, *gains], f"how much of {lost!r} goes to {quoted(gains)}")
        return best

    def _to_outside(self, name: str, coefficient: sp.Expr, shape: sp.Expr) -> None:
        amount = sp.factor_terms(coefficient) * shape
        printed = self.printed.get(shape, {}).get(name, sp.S.Zero)
        vanishes = self.reading.vanishes(shape, name)
        if (shape, name) in self.drawn_on or (is_loss(coefficient) and vanishes):
            self._move(name, None, -amount)
            invented = monomials(coefficient).keys() - monomials(printed).keys()
            if (invented and is_loss(printed)) or not is_loss(coefficient):
                self._doubt([name], f"whether {as_text(-amount)!r} leaves {name!r}")
        elif is_loss(coefficient) and not self._lessens_births(name, coefficient):
            self._move(name, None, -amount)
        elif shape.is_Add or (vanishes and shape.is_Mul):
            # Both mu*(1 - S) and logistic growth are births and deaths.
            for term in split(amount, self.reading.varies):
                self._move(*((name, None, -term) if is_negative(term) else (None, name, term)))
        else:
            self._move(None, name, amount)

    def _lessens_births(self, name: str, loss: sp.Expr) -> bool:
        """As q*b*I does in S' = b*N - q*b*I."""
        gains = [row[name] for row in self.printed.values() if name in row]
        parts = [m for gain in gains for m, size in monomials(gain).items() if size > 0]
        parts += self.moves.get((None, name), sp.S.Zero).free_symbols
        return any(divides(part, m) for part in parts for m in monomials(loss))

    def _doubt_loose_ends(self) -> None:
        """A gain from outside and a loss to it may be one flow, written in two ways."""
        losses = {s: split(rate) for (s, target), rate in self.moves.items() if s and not target}
        for name, route in self.unexplained:
            for source in losses.keys() - set(self.infected):
                by_infected = (self.reading.uses(term, self.infected) for term in losses[source])
                if self.reading.vanishes(route, source) and any(by_infected):
                    self._doubt([source, name], f"whether {as_text(route)!r} leaves {source!r}")
        for name in self.infected:
            for shape in self.reading.balance(self.moves.get((None, name), sp.S.Zero)):
                source = shape.name if shape.is_Symbol else ""
                if source != name and source in self.infected and source in losses:
                    self._doubt([source, name], f"whether {name!r} gains what {source!r} loses")


def _new_debts(rest: sp.Expr, loss: sp.Expr) -> bool:
    """Whether `rest` has negative terms beyond those of the loss that it remains of."""
    before = monomials(loss)
    return any(size < min(before.get(m, 0), 0) for m, size in monomials(rest).items())
