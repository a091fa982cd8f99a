"""Find the messages of Python code, which are its comments and shown strings, and replace them.

A message of an f-string has [[1]], [[2]] and so on for its fields. Code cannot always tell a label
from a key, so a translator repeats such a message unchanged where it is a key.
"""

import ast
import inspect
import io
import re
import textwrap
import tokenize
from collections.abc import Iterator

from matplotlib.colors import CSS4_COLORS
from sympy.printing.latex import greek_letters_set

from hostvector.book.translation import Lookup
from hostvector.book.translation.prose import WORDS_IN_MATHS, words_of

LINE_WIDTH = 84
# The arguments of these calls, and these keywords, are never shown as words.
CALLS_OF_NAMES = {"Flow", "Infection", "Path", "Symbol", "symbols", "lambdify", "solve_ivp"}
CALLS_OF_NAMES |= {"get_cmap", "set_xscale", "set_yscale", "subplot_mosaic", "filterwarnings"}
CALLS_OF_NAMES |= {"endemic_formula", "characteristic", "interval", "profile", "det"}
CALLS_OF_NAMES |= {"open", "read_cases", "read_csv", "read_excel"}
KEYWORDS = {"alternative", "arrowprops", "aspect", "axis", "bbox", "cmap", "encoding", "extend"}
KEYWORDS |= {"ha", "va", "loc", "layout", "method", "names", "noise", "style", "textcoords"}
KEYWORDS |= {"xycoords", "xscale", "yscale", "which", "linestyle", "ls", "drawstyle", "step"}
_NAMES = {*greek_letters_set, *map(str.capitalize, greek_letters_set), *CSS4_COLORS}
_NAMES |= {
    "sqrt",
    "exp",
    "log",
    "sin",
    "cos",
    "min",
    "max",
    "abs",
    "rtol",
    "atol",
    "dx",
    "dy",
    "dt",
}
_NAMES |= {"color", "linestyle", "marker", "mec", "mfc", "ms", "ls", "lw", "ha", "va", "fmt", "ko"}
_NAMES |= {"arrowprops", "arrowstyle", "xy"}
_TRIPLE_QUOTES = ('"""', "'''")
_FIELD = re.compile(r"\[\[(\d+)\]\]")
_DIRECTIVE = re.compile(r"# *(noqa|type:|fmt:|Parameters$)|.*\w\(.*\)$")

Span = tuple[int, int, str]  # from, to, and the text that takes their place


def translated_code(source: str, lookup: Lookup, comments: bool = True) -> str:
    """Code that Python alone cannot parse, such as a cell with a magic, is left as it is."""
    try:
        tree = ast.parse(source)
    except SyntaxError:
        return source
    lines = io.StringIO(source).readlines()
    starts = [0]
    for line in lines:
        starts.append(starts[-1] + len(line))

    def place(line: int | None, byte: int | None) -> int:
        assert line is not None
        return starts[line - 1] + len(lines[line - 1].encode()[:byte].decode())

    spans: list[Span] = []
    for node in _strings(tree, docstrings=comments):
        start, end = (
            place(node.lineno, node.col_offset),
            place(node.end_lineno, node.end_col_offset),
        )
        column = start - starts[node.lineno - 1]
        spans.append((start, end, _replaced(node, source[start:end], column, lookup)))
    for token in tokenize.generate_tokens(io.StringIO(source).readline) if comments else ():
        is_comment = token.type == tokenize.COMMENT and not _DIRECTIVE.match(token.string)
        if is_comment and _is_shown(text := token.string.lstrip("# ")):
            start = starts[token.start[0] - 1] + token.start[1]
            spans.append((start, start + len(token.string), "# " + " ".join(lookup(text).split())))
    for start, end, text in sorted(spans, reverse=True):
        source = source[:start] + text + source[end:]
    return source


def _strings(node: ast.AST, docstrings: bool = False) -> Iterator[ast.expr]:
    """The string literals under a node that may be shown, an f-string counting as one."""
    match node:
        case ast.JoinedStr() | ast.Constant(str()):
            yield node
        case ast.Expr(ast.Constant(str())) if not docstrings:
            pass
        case ast.keyword(name) if name in KEYWORDS:
            pass
        case ast.Compare(ast.Attribute() as attribute):  # with a word of the library's
            yield from _strings(attribute)
        case ast.Call(ast.Attribute(_, name) | ast.Name(name)) if name in CALLS_OF_NAMES:
            pass
        case ast.Subscript(ast.Constant(), _):  # letters to choose from
            pass
        case ast.Call(ast.Name("zip"), arguments):
            for child in arguments:
                yield from () if isinstance(child, ast.Constant) else _strings(child)
        case ast.Call(ast.Attribute(_, "check"), [answer, _, *hint], keywords):
            for argument in [answer, *hint, *(keyword.value for keyword in keywords)]:
                yield from _strings(argument)
        case _:
            for part in ast.iter_child_nodes(node):
                yield from _strings(part, docstrings)


def _is_shown(text: str) -> bool:
    """Whether a text has a word, and is not a formula, a name or a file's name."""
    if "$" not in text and "\\" in text:
        text = " ".join(WORDS_IN_MATHS.findall(text))
    words = re.findall(r"(?<![\w#*/\\.{])[A-Za-z][a-z]+(?![\w*}]|\.\w)", words_of(text))
    is_arithmetic = re.fullmatch(r"[\w\s*/^()+\-.,]*", text) and re.search(r"\w\*\w|\w\^", text)
    if is_arithmetic and not re.search(r"\w \w", text):
        return False
    return any(word not in _NAMES for word in words)


def _replaced(node: ast.expr, written: str, column: int, lookup: Lookup) -> str:
    """The source of a string literal in the other language."""
    if isinstance(node, ast.Constant) and written.endswith(_TRIPLE_QUOTES):
        message = inspect.cleandoc(str(node.value)).strip()
        new = lookup(message) if _is_shown(message) else message
        return written if new == message else _triple_quoted(new, "\n" in written, written)
    before = ast.dump(node)
    _translate(node, lookup)
    if ast.dump(node) == before:
        return written
    if "\n" not in written or written.endswith(_TRIPLE_QUOTES) or "\\\n" in written:
        return _literal(node)
    # Any other string of several lines stands inside brackets.
    return f"\n{' ' * column}".join(map(_literal, _wrapped(node, max(LINE_WIDTH - column, 40))))


def _translate(node: ast.expr, lookup: Lookup) -> None:
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        node.value = _looked_up(node.value, lookup)
    elif isinstance(node, ast.JoinedStr):
        fields = [part for part in node.values if isinstance(part, ast.FormattedValue)]
        for inner in [string for field in fields for string in _strings(field.value)]:
            _translate(inner, lookup)
        node.values = _parts(_looked_up(_template(node), lookup), fields)


def _looked_up(text: str, lookup: Lookup) -> str:
    """The spaces around a message stay, since a translator would not see them."""
    return text.replace(text.strip(), lookup(text.strip()), 1) if _is_shown(text) else text


def _template(node: ast.JoinedStr) -> str:
    numbers = iter(range(1, len(node.values) + 1))
    return "".join(
        str(part.value) if isinstance(part, ast.Constant) else f"[[{next(numbers)}]]"
        for part in node.values
    )


def _parts(template: str, fields: list[ast.FormattedValue]) -> list[ast.expr]:
    pieces = enumerate(_FIELD.split(template))
    return [fields[int(x) - 1] if i % 2 else ast.Constant(x) for i, x in pieces if x]


def _wrapped(node: ast.expr, width: int) -> list[ast.expr]:
    """Literals that make up this one, each of about a line."""

    def lines(text: str) -> list[str]:
        options = {"drop_whitespace": False, "replace_whitespace": False, "expand_tabs": False}
        options |= {"break_long_words": False, "break_on_hyphens": False}
        return textwrap.wrap(text, width, **options)  # type: ignore[arg-type]

    if isinstance(node, ast.JoinedStr):
        fields = [part for part in node.values if isinstance(part, ast.FormattedValue)]
        return [ast.JoinedStr(_parts(line, fields)) for line in lines(_template(node))]
    return [ast.Constant(line) for line in lines(ast.literal_eval(node))]


def _literal(node: ast.expr) -> str:
    """With double quotes, as the notebooks have them. Whatever a translation holds stays text."""

    def escaped(text: object) -> str:
        return re.sub(
            r'[\\"]|[\x00-\x1f]', lambda c: repr(c[0])[1:-1].replace('"', r"\""), str(text)
        )

    def part(value: ast.expr) -> str:
        if isinstance(value, ast.Constant):
            return escaped(value.value).replace("{", "{{").replace("}", "}}")
        return re.sub(r"""^f('''|\"\"\"|'|")(.*)\1$""", r"\2", ast.unparse(ast.JoinedStr([value])))

    if isinstance(node, ast.Constant):
        return f'"{escaped(node.value)}"'
    assert isinstance(node, ast.JoinedStr)
    fields = [part(value) for value in node.values if not isinstance(value, ast.Constant)]
    if any('"' in field for field in fields):
        return ast.unparse(node)
    return 'f"' + "".join(map(part, node.values)) + '"'


def _triple_quoted(text: str, on_lines: bool, written: str) -> str:
    if '"""' in text or text.endswith(('"', "\\")):
        return _literal(ast.Constant(text))
    if on_lines:
        margin = re.findall(r"\n( *)", written)[-1]
        text = f"\n{textwrap.indent(text, margin)}\n{margin}"
    return f'r"""{text}"""' if "\\" in text else f'"""{text}"""'
