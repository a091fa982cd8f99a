"""Read `_config.yml`, and refuse by name each setting of Jupyter Book's that is not obeyed."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from hostvector.book import BookError, read_text

# The keys of `execute:`, and the names that MyST-NB gives to the same settings.
EXECUTE = {
    "execute_notebooks": "execution_mode",
    "timeout": "execution_timeout",
    "allow_errors": "execution_allow_errors",
    "exclude_patterns": "execution_excludepatterns",
    "run_in_temp": "execution_in_temp",
    "show_tb": "execution_show_tb",
    "raise_on_error": "execution_raise_on_error",  # a failure ends the build either way
    "stderr_output": "output_stderr",  # MyST-NB obeys it as it writes a page
}
OWN_CACHE, OWN_KERNEL = "runs are kept in _build/executed", "notebooks run on this Python"
NOT_OBEYED = {
    "execute.cache": OWN_CACHE,
    "execute.eval_regex": "no kernel runs while the pages are written",
    "launch_buttons.thebe": "the site loads no script from another address",
    "sphinx.config.mathjax_path": "the site has its own MathJax",
    "sphinx.config.nb_custom_formats": "only .ipynb and MyST .md notebooks are run",
    "sphinx.config.nb_execution_cache_path": OWN_CACHE,
    "sphinx.config.nb_kernel_rgx_aliases": OWN_KERNEL,
}
SECTIONS = ("execute", "html", "latex", "launch_buttons", "parse", "repository", "sphinx")


@dataclass(frozen=True)
class Execution:
    """How a notebook is run. With no `timeout`, a cell may take as long as it likes."""

    execute_notebooks: str = "cache"
    timeout: float | None = None
    allow_errors: bool = False
    exclude_patterns: tuple[str, ...] = ()
    run_in_temp: bool = False
    show_tb: bool = False

    @classmethod
    def of_book(cls, root: Path) -> "Execution":
        config = read_config(root)
        overrides = _at(config, "sphinx.config") or {}
        given = (config.get("execute") or {}) | {
            key: overrides[f"nb_{name}"]
            for key, name in EXECUTE.items()
            if f"nb_{name}" in overrides
        }
        # Every copy of the book says "off", which keeps Jupyter Book itself from running them.
        if given.get("execute_notebooks") in ("off", False):
            del given["execute_notebooks"]
        return cls()._with(given, "_config.yml")

    def of_notebook(self, metadata: dict[str, Any], name: str) -> "Execution":
        """These settings, with those that a notebook's metadata gives in either usual place."""
        older, newer = metadata.get("execution") or {}, metadata.get("mystnb") or {}
        if not (isinstance(older, dict) and isinstance(newer, dict)):
            raise BookError(f"In {name}, `execution` and `mystnb` must map settings to values.")
        return self._with(older | {k: newer[v] for k, v in EXECUTE.items() if v in newer}, name)

    def _with(self, given: dict[str, Any], file: str) -> "Execution":
        changes: dict[str, Any] = {}
        for key, value in given.items():
            if key == "timeout" and isinstance(value, str):  # YAML leaves 1e3 as text
                with suppress(ValueError):
                    value = float(value)
            match key, value:
                case "execute_notebooks", "off" | "auto" | "cache" | "force" | False:
                    changes[key] = value or "off"
                case "timeout", int() | float() | None if not isinstance(value, bool):
                    changes[key] = value if value and 0 < value < math.inf else None
                case "allow_errors" | "run_in_temp" | "show_tb", bool():
                    changes[key] = value
                case "exclude_patterns", list() if all(x and isinstance(x, str) for x in value):
                    changes[key] = tuple(value)
                case ("raise_on_error" | "stderr_output", _) | (_, "" | None):
                    pass
                case _:
                    raise BookError(
                        f"{file} sets `{key}: {value}` for running notebooks, which hostvector "
                        "does not obey. It takes execute_notebooks (off, auto, cache or force), "
                        "timeout (seconds), exclude_patterns (a list), stderr_output, and "
                        "allow_errors, run_in_temp and show_tb (true or false)."
                    )
        return replace(self, **changes)


def read_config(root: Path) -> dict[str, Any]:
    """The settings of the book in a folder, or none if it has no `_config.yml`."""
    if not (root / "_config.yml").is_file():
        return {}
    config = read_yaml(root / "_config.yml")
    if not isinstance(config, dict):
        raise BookError("_config.yml cannot be read: it must map settings to values.")
    for path in (*SECTIONS, "sphinx.config", "sphinx.local_extensions"):
        if not isinstance(_at(config, path) or {}, dict):
            raise BookError(f"In _config.yml, `{path}` must be followed by indented settings.")
    for path, reason in NOT_OBEYED.items():
        if _at(config, path):
            raise BookError(
                f"_config.yml sets `{path}`, which hostvector does not obey: {reason}. Remove it."
            )
    return config


def read_yaml(path: Path) -> Any:
    try:
        return yaml.safe_load(read_text(path))
    except yaml.YAMLError as error:
        cause = str(error).replace("<unicode string>", path.name)
        raise BookError(f"{path.name} cannot be read: {cause}") from error


def added_extensions(config: dict[str, Any]) -> list[str]:
    """What Jupyter Book would add to its list of extensions, had the book not replaced that."""
    extra = _at(config, "sphinx.extra_extensions") or []
    cites = "bibtex_bibfiles" in config or "bibtex_reference_style" in config
    return [
        *([extra] if isinstance(extra, str) else extra),
        *(_at(config, "sphinx.local_extensions") or {}),
        *(["sphinxcontrib.bibtex"] if cites else []),
        *(["sphinx.ext.intersphinx"] if _at(config, "sphinx.config.intersphinx_mapping") else []),
    ]


def _at(config: Any, path: str) -> Any:
    for key in path.split("."):
        config = config.get(key) if isinstance(config, dict) else None
    return config


def own_language(root: Path) -> str:
    """The language in which a book's own files are written."""
    settings: Any = read_config(root) if (root / "_config.yml").is_file() else {}
    for key in ("sphinx", "config", "language"):
        settings = settings.get(key) if isinstance(settings, dict) else None
    return str(settings or "en")
