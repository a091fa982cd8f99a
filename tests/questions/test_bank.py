"""What holds for every question of the bank, and for the semester that uses it."""

import io
import re
import shlex
import zipfile
from pathlib import Path

import pytest
from drawn import ROOT

from hostvector.book.course.bank import read_template, template_files
from hostvector.book.course.questions import Choice
from hostvector.book.course.quiz import Selection, selected
from hostvector.book.site.wheel import library_wheel
from hostvector.cli import _parser, main

BANK = {f"{path.parent.name}/{path.stem}": path for path in template_files(ROOT)}
VARIANTS = 200
NOTEBOOK_VARIANTS = 10  # each of these may solve or fit a model
PLAN = (ROOT / "book" / "teaching.md").read_text("utf-8")
COMMANDS = [
    _parser().parse_args(shlex.split(line)[1:])
    for line in re.findall(r"(?m)^hostvector quiz .*", PLAN.replace("\\\n", " "))
]
MEETINGS = [
    re.findall(r"notebooks/(\w+)\.ipynb", row) for row in re.findall(r"(?m)^\| \d+ \| \d.*", PLAN)
]


def check_part(part, order):
    if isinstance(part, Choice):
        assert order.count(part.right) == 1 and len(set(order)) == len(order) > 1
        return

    def accepted(value):
        typed = round(value) if part.digits is None else float(f"{value:.{part.digits}g}")
        return abs(typed - part.answer) <= (part.tolerance * abs(part.answer) if part.digits else 0)

    assert accepted(part.answer)
    assert not any(map(accepted, part.slips.values()))


@pytest.mark.slow
@pytest.mark.parametrize("name", BANK)
def test_every_variant_is_complete_and_has_one_right_answer(name):
    template = read_template(BANK[name])
    first = next(template.variants(1, 1)).question
    variants = list(template.variants(1, NOTEBOOK_VARIANTS if first.needs_notebook else VARIANTS))
    for variant in variants:
        question = variant.question
        assert question.solution and bool(question.alt) == bool(question.figure)
        for text in question.texts():
            assert not re.search(r"\[\[[A-Za-z][^],]*\]\]|\bnan\b", text), text
            assert len(re.findall(r"(?<!\\)\$", text)) % 2 == 0, text
        for part, order in zip(question.parts, variant.orders, strict=True):
            check_part(part, order)
    in_a_class = [repr([x.question.text, x.question.parts]) for x in variants[:30]]
    assert len(set(in_a_class)) >= 0.8 * len(in_a_class), "students would share their numbers"


@pytest.mark.slow
def test_every_figure_is_drawn_and_every_formula_reaches_word(tmp_path, pandoc):
    out = tmp_path / "all.docx"
    assert main(["quiz", str(ROOT), "--out", str(out), "--variants", "1", "--seed", "1"]) == 0
    for file in (out, tmp_path / "all-key.docx"):
        text = re.sub("<.*?>", "", zipfile.ZipFile(file).read("word/document.xml").decode())
        assert f"Question {len(BANK)}" in text
        assert not re.findall(r".{0,30}(?:\$|\\[a-z]{2}).{0,30}", text)


@pytest.mark.parametrize("name", BANK)
def test_a_question_has_a_test_of_its_own(name):
    tests = Path(__file__).with_name(f"test_on_{name.partition('/')[0]}.py").read_text("utf-8")
    assert re.search(rf'variants\(\s*"{name}"', tests)


def test_each_meeting_has_four_questions_and_its_homework():
    homework = [command.chapters for command in COMMANDS if command.out.suffix == ".xml"]
    assert homework == MEETINGS and len(MEETINGS) == 14
    counts = {" ".join(x): sum(path.parent.name in x for path in BANK.values()) for x in MEETINGS}
    assert {meeting: count for meeting, count in counts.items() if count < 4} == {}
    assert sum(counts.values()) == len(BANK) >= 56


def test_the_two_exams_cover_the_meetings_and_the_weights_sum_to_100():
    exams = [command.chapters for command in COMMANDS if command.out.suffix == ".docx"]
    assert exams == [sum(MEETINGS[:7], []), sum(MEETINGS[7:], [])]
    assert sum(map(int, re.findall(r"\| (\d+)% \|", PLAN))) == 100


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.out.stem)
def test_each_command_of_the_semester_selects_questions(command):
    selection = Selection(command.chapters, command.questions, command.by_hand, command.draw)
    assert len(selected(ROOT, selection, seed=1)) >= (command.draw or 4)


@pytest.mark.slow
def test_students_get_no_question(tmp_path, capsys):
    assert main(["init", str(tmp_path / "class"), "--student"]) == 0
    wheel = zipfile.ZipFile(io.BytesIO(library_wheel()))
    given = [wheel.read(name) for name in wheel.namelist()]
    given += [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]
    assert not {path.read_bytes() for path in BANK.values()} & set(given)
    assert main(["quiz", str(tmp_path / "class"), "--out", str(tmp_path / "a.xml")]) == 1
    assert "A students' copy has none" in capsys.readouterr().err
