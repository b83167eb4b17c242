"""The commands and code in the manual work, and print what it says. See support/doc_pages.py."""

import io
import os
import re
import shutil
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path

import pytest
import yaml
from command_line import ROOT, UNTRACKED
from doc_pages import PAGES, anchors, blocks, prose

from hedgerow.experiments.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def printed_by(action):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(out):
        status = action()
    assert not status, out.getvalue()
    return out.getvalue()


def hedgerow(*words):
    def command():
        try:
            return main(words)
        except SystemExit as ending:  # argparse's way out
            return ending.code

    return printed_by(command)


def run_hedgerow(words, slow):
    if words and words[0][0] != "-" and "=" not in words[0]:  # a subcommand
        return hedgerow(*words, *["--help"] * (slow or words[0] == "ui"))
    if {"--help", "--version", "--cfg"} & set(words):
        return hedgerow(*words)
    problems = [job["problem"] for job in yaml.safe_load_all(hedgerow(*words, "--cfg", "job"))]
    if slow or any(p["_target_"].lower().endswith("vaccine") and not p["data"] for p in problems):
        return ""
    # Workers and the store have their own tests, and take seconds to start.
    in_turn = [] if any("launcher" in word for word in words) else ["hydra/launcher=basic"]
    return hedgerow(*words, UNTRACKED, *in_turn)


def run_command(line, words, slow):
    program = Path(words[0]).name
    if program == "hedgerow":
        return run_hedgerow(words[1:], slow)
    if program == "make":
        for target in (word for word in words[1:] if "=" not in word):
            assert re.search(f"^{target}:", (ROOT / "Makefile").read_text(), re.MULTILINE)
    if slow or program in ("make", "pip", "git"):
        return ""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        line.replace(".venv/bin/", ""),
        shell=True,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def run_block(block, names, printed):
    """Do what a reader would do with the block, and return what has last been printed."""
    kind, _, argument = block.marker.partition(": ")
    assert kind in ("", "file", "output", "slow"), f"There is no marker {kind}"
    if kind == "file":
        name, _, original = argument.partition(" from ")
        assert not original or block.text == (ROOT / original).read_text(encoding="utf-8")
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(block.text, encoding="utf-8")
    elif kind == "output":
        lines = [line.split() for line in printed.splitlines()]
        for line in filter(None, block.text.splitlines()):
            assert line.split() in lines, f"{line}\nis not in:\n{printed}"
    elif block.language == "python":
        code = compile(block.text, "<block>", "exec")
        return "" if kind == "slow" else printed_by(lambda: exec(code, names))
    elif block.language in ("sh", "bash", "shell"):
        return "".join(run_command(*command, kind == "slow") for command in block.commands())
    return printed


def run_page(page):
    names, printed = {"__name__": "__main__"}, ""
    for block in blocks(page):
        try:
            printed = run_block(block, names, printed)
        except Exception as error:
            error.add_note(f"In the block at {page}:{block.line}")
            raise


@pytest.fixture
def in_a_clone(tmp_path, monkeypatch):
    """A fresh folder that has the examples where a clone has them."""
    shutil.copytree(ROOT / "experiments/examples", tmp_path / "experiments/examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path
    for file in tmp_path.glob("*.py"):
        with suppress(KeyError):
            del sys.modules[file.stem]


@pytest.mark.slow
@each_page
def test_the_page_works_as_shown(page, in_a_clone):
    run_page(page)


@pytest.mark.parametrize(
    "text",
    [
        "```sh\nhedgerow uncertainty=boks\n```",
        "<!-- slow -->\n```sh\nhedgerow uncertainty.scal=1\n```",
        "```sh\nmake nothing\n```",
        "```python\nprint(1.5)\n```\n<!-- output -->\n```text\n1.6\n```",
        "<!-- file: a.py from setup.py -->\n```python\npass\n```",
    ],
)
def test_a_wrong_page_is_caught(text, in_a_clone):
    (in_a_clone / "page.md").write_text(text + "\n")
    with pytest.raises(AssertionError):
        run_page(in_a_clone / "page.md")


@each_page
def test_relative_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
