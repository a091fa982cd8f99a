"""Claims: what a paper prints, what we compute, and a verdict that code reaches."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import sympy as sp

from ..core.agreement import as_formula, formula_agrees, number_agrees, printed_number
from ..core.errors import ModelError
from ..core.language import tr, translatable
from ..core.shell import running_shell
from ..display.maths import side_by_side, width
from ..display.tables import Markdown, escape, render_table, shown

VERDICTS = (
    translatable("reproduced"),
    translatable("reproduced after a correction"),
    translatable("not reproduced"),
    translatable("cannot be checked"),
    translatable("depends on an assumption"),
)
_REPRODUCED, _CORRECTED, _NOT_REPRODUCED, _UNCHECKED, _DEPENDS = VERDICTS
ORDER = (_NOT_REPRODUCED, _DEPENDS, _CORRECTED, _UNCHECKED, _REPRODUCED)
MARKS = dict(zip(VERDICTS, "✓≈✗?◐", strict=True))
HEADINGS = (
    translatable("Where"),
    translatable("The paper has"),
    translatable("We find"),
    translatable("Verdict"),
)
_HOLDS, _FAILS = translatable("Holds with {choices}"), translatable("Fails with {choices}")
# By whether the correction works, and whether it gives a number.
_REMARKS = {
    (True, False): translatable("Correction: {change}"),
    (True, True): translatable("Correction: {change}, which gives {result}"),
    (False, False): translatable("Tried without success: {change}"),
    (False, True): translatable("Tried without success: {change}, which gives {result}"),
}

# A link to a cell, by its execution count. Only the site can follow one, so an output keeps the
# text with these links in its metadata, under `hostvector_linked`.
CELL_LINK = "#hv-count-"

Correction = tuple[str, Any] | None


@dataclass(frozen=True)
class Claim:
    where: str
    what: str
    printed: str
    found: str
    verdict: str
    finding: str = ""
    formulas: str = ""  # LaTeX of the printed formula beside the corrected one
    cell: str = field(default="", compare=False)  # the execution count of the cell that made it

    def row(self) -> dict[str, str]:
        printed = f"{self.what}: {self.printed}" if self.printed else self.what
        fields = {"id": f"{self.where}: {self.what}", "where": self.where, "printed": printed}
        fields |= {"found": self.found, "verdict": self.verdict, "finding": self.finding}
        return {name: escape(text) for name, text in fields.items()} | {"cell": self.cell}

    def _repr_markdown_(self) -> str:
        row = self.row()
        verdict = f"**{MARKS[self.verdict]} {tr(self.verdict).capitalize()}.**"
        found = tr("*We find:* {found}", found=row["found"])
        return f"{verdict} {row['where']}, {row['printed']}. {found}"


@dataclass(frozen=True, repr=False)
class _Findings(Markdown):
    linked: str

    def _repr_markdown_(self) -> Any:
        if self.linked == self.text:
            return self.text
        return self.text, {"hostvector_linked": self.linked}


@dataclass(frozen=True)
class _Outcome:
    """Whether a test passed under each choice that was tried, and what it found."""

    passed: list[bool]
    text: str

    @classmethod
    def of(cls, result: Any, test: Callable[[Any], tuple[bool, str]]) -> "_Outcome":
        if not isinstance(result, Mapping):
            passed, text = test(result)
            return cls([passed], text)
        if len(result) < 2:
            raise ModelError(f"Give at least two choices to try; got {list(result)}.")
        tried = {choice: test(value) for choice, value in result.items()}
        sentences = []
        for sentence, wanted in [(_HOLDS, True), (_FAILS, False)]:
            choices = [
                f"{choice} ({text})" if text else str(choice)
                for choice, (passed, text) in tried.items()
                if passed == wanted
            ]
            sentences.append(tr(sentence, choices="; ".join(choices)) if choices else "")
        return cls([passed for passed, _ in tried.values()], _sentences(*sentences))


class Claims:
    """The claims of one paper. As the last line of a cell, it shows their table.

    Each method takes where the claim stands and what it is about, which together identify
    it. A `correction` is a pair: one change in words, and the result after that change.
    A `note` says what else was tried. A `finding` marks one of the few claims that matter,
    with a sentence that stands alone. Text may hold `$maths$`.

    Where the paper leaves something unstated, give in place of our result a dict from each
    reasonable choice, in words, to the result under it. If the claim holds under only some,
    it "depends on an assumption".
    """

    def __init__(self) -> None:
        self._claims: dict[tuple[str, str], Claim] = {}
        self._unshown: dict[tuple[str, str], Claim] = {}

    def number(
        self,
        where: str,
        what: str,
        printed: str | Sequence[str],
        computed: Any,
        *,
        correction: Correction = None,
        note: str = "",
        finding: str = "",
    ) -> Claim:
        """A number, or several, printed as text. Each must agree to its last printed digit."""
        texts: list[Any] = list(printed) if isinstance(printed, list | tuple) else [printed]
        digits = max([3, *(len(printed_number(text).as_tuple().digits) + 1 for text in texts)])

        def compare(values: Any) -> tuple[bool, str]:
            numbers = np.array(values, dtype=float).ravel().tolist()
            if len(numbers) != len(texts) or not texts:
                raise ModelError(f"{what}: {len(texts)} numbers printed, {len(numbers)} computed.")
            text = shown(numbers if len(numbers) > 1 else numbers[0], digits)
            return all(map(number_agrees, texts, numbers)), text

        after = correction and (correction[0], _Outcome.of(correction[1], compare))
        text = shown(texts if len(texts) > 1 else texts[0])
        verdict, found = _judge(_Outcome.of(computed, compare), after)
        return self._add(Claim(where, what, text, _sentences(found, note), verdict, finding))

    def formula(
        self,
        where: str,
        what: str,
        printed: Any,
        computed: Any,
        *,
        correction: Correction = None,
        note: str = "",
        finding: str = "",
    ) -> Claim:
        """A formula or a matrix, in SymPy or as text. A correction replaces the printed one."""

        def short(formula: Any) -> str:
            formula = as_formula(formula)
            return shown(formula) if formula.is_scalar and width(formula) < 11 else ""

        def against(formula: Any) -> _Outcome:
            return _Outcome.of(computed, lambda ours: (formula_agrees(formula, ours), ""))

        after = correction and (correction[0], against(correction[1]))
        verdict, found = _judge(against(printed), after)
        formulas = ""
        if verdict == _REPRODUCED:
            found = found or tr("The same")
        elif not isinstance(computed, Mapping):
            found = _sentences(short(computed) or tr("A different expression"), found)
            corrected = correction and verdict == _CORRECTED and (correction[1], tr("corrected"))
            other, title = corrected or (computed, tr("we find"))
            formulas = side_by_side(as_formula(printed), as_formula(other), (tr("our copy"), title))
        found = _sentences(found, note)
        return self._add(Claim(where, what, short(printed), found, verdict, finding, formulas))

    def statement(
        self,
        where: str,
        what: str,
        holds: Any,
        found: str,
        *,
        correction: Correction = None,
        note: str = "",
        finding: str = "",
    ) -> Claim:
        """A conclusion. `holds` is the outcome of a computed test, and `found` the evidence."""

        def test(outcome: Any) -> tuple[bool, str]:
            return _truth(outcome, what), ""

        after = correction and (correction[0], _Outcome.of(correction[1], test))
        verdict, tried = _judge(_Outcome.of(holds, test), after)
        return self._add(Claim(where, what, "", _sentences(found, tried, note), verdict, finding))

    def unchecked(self, where: str, what: str, missing: str, *, finding: str = "") -> Claim:
        """A claim that cannot be checked. `missing` says what our copy lacks."""
        return self._add(Claim(where, what, "", _sentences(missing), _UNCHECKED, finding))

    def findings(self) -> Markdown:
        """The claims that were given a `finding`, as a list with disagreements first."""
        rows = [claim.row() for claim in self]
        return _Findings(findings_list(rows), findings_list(map(linked, rows)))

    def latest(self) -> Markdown:
        """The claims made since this was last called, as a list."""
        claims, self._unshown = self._unshown.values(), {}
        return Markdown("\n".join(f"- {claim._repr_markdown_()}" for claim in claims))

    def _add(self, claim: Claim) -> Claim:
        claim = replace(claim, cell=_running_cell())
        self._claims[claim.where, claim.what] = self._unshown[claim.where, claim.what] = claim
        return claim

    def __iter__(self) -> Iterator[Claim]:
        return iter(self._claims.values())

    def __len__(self) -> int:
        return len(self._claims)

    def __repr__(self) -> str:
        return "\n".join(f"{claim.where}: {claim.what}: {tr(claim.verdict)}" for claim in self)

    def _repr_markdown_(self) -> tuple[str, dict[str, Any]]:
        rows = [claim.row() for claim in self]
        pairs = [
            f"**{claim.row()['id']}**\n\n$$\n{claim.formulas}\n$$"
            for claim in self
            if claim.formulas
        ]
        text, with_links = (
            "\n\n".join([claims_table(each), *pairs]) for each in (rows, map(linked, rows))
        )
        return text, {"hostvector_claims": rows, "hostvector_linked": with_links}


def linked(row: Mapping[str, str]) -> dict[str, str]:
    """A row whose place in the paper links to the cell that made the claim, if that is known."""
    if not row.get("cell"):
        return dict(row)
    return {**row, "where": f"[{row['where'] or '→'}](<{CELL_LINK}{row['cell']}>)"}


def _running_cell() -> str:
    """The execution count of the cell that is running, if this is a notebook."""
    shell = running_shell()
    return str(shell.displayhook.prompt_count) if shell else ""


def claims_table(rows: Iterable[Mapping[str, str]]) -> str:
    """The Markdown table of rows such as `Claim.row` gives, with disagreements first."""
    return render_table(
        [tr(heading) for heading in HEADINGS],
        (
            [
                row["where"],
                row["printed"],
                row["found"],
                f"{MARKS[row['verdict']]}&nbsp;{tr(row['verdict'])}",
            ]
            for row in _ordered(rows)
        ),
    )


def findings_list(rows: Iterable[Mapping[str, str]]) -> str:
    """The Markdown list of those rows that have a finding, with disagreements first."""
    return "\n".join(
        f"- **{MARKS[row['verdict']]} {tr(row['verdict']).capitalize()}** ({row['where']}). "
        + row["finding"]
        for row in _ordered(rows)
        if row.get("finding")
    )


def _ordered(rows: Iterable[Mapping[str, str]]) -> list[Mapping[str, str]]:
    return sorted(rows, key=lambda row: ORDER.index(row["verdict"]))


def _judge(outcome: _Outcome, correction: tuple[str, _Outcome] | None) -> tuple[str, str]:
    """The verdict and its grounds. A correction counts only if the claim never holds without."""
    if any(outcome.passed):
        return _REPRODUCED if all(outcome.passed) else _DEPENDS, outcome.text
    if not correction:
        return _NOT_REPRODUCED, outcome.text
    change, after = correction
    several = len(after.passed) > 1
    sentence = _REMARKS[any(after.passed), bool(after.text) and not several]
    remark = tr(sentence, change=change, result=after.text)
    verdict = (
        _CORRECTED if all(after.passed) else _DEPENDS if any(after.passed) else _NOT_REPRODUCED
    )
    return verdict, _sentences(outcome.text, remark, after.text if several else "")


def _truth(holds: Any, what: str) -> bool:
    if not isinstance(holds, bool | np.bool_ | sp.logic.boolalg.BooleanAtom):
        raise ModelError(f"{what}: the test must come out True or False; got {holds!r:.80}.")
    return bool(holds)


def _sentences(*parts: str) -> str:
    return " ".join(part.rstrip(". ") + "." for part in parts if part)
