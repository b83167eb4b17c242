"""`hedgerow new-plugin`: a package with a plugin that works, its entry point and its tests."""

import keyword
import re
import shutil
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from string import Template

from hedgerow.framework import HedgerowError, OptionError, check_choice, registry

_NAME = re.compile(r"[a-z][a-z0-9]*([_-][a-z0-9]+)*")
_LONGEST_NAME = 60
_CONFIG_VALUES = ("null", "true", "false", "inf", "nan")  # Hydra reads these as values
_TRIALS = {
    "uncertainty": "+experiment=farm uncertainty=box,$name",
    "scalarizer": "+experiment=farm uncertainty=box scalarizer=$name scalarizer.points=3,9",
    "measure": "+experiment=farm uncertainty=box measure=mean,$name",
    "solver": "+experiment=drug solver=highs,$name",
    "problem": "problem=$name problem.hours=30,40 uncertainty=box",
    "method": "+experiment=farmer method=extensive,$name",
    "forecast": "+experiment=cafe forecast=ridge,$name",
}


def write_plugin(kind: str, name: str, folder: Path) -> str:
    """Write the package into the new folder `folder / name`, and say what to do next."""
    check_choice("The kind of plugin", kind, registry.KINDS)
    _check_name(kind, name)
    words, package = _words(kind, name), folder / name
    contents = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        f"{words['module']}.py": f"{kind}.py",
        f"tests/test_{words['module']}.py": "test.py",
    }
    texts = {path: _template(template).substitute(words) for path, template in contents.items()}
    try:
        _write(package, texts)
    except FileExistsError:
        raise OptionError(
            f"{package} exists already, and is left as it is. Choose another name or folder."
        ) from None
    except OSError as error:
        raise HedgerowError(
            f"Cannot write to {package}: {error.strerror or error}. Work in another folder."
        ) from error
    return _template("next_steps.txt").substitute(words).rstrip()


def _check_name(kind: str, name: str) -> None:
    if not _NAME.fullmatch(name) or len(name) > _LONGEST_NAME:
        raise OptionError(
            f"'{name}' cannot name a plugin. Use up to {_LONGEST_NAME} lower-case letters and "
            "digits, with a letter first and _ between words, such as my_set."
        )
    if name in _CONFIG_VALUES:
        raise OptionError(f"A config would read '{name}' as a value. Choose another name.")
    if name in registry.names(kind):
        raise OptionError(
            f"The {kind} name '{name}' is taken by {registry.package(kind, name)}. Choose another."
        )
    if find_spec(_module(name)):
        raise OptionError(
            f"A module called {_module(name)} exists already, and this package would replace it. "
            "Choose another name."
        )


def _module(name: str) -> str:
    return f"hedgerow_{name.replace('-', '_')}"


def _words(kind: str, name: str) -> dict[str, str]:
    title = "".join(word.capitalize() for word in re.split("[_-]", name))
    # A class called Region would hide the Region that its file imports.
    if keyword.iskeyword(title) or re.search(rf"\b{title}\b", _template(f"{kind}.py").template):
        title += "Plugin"
    return {
        "kind": kind,
        "name": name,
        "module": _module(name),
        "distribution": _module(name).replace("_", "-"),
        "Class": title,
        "trial": "hedgerow -m " + Template(_TRIALS[kind]).substitute(name=name),
    }


def _template(name: str) -> Template:
    return Template((files(__package__) / "templates" / f"{name}.in").read_text(encoding="utf-8"))


def _write(package: Path, texts: dict[str, str]) -> None:
    """All of the files, or none."""
    package.mkdir()
    try:
        for name, text in texts.items():
            (package / name).parent.mkdir(exist_ok=True)
            (package / name).write_text(text, encoding="utf-8")
    except BaseException:
        shutil.rmtree(package, ignore_errors=True)
        raise
