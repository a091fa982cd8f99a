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
FOLLOW = translatable("Do the stated results follow from the model?")


def judged(
    stated: Sequence[tuple[str, draft.Claim]], claims: Claims, omitted: dict[str, str], study: Study
) -> Blocks:
    """Fill `claims`, and write their table."""

    def judge(claim: draft.Claim, study: Study) -> Blocks:
        claim(study, claims)
        yield from ()

    yield tr(
        "Each result that the draft states is compared with the computed one, to its last digit. "
        "Two theorems that most such studies state are tested at the given parameters. "
        "That is evidence, and not a proof."
    )
    for subject, claim in [*stated, (tr("the two theorems"), draft.theorems)]:
        subject = tr("the check of {subject}", subject=subject)
        yield from attempted(subject, partial(judge, claim), study, omitted)
    if claims:
        rows = [
            [f"{c.what}: {c.printed}" if c.printed else c.what, c.found, tr(c.verdict)]
            for c in claims
        ]
        yield Table(tr("The stated results."), [tr("Claim"), tr("Computed"), tr("Verdict")], rows)
        yield from (Formula(claim.formulas) for claim in claims if claim.formulas)


def all_checks(study: Study, claims: Claims, unjudged: Mapping[str, str]) -> tuple[Check, ...]:
    def follow() -> checks.Outcome:
        if differ := sum(claim.verdict != REPRODUCED for claim in claims):
            text = translatable("Of {count} claims, {differ} do not hold as they are stated.")
            return False, tr(text, count=len(claims), differ=differ)
        if unjudged:
            raise ModelError(next(iter(unjudged.values())))
        return True, tr("All {count} claims are reproduced.", count=len(claims))

    tests = {FOLLOW: follow} | {q: partial(test, study) for q, test in checks.CHECKS.items()}
    return tuple(checks.checked(question, test) for question, test in tests.items())


def check_table(done: Sequence[Check], _: Study) -> Blocks:
    yield tr("A check that was not done has not passed.")
    rows = [
        [c.question, tr(c.outcome), Literal(c.reason) if c.outcome == NOT_DONE else c.reason]
        for c in sorted(done, key=lambda c: (FAILED, NOT_DONE, PASSED).index(c.outcome))
    ]
    yield Table(tr("The checks."), [tr("Check"), tr("Outcome"), tr("Reason")], rows)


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
