"""Judge the results that the reader's draft states, and the two theorems that most drafts have."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from ..core.agreement import as_formula, printed_number
from ..core.errors import ModelError, quoted, suggestion
from ..core.inputs import by_name
from ..core.language import tr
from ..core.numerals import numeral
from ..core.parsing import spelt_as
from ..core.system import System
from ..core.typesetting import latex
from ..teaching.claims import Claims
from .study import Study

KEYS = ("R0", "formula", "endemic", "constant")
CONSTANT_TO = 1e-7  # of the total's largest value: ten times the solver's error

Claim = Callable[[Study, Claims], object]


def stated_claims(system: System, printed: Any) -> Iterator[tuple[str, Claim]]:
    """Each entry of `printed` under a title, as a function that judges it. Bad input is refused."""
    for key, stated in by_name({} if printed is None else printed, "printed").items():
        kind = key.lower().replace("_", "").replace("₀", "0")
        if kind == "r0":
            yield "$R_0$", partial(_r0, _number(stated))
        elif kind == "formula":
            yield tr("the formula for $R_0$"), partial(_formula, _parsed(system, stated))
        elif kind == "endemic":
            sizes = by_name(stated, "printed['endemic']", system.names).items()
            stated = {_known(system, name): _number(text) for name, text in sizes}
            yield tr("the endemic equilibrium"), partial(_endemic, stated)
        elif kind == "constant":
            for name in as_list(stated):
                name = _known(system, name)
                yield f"${latex(name)}$", partial(_constant, name)
        else:
            raise ModelError(f"`printed` has {key!r}, but its keys can only be {quoted(KEYS)}.")


def as_list(names: Any) -> list[Any]:
    """Several names, one name or None."""
    if isinstance(names, Iterable) and not isinstance(names, str):
        return list(names)
    return [] if names is None else [names]


def theorems(study: Study, claims: Claims) -> None:
    r0, disease_free = study.r0(), study.equilibria()[0]
    claims.statement(
        tr("Theorem"),
        tr("the disease-free equilibrium is unstable if and only if $R_0 > 1$"),
        (disease_free.stability == "unstable") == (r0 > 1),
        tr(
            "At $R_0 = {r0:.4g}$ the largest real part of an eigenvalue is {real}",
            r0=r0,
            real=numeral(max(disease_free.eigenvalues.real, default=0), 4),
        ),
    )
    if r0 <= 1 or not study.is_single_outbreak():
        stable = sum(point.stability == "stable" for point in study.endemic())
        claims.statement(
            tr("Theorem"),
            tr("there is one stable endemic equilibrium if $R_0 > 1$, and none otherwise"),
            stable == (r0 > 1),
            tr(
                "Endemic equilibria: {count}. Stable among them: {stable}",
                count=len(study.endemic()),
                stable=stable,
            ),
        )


def _number(text: Any) -> str:
    """A printed number with a decimal point, though the draft may have a decimal comma."""
    if isinstance(text, str) and text.count(",") == 1 and "." not in text:
        text = text.replace(",", ".")
    printed_number(text)
    return text


def _known(system: System, name: Any) -> str:
    known = [*system.compartments, *system.where]
    if (name := spelt_as(str(name), known)) not in known:
        raise ModelError(
            f"`printed` has {name!r}, which is neither a compartment nor an entry of `where`. "
            + suggestion(name, known)
        )
    return name


def _parsed(system: System, formula: Any) -> sp.Expr:
    try:
        formula = as_formula(formula)
    except sp.SympifyError:
        raise ModelError(f"Give the printed formula as text; got {formula!r:.80}.") from None
    return formula.xreplace(
        {x: sp.Symbol(spelt_as(x.name, system.names)) for x in formula.free_symbols}
    )


def _squared() -> str:
    return tr("read it as the square of the spectral radius")


def _r0(text: str, study: Study, claims: Claims) -> None:
    claims.number(
        tr("The draft"), "$R_0$", text, study.r0(), correction=(_squared(), study.r0() ** 2)
    )


def _formula(printed: sp.Expr, study: Study, claims: Claims) -> None:
    study.require_constant_rates()
    ours = study.model.r0_formula(study.initial)
    if unknown := printed.free_symbols - ours.free_symbols - {*study.system.constants}:
        printed = _at_disease_free(printed, unknown, study)
    correction = (_squared(), sp.sqrt(printed))
    claims.formula(
        tr("The draft"), tr("the formula for $R_0$"), printed, ours, correction=correction
    )


def _at_disease_free(printed: sp.Expr, names: set[sp.Symbol], study: Study) -> sp.Expr:
    """In a formula for R0, a compartment or an entry of `where` has its disease-free value."""
    system = study.system
    if strange := sorted(x.name for x in names if x.name not in system.names):
        hint = suggestion(strange[0], sorted(system.names))
        raise ModelError(f"The printed formula has {strange[0]!r}, which the model has not. {hint}")
    printed = printed.xreplace({x: system.definitions.get(x.name, x) for x in names})
    if printed.has(*system.states):
        free = study.model.disease_free_formula(study.initial)
        printed = printed.xreplace({sp.Symbol(x): free.in_full(y) for x, y in free.state.items()})
    return printed


def _endemic(stated: Mapping[str, str], study: Study, claims: Claims) -> None:
    def sizes(state: Mapping[str, float]) -> dict[str, float]:
        known = {sp.Symbol(name): value for name, value in {**study.values, **state}.items()}
        definitions = study.system.definitions
        return {x: float(definitions.get(x, sp.Symbol(x)).xreplace(known)) for x in stated}

    def distance(found: Mapping[str, float]) -> float:
        return sum(
            abs(found[x] - float(printed_number(stated[x]))) / (abs(found[x]) or 1) for x in stated
        )

    # Of several endemic equilibria the draft may mean any, but all its numbers mean the same one.
    nearest = min((sizes(point.state) for point in study.endemic()), key=distance, default=None)
    for name, text in stated.items():
        what = tr("the endemic value of ${name}$", name=latex(name))
        if nearest is None:
            claims.statement(tr("The draft"), what, False, tr("There is no endemic equilibrium"))
        else:
            claims.number(tr("The draft"), what, text, nearest[name])


def _constant(name: str, study: Study, claims: Claims) -> None:
    total = study.run()[name]
    claims.statement(
        tr("The draft"),
        tr("${name}$ is constant", name=latex(name)),
        np.ptp(total) <= CONSTANT_TO * np.abs(total).max(),
        tr("It stays between {low:.7g} and {high:.7g}", low=total.min(), high=total.max()),
    )
