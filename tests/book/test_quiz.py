"""`hostvector quiz` on a small bank: what Moodle and paper get, and what is refused."""

import base64
import html
import re
import zipfile
from xml.etree import ElementTree

import pytest
from bs4 import BeautifulSoup

from hostvector.book.course.quiz import Selection, write_quiz
from hostvector.cli import main

TEMPLATE = '''"""A title."""
import matplotlib.pyplot as plt
from hostvector.book.course.questions import Choice, Number, Question
def question(draw):
    a = draw.number(3, 900)
    return Question({text!r}, [{parts}], "It is $[[a]]/7$.", locals(), {more})
'''
SEVENTH = 'Number("Divide by 7.", a / 7, {"You multiplied.": 7 * a})'
CHOICE = 'Choice("Which?", "$a > 0$", {"$a < 0$": "It is positive.", "$a = 0$": "No."})'
AWKWARD = ["a } b", "~ # =", "%50% c", "<b>x</b> &", "{1:NUMERICAL:=1}", "{#1}", "end \\"]


def add(root, name, parts=SEVENTH, text="Let $a = [[a]]$.", more=""):
    path = root / "book" / "questions" / f"{name}.py"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(TEMPLATE.format(text=text, parts=parts, more=more), "utf-8")
    return path


@pytest.fixture
def quiz(tmp_path):
    def quiz(out, *options):
        return main(["quiz", str(tmp_path), "--out", str(tmp_path / out), *options])

    return quiz


def questions(file, kind):
    return ElementTree.parse(file).findall(f"question[@type='{kind}']")


def names(file):
    return [x.findtext("category/text").split("/", 2)[2] for x in questions(file, "category")]


def gaps(text):
    """Each gap's answers and feedback, split and decoded in the order of Moodle's importer."""

    def decoded(piece):
        piece = re.sub(r"&\w+;", lambda entity: html.unescape(entity[0]), piece)
        return piece.replace(r"\}", "}").replace(r"\#", "#")

    return [
        [[*map(decoded, re.split(r"(?<!\\)#", x))] for x in re.split(r"(?<!\\)~", inside)]
        for inside in re.findall(r"(?s)\{\d*:[A-Z_]+:(.*?)(?<!\\)\}", text)
    ]


def shown(markup):
    return BeautifulSoup(markup, "html.parser").get_text()


def test_a_number_has_its_answer_tolerance_slip_solution_and_figure(tmp_path, quiz):
    add(tmp_path, "one/seventh", more="lambda: plt.plot([0, a]), 'A \"line\"'")
    assert quiz("a.xml", "--variants", "3") == 0
    found = questions(tmp_path / "a.xml", "numerical")
    assert len({x.findtext("questiontext/text") for x in found}) == 3
    for question in found:
        text = question.findtext("questiontext/text")
        a = int(re.search(r"\\\(a = (\d+)\\\)", text)[1])
        right, slip = question.findall("answer")
        assert (right.get("fraction"), slip.get("fraction")) == ("100", "0")
        assert float(right.findtext("text")) == pytest.approx(a / 7, rel=1e-5)
        assert float(right.findtext("tolerance")) == pytest.approx(a / 700, rel=1e-5)
        assert float(slip.findtext("text")) == 7 * a
        assert slip.findtext("feedback/text") == "You multiplied."
        assert rf"\({a}/7\)" in question.findtext("generalfeedback/text")
        assert "3 significant digits" in text
        file, image = question.find("questiontext/file"), BeautifulSoup(text, "html.parser").img
        assert (image["src"], image["alt"]) == (f"@@PLUGINFILE@@/{file.get('name')}", 'A "line"')
        assert base64.b64decode(file.text).startswith(b"\x89PNG") and len(file.text) < 20_000


def test_a_choice_has_one_right_answer(tmp_path, quiz):
    add(tmp_path, "one/sign", CHOICE)
    assert quiz("a.xml") == 0
    found = questions(tmp_path / "a.xml", "multichoice")
    right = [x.findtext("text") for q in found for x in q.findall("answer[@fraction='100']")]
    assert right == [r"\(a &gt; 0\)"] * 30


def test_a_lecturers_text_stays_text_in_a_cloze_question_and_on_paper(tmp_path, quiz):
    choice = rf'Choice("?", r"$\{{\frac{{a}}{{b}}\}}$", { {x: x for x in AWKWARD} })'
    whole = 'Number("Add.", a + 10**7, digits=None)'
    add(tmp_path, "one/odd", f"{choice}, {whole}", "[[a]] " + " ".join(AWKWARD))
    assert quiz("a.xml", "--variants", "1") == quiz("a.html") == 0
    text = questions(tmp_path / "a.xml", "cloze")[0].findtext("questiontext/text")
    options, number = gaps(text)
    wrong = {shown(x[0].removeprefix("%0%")): shown(x[1]) for x in options if len(x) == 2}
    assert wrong == {x: x for x in AWKWARD}
    assert [x for x in options if len(x) == 1] == [[r"=\(\{\frac{a}{b}\}\)"]]
    assert number == [[f"={int(shown(text).split()[0]) + 10**7}:0"]]
    assert "{#1}" not in text
    for page in (text, (tmp_path / "a.html").read_text("utf-8")):
        assert " ".join(AWKWARD) in shown(page)


def test_the_key_matches_each_version_and_the_exam_hides_it(tmp_path, quiz):
    add(tmp_path, "one/both", f"{SEVENTH}, {CHOICE}")
    assert quiz("a.html", "--variants", "5", "--seed", "987654") == 0
    exam, key = (
        (tmp_path / x).read_text("utf-8").split("<hr />") for x in ("a.html", "a-key.html")
    )
    assert len(exam) == len(key) == 5
    for number, (version, answers) in enumerate(zip(exam, key, strict=True), 1):
        version, answers = shown(version), shown(answers)
        assert f"Version {number}" in version and "987654" not in version and "/7" not in version
        a, letter = re.search(r"(?s)a=(\d+).*([ABC])\. a>0", version).groups()
        assert f"(a) {int(a) / 7:.3g}. " in answers and f"(b) {letter}. a>0" in answers


def test_word_starts_each_version_on_a_new_page(tmp_path, quiz, pandoc):
    add(tmp_path, "one/seventh")
    assert quiz("a.docx", "--variants", "3") == 0
    for name in ("a.docx", "a-key.docx"):
        document = zipfile.ZipFile(tmp_path / name).read("word/document.xml").decode()
        assert document.count('w:type="page"') == 2 and "<m:oMath>" in document


def test_the_printed_seed_gives_the_same_file_and_no_seed_gives_another(tmp_path, quiz, capsys):
    add(tmp_path, "one/seventh")
    assert quiz("a.xml") == 0
    seed = re.search(r"--seed (\d+)", capsys.readouterr().out)[1]
    assert quiz("b.xml", "--seed", seed) == quiz("c.xml") == 0
    a, b, c = ((tmp_path / f"{name}.xml").read_bytes() for name in "abc")
    assert a == b != c


def test_a_selection_keeps_what_is_named_and_covers_the_chapters(tmp_path, quiz):
    for name in ("one/a", "one/b", "one/c", "one/d", "two/a", "three/a", "three/b"):
        add(tmp_path, name)
    add(tmp_path, "two/notebook", more="needs_notebook=True")
    options = ["--chapters", "one", "two", "--questions", "three/b", "--by-hand", "--draw", "3"]
    for seed in range(8):
        assert quiz("a.xml", *options, f"--seed={seed}", "--variants=1", "--overwrite") == 0
        first, *others = names(tmp_path / "a.xml")
        assert first.startswith("one/") and others == ["three/b", "two/a"]


def test_a_translation_takes_the_place_of_the_source(tmp_path):
    add(tmp_path, "one/a")
    out = tmp_path / "a.xml"
    write_quiz(tmp_path, out, Selection(), translate=lambda _, text: text.replace("Let", "Misal"))
    assert out.read_text("utf-8").count("Misal") == 30


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a.pdf"], "must end in .xml"),
        (["no/a.xml"], "There is no folder"),
        (["a.xml", "--chapters", "on"], "no chapter 'on'. There are: one"),
        (["a.xml", "--questions", "a"], "There are: one/a"),
        (["a.xml", "--draw", "2"], "from 1 to 1"),
        (["a.xml", "--by-hand"], "No question"),
        (["a.xml", "--by-hand", "--questions", "one/a"], "needs the notebook"),
        (["old.html"], "old-key.html exists"),
    ],
)
def test_a_refusal_says_why_and_writes_nothing(tmp_path, quiz, capsys, arguments, message):
    add(tmp_path, "one/a", more="needs_notebook=True")
    (tmp_path / "old-key.html").write_text("mine")
    assert quiz(*arguments) == 1
    assert message in capsys.readouterr().err
    assert {x.name: x.read_text() for x in tmp_path.glob("*.*")} == {"old-key.html": "mine"}


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"parts": "Number('?', 1 / 0)"}, "line 6: ZeroDivisionError"),
        ({"parts": "Number('?', 1 +)"}, "line 6: SyntaxError"),
        ({"more": "lambda: plt.plot(b)"}, "line 6: NameError"),
        ({"text": "[[b]]"}, "line 4: NameError"),
        ({"text": "$\beta$"}, "Put r before the quotes"),
        ({"text": r"$\left( a$"}, "cannot be typeset"),
        ({"parts": "Number('?', a, {'Near.': 1.01 * a})"}, "too near the answer"),
    ],
)
def test_a_broken_template_is_named_and_nothing_is_written(tmp_path, quiz, capsys, fault, message):
    add(tmp_path, "one/a")
    path = add(tmp_path, "one/broken", **fault)
    assert quiz("a.html") == 1
    error = capsys.readouterr().err
    assert f"{path}, line" in error and message in error
    assert not list(tmp_path.glob("*.*"))
