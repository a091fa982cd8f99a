"""Take the values that papermill injects into a chapter, and refuse misspelt ones."""

import ast
from contextlib import suppress
from typing import Any

from ..core.errors import ModelError
from ..core.hints import comma_hint
from ..core.inputs import Values, check_parameter, number
from ..core.shell import running_shell

HEADING = "# Parameters\n"


def scenario(parameters: Values, /, **changes: Any) -> dict[str, float]:
    """`parameters` with `changes`, and with any other value that papermill has injected.

    papermill itself only warns of a name that it does not know, and then runs the notebook
    on the defaults.
    """
    values = dict(parameters)
    for name, value in (_injected() | changes).items():
        check_parameter(name, parameters)
        if isinstance(value, str):  # YAML reads 1e-3 as text, for want of a decimal point
            with suppress(ValueError):
                value = float(value)
        # Python reads `u = 0,5` as the pair (0, 5).
        if isinstance(value, str | tuple) and (hint := comma_hint(str(value).replace(", ", ","))):
            raise ModelError(f"The value of {name!r} must be one number. In Python, {hint}.")
        values[name] = number(value, f"The value of {name!r}")
    return values


def _injected() -> dict[str, Any]:
    shell = running_shell()
    if shell is None:
        return {}
    for count, cell in reversed(list(enumerate(shell.user_ns.get("In", [])))):
        names = _assigned_literals(cell) if cell.startswith(HEADING) else []
        if names and _ended_in_a_line_break(shell, cell, count):
            return {name: shell.user_ns[name] for name in names if name in shell.user_ns}
    return {}


def _ended_in_a_line_break(shell: Any, cell: str, count: int) -> bool:
    """papermill's cell does, and a typed one as a rule does not. A kernel never sees a cell's tags.

    The history drops that line break, but each cell's code is named by a hash of its exact text.
    """
    name = shell.compile.get_code_name(f"{cell}\n", f"{cell}\n", count)
    return shell.compile.format_code_name(name) is not None


def _assigned_literals(cell: str) -> list[str]:
    """The names that a cell sets, if it is written as papermill writes: `name = literal`."""
    names = []
    try:
        for statement in ast.parse(cell).body:
            match statement:
                case ast.Assign([ast.Name(name)], ast.Call(ast.Name("float"), [value]) | value):
                    ast.literal_eval(value)
                    names.append(name)
                case _:
                    return []
    except (SyntaxError, ValueError):
        return []
    return names
