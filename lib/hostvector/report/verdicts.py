"""The closing sections of a report, on the draft's claims and the checks, and its summary."""

from collections.abc import Mapping, Sequence
from functools import partial

from ..core.errors import ModelError
from ..core.language import tr, translatable
from ..teaching.claims import VERDICTS, Claims
from . import checks, draft
from .checks import FAILED, NOT_DONE, PASSED, Check
from .document import Formula, Literal, Table
from .parts import Blocks, attempted
from .study import Study

REPRODUCED = VERDICTS[0]
STATED = translatable("Do the stated results follow from the model?")
THEOREMS = translatable("Do the two usual theorems hold?")


class Judgement:
    """The claims of the draft and of the two theorems, and why any could not be judged."""

    def __init__(self, stated: Sequence[tuple[str, draft.Claim]]) -> None:
        self.groups = {STATED: stated, THEOREMS: [(tr("the two theorems"), draft.theorems)]}
        self.claims = Claims()
        self.verdicts: dict[str, list[str]] = {}
        self.refusals: dict[str, dict[str, str]] = {question: {} for question in self.groups}

    def passage(self, study: Study) -> Blocks:
        def judge(claim: draft.Claim, study: Study) -> Blocks:
            claim(study, self.claims)
            yield from ()

        yield tr(
            "Each result that the draft states is compared with the computed one, to its last "
            "digit. Two theorems that most such studies state are tested at the given parameters. "
            "That is evidence, and not a proof."
        )
        for question, group in self.groups.items():
            before = len(self.claims)
            for subject, claim in group:
                subject = tr("the check of {subject}", subject=subject)
                yield from attempted(subject, partial(judge, claim), study, self.refusals[question])
            self.verdicts[question] = [claim.verdict for claim in self.claims][before:]
        if rows := [
            [f"{c.what}: {c.printed}" if c.printed else c.what, c.found, tr(c.verdict)]
            for c in self.claims
        ]:
            yield Table(tr("The claims."), [tr("Claim"), tr("Computed"), tr("Verdict")], rows)
            yield from (Formula(claim.formulas) for claim in self.claims if claim.formulas)

    def outcome(self, question: str) -> checks.Outcome:
        verdicts = self.verdicts[question]
        reproduced = verdicts.count(REPRODUCED)
        if reproduced == len(verdicts) and self.refusals[question]:
            raise ModelError(next(iter(self.refusals[question].values())))
        if not verdicts:
            raise ModelError(tr("No result of the draft was given."))
        reason = tr("Reproduced as stated: {some} of {all}.", some=reproduced, all=len(verdicts))
        return reproduced == len(verdicts), reason


def all_checks(study: Study, judgement: Judgement) -> tuple[Check, ...]:
    tests = {question: partial(judgement.outcome, question) for question in judgement.groups}
    tests |= {question: partial(test, study) for question, test in checks.CHECKS.items()}
    return tuple(checks.checked(question, test) for question, test in tests.items())


def check_table(done: Sequence[Check], _: Study) -> Blocks:
    yield tr("A check that was not done has not passed.")
    rows = [
        [c.question, tr(c.outcome), Literal(c.reason) if c.outcome == NOT_DONE else c.reason]
        for c in sorted(done, key=lambda c: (FAILED, NOT_DONE, PASSED).index(c.outcome))
    ]
    header = tr("Check | Outcome | Reason")  # one message, since "Check" alone is a button
    yield Table(tr("The checks."), [title.strip() for title in header.split("|")], rows)


def summary(study: Study, done: Sequence[Check], omitted: Mapping[str, str]) -> Blocks:
    def r0() -> str:
        return tr("The basic reproduction number is $R_0 = {r0:.6g}$.", r0=study.r0())

    def equilibria() -> str:
        count, stable = len(study.endemic()), sum(p.stability == "stable" for p in study.endemic())
        return tr(
            "Endemic equilibria: {count}. Stable among them: {stable}.", count=count, stable=stable
        )

    lines = []
    for line in (r0, equilibria):
        try:
            lines.append(line())
        except ModelError:
            continue  # its section gives the reason
    outcomes = [check.outcome for check in done]
    lines.append(
        tr(
            "Checks passed: {passed}. Failed: {failed}. Not done: {skipped}.",
            passed=outcomes.count(PASSED),
            failed=outcomes.count(FAILED),
            skipped=outcomes.count(NOT_DONE),
        )
    )
    if omitted:
        text = translatable("Left out, for the reasons that their sections give: {subjects}.")
        lines.append(tr(text, subjects="; ".join(omitted)))
    yield "\n".join(f"- {line}" for line in lines)
