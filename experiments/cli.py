"""The `hedgerow` command. Each command imports what it needs, so that `--help` is instant."""

import argparse
import atexit
import gc
import os
import sys
import traceback
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from . import redaction, stopping

_format_warning = warnings.formatwarning

# At Python's own 700, a tracked run spends a second on searching its libraries for garbage.
_OBJECTS_BETWEEN_COLLECTIONS = 50_000

_GUIDE = """\
examples:
  hedgerow                          the Iran vaccine case, with cutting planes
  hedgerow -m +experiment=compare   the uncertainty sets side by side
  hedgerow -m uncertainty=box,cutting_planes uncertainty.scale=0.5,1
  hedgerow problem=vaccine problem.data=my_network.xlsx solver=gurobi
  hedgerow problem=pyomo problem.file=plan.py 'problem.uncertain=[crop_yield]' \\
      problem.samples=history.csv uncertainty=decision_cuts

common overrides:
  problem=, uncertainty=, scalarizer=, solver=   choose a plugin
  measure=worst_case, mean or cvar               how the objectives are judged
  'problem.first_stage=[build]'                  the rest wait for the data
  uncertainty.scale=0.5, solver.gap=0.01, ...    set one of its options
  choose=cost                                    pick the plan from the front
  tracking.enabled=false                         leave MLflow out
  hydra.run.dir=DIR, hydra.sweep.dir=DIR         where the results go

other commands:
  hedgerow evaluate DIR SAMPLES     try a saved plan on new samples
  hedgerow choose DIR topsis        pick another plan from a saved front
  hedgerow report DIR               build the report of a run or a sweep again
  hedgerow inspect FILE             list a model's data, and the rows it touches
  hedgerow log DIR                  record a saved run or sweep in MLflow
  hedgerow template DIR             write the Iran case's tables, to start from
  hedgerow template FILE KEY=VALUE  write a blank table of samples for a model
  hedgerow new-plugin KIND NAME     write a plugin package, to start from
  hedgerow plugins                  list the plugins, with all their options
  hedgerow ui                       open MLflow's UI on the tracked runs

The exit status is 0 when every job has a plan."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    atexit.register(gc.freeze)  # or Python spends a second on collecting what it is about to drop
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    warnings.formatwarning = _as_note
    words = list(sys.argv[1:] if argv is None else argv)
    command = _COMMANDS[words.pop(0)] if words and words[0] in _COMMANDS else _solve
    redaction.forget()
    for word in words:
        redaction.remember_override(word)
    with stopping.listening():
        return _run(command, words)


def _run(command: Callable[[list[str]], int], words: list[str]) -> int:
    try:
        with stopping.interruptible():
            return command(words)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return stopping.exit_status()
    except BrokenPipeError:
        # The reader, such as `head`, has gone. Python would complain again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        from hedgerow.framework import HedgerowError

        if isinstance(error, HedgerowError):
            print(redaction.redact_message(f"Error: {error}"), file=sys.stderr)
            return 1
        trace = traceback.format_exc()
        if not redaction.holds_secret(trace):
            raise
        print(redaction.redact_message(trace), end="", file=sys.stderr)
        return 1


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(redaction.redact_message(message))


def _as_note(message: Warning | str, category: type[Warning], *rest: Any, **named: Any) -> str:
    """Our own warnings are for the user, and so come without a place in the source."""
    if category.__name__ == "HedgerowWarning":
        return redaction.redact_message(f"Note: {message}\n")
    return redaction.redact_message(_format_warning(message, category, *rest, **named))


def _solve(words: list[str]) -> int:
    parser = _Parser(
        prog="hedgerow",
        usage="hedgerow [-m] [KEY=VALUE ...]\n       hedgerow {" + ",".join(_COMMANDS) + "} ...",
        description="Robust multi-objective optimisation from your data, for Pyomo models.",
        epilog=_GUIDE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("overrides", nargs="*", metavar="KEY=VALUE", help="overrides, in Hydra's syntax")
    add("-m", "--multirun", action="store_true", help="sweep over values such as key=a,b")
    add("-c", "--cfg", choices=["job"], help="print each job's config, and solve nothing")
    add("--resolve", action="store_true", help=argparse.SUPPRESS)  # Hydra's flag; always on here
    add("-cd", "--config-dir", type=Path, metavar="DIR", help="look for configs here too")
    add("-cp", "--config-path", type=Path, metavar="DIR", help="look for configs here first")
    add("-cn", "--config-name", default="config", metavar="NAME", help="the main config file")
    add("--version", action="store_true", help="print the version")
    args = parser.parse_intermixed_args(words)
    if args.version:
        from importlib.metadata import version

        print(f"hedgerow {version('hedgerow')}")
        return 0
    for word in args.overrides:
        if "=" not in word and not word.startswith("~"):
            from hedgerow.framework.spelling import did_you_mean

            hint = did_you_mean(word, _COMMANDS)
            parser.error(f"'{word}' is neither a command nor of the form KEY=VALUE.{hint}")

    from .config.composer import Composer
    from .config.study import plan_study
    from .dependencies import begin_command
    from .run_folder import saved_digests

    begin_command()
    composer = Composer(args.config_name, first=args.config_path, last=args.config_dir)
    study = plan_study(composer, args.overrides, multirun=args.multirun)
    if args.cfg:
        print("---\n".join(job.yaml() for job in study.jobs), end="")
        return 0
    if args.config_path:
        earlier = saved_digests(args.config_path)
        for job in study.jobs:
            job.repeats = earlier
    if study.is_sweep:
        from .sweep.run import run_sweep

        outcomes = run_sweep(study, composer)
    else:
        from .single import run_single

        outcomes = [run_single(study, composer)]
    if any(outcome.interrupted for outcome in outcomes):
        return stopping.exit_status() if stopping.received() else 1
    return 0 if all(outcome.has_plan or outcome.skipped for outcome in outcomes) else 1


def _evaluate(words: list[str]) -> int:
    parser = _Parser(
        prog="hedgerow evaluate",
        description="Evaluate a saved plan on new samples, without solving or changing the run.",
    )
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR", help="the folder of a run, or of one job of a sweep")
    add("samples", type=Path, metavar="SAMPLES", help="a table with a row for each observation")
    add("--point", type=int, metavar="N", help="a point of front.csv; default: the chosen one")
    add("--failures", type=Path, metavar="FILE", help="write every row that fails, as CSV")
    add("--model", type=Path, metavar="FILE", help="the model's file, to run for new scenarios")
    add("--decimal", choices=["point", "comma"], help="the decimal mark, if 1,234 leaves it open")
    add("--encoding", metavar="NAME", help="the code page of a file that is not Unicode")
    add("--drop-gaps", action="store_true", help="leave out the rows that have a gap")
    add("--date-order", metavar="ORDER", help="day_first or month_first, for 01/02/2024")
    args = parser.parse_args(words)

    from hedgerow.framework import ReadOptions

    from .evaluate import evaluate_saved

    options = ReadOptions(
        decimal=args.decimal,
        encoding=args.encoding,
        drop_gaps=args.drop_gaps,
        date_order=args.date_order,
    )
    folder = args.folder.expanduser()
    evaluate_saved(folder, args.samples, args.point, args.failures, options, args.model)
    return 0


def _choose(words: list[str]) -> int:
    parser = _Parser(
        prog="hedgerow choose",
        description="Choose another point of a saved front, without solving or changing the run.",
    )
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR", help="the folder of a run, or of one job of a sweep")
    add("rule", nargs="?", default="balanced", help="weights, goals, topsis, or an objective")
    add("--weights", metavar="W1,W2", help="a weight for each objective")
    add("--goals", metavar="G1,G2", help="the value wanted of each objective, or null for none")
    add("--solution", type=Path, metavar="FILE", help="write the point's plan, as CSV")
    args = parser.parse_intermixed_args(words)

    from .choose import choose_saved

    choose_saved(args.folder.expanduser(), args.rule, args.weights, args.goals, args.solution)
    return 0


def _report(words: list[str]) -> int:
    parser = _Parser(
        prog="hedgerow report", description="Build report.html again from saved results."
    )
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder of a run or a sweep")
    args = parser.parse_args(words)

    from .report import write_report

    print(write_report(args.folder.expanduser()))
    return 0


def _log(words: list[str]) -> int:
    parser = _Parser(
        prog="hedgerow log",
        description="Record a saved run or sweep in MLflow. What is there already is not repeated.",
    )
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR", help="the folder of a run or a sweep")
    add(
        "overrides",
        nargs="*",
        metavar="KEY=VALUE",
        help="tracking.uri, tracking.experiment; default: those of the run",
    )
    args = parser.parse_intermixed_args(words)

    from .log import log_saved

    log_saved(args.folder.expanduser().absolute(), args.overrides)
    return 0


def _inspect(words: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="hedgerow inspect",
        description="Show a model's size and objectives, the data that could be uncertain, and a "
        "command to start from. The file is run again for each piece of data, while there is time.",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="a Python file with a Pyomo model, FILE:NAME, or a .cor file")
    add("overrides", nargs="*", metavar="KEY=VALUE", help="problem.data, problem.uncertain, ...")
    args = parser.parse_intermixed_args(words)

    from .inspection import inspect_model

    print(inspect_model(args.file, args.overrides))
    return 0


def _template(words: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="hedgerow template",
        description="Write the Iran case as a workbook and as CSV files, each column explained. "
        "With problem.file and problem.uncertain, write a blank table of samples for that model.",
    )
    add = parser.add_argument
    add("path", type=Path, metavar="PATH", help="a folder; for samples, a .csv or .xlsx file")
    add("overrides", nargs="*", metavar="KEY=VALUE", help="problem.file, problem.uncertain, ...")
    args = parser.parse_intermixed_args(words)

    from .template import write_samples_template, write_template

    path = args.path.expanduser()
    print(write_samples_template(path, args.overrides) if args.overrides else write_template(path))
    return 0


def _new_plugin(words: list[str]) -> int:
    parser = _Parser(
        prog="hedgerow new-plugin",
        description="Write an installable plugin package, with its tests, in the current folder.",
    )
    add = parser.add_argument
    kinds = "uncertainty, measure, scalarizer, method, solver, problem or forecast"
    add("kind", metavar="KIND", help=kinds)
    add("name", metavar="NAME", help="what a command will call it, such as my_set")
    args = parser.parse_args(words)

    from .scaffold import write_plugin

    print(write_plugin(args.kind, args.name, Path.cwd()))
    return 0


def _plugins(words: list[str]) -> int:
    parser = _Parser(
        prog="hedgerow plugins", description="List the installed plugins, with their options."
    )
    parser.add_argument("--markdown", action="store_true", help="print the reference page")
    args = parser.parse_args(words)

    from .terminal import reference

    print(reference.markdown() if args.markdown else reference.listing())
    return 0


def _ui(words: list[str]) -> int:
    parser = _Parser(
        prog="hedgerow ui", description="Serve MLflow's UI on the tracked runs, on loopback only."
    )
    parser.add_argument(
        "overrides", nargs="*", metavar="KEY=VALUE", help="tracking.uri, tracking.experiment"
    )
    parser.add_argument("-p", "--port", type=int, help="default: the first free one from 5000")
    args = parser.parse_intermixed_args(words)

    from .config.composer import Composer
    from .config.schema import tracking_options
    from .tracking.ui import serve

    composer = Composer()
    return serve(tracking_options(composer.resolve(composer.compose(args.overrides))), args.port)


_COMMANDS: dict[str, Callable[[list[str]], int]] = {
    "choose": _choose,
    "evaluate": _evaluate,
    "inspect": _inspect,
    "log": _log,
    "new-plugin": _new_plugin,
    "plugins": _plugins,
    "report": _report,
    "template": _template,
    "ui": _ui,
}
