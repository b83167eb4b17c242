"""Expanding a command line into jobs, so that a mistake in it shows before anything is solved."""

import itertools
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict

from hedgerow.framework import HedgerowWarning, OptionError, SampledSource, check_number, registry

from ..job import Job
from . import schema
from .composer import Composer
from .schema import TARGET, TrackingOptions

MAX_JOBS = 10_000

Axes = dict[str, list[str]]  # for each key, the overrides that give it each of its values


@dataclass
class Study:
    """All that one command is to solve."""

    name: str
    folder: Path
    jobs: list[Job]
    tracking: TrackingOptions
    config: DictConfig  # what the jobs have in common, Hydra's own section included
    is_sweep: bool = False
    titles: dict[str, str] = field(default_factory=dict)  # of the groups


@dataclass
class _Group:
    """One product of overrides, whose jobs are compared in one table."""

    name: str
    title: str
    settings: Mapping[str, Any]  # its overrides and its baseline
    given: Axes  # from the command line
    has_siblings: bool  # in its experiment


def plan_study(composer: Composer, lines: Sequence[str], *, multirun: bool) -> Study:
    """The jobs that the overrides `lines` ask for."""
    given = _axes(composer, lines)
    fixed = [values[0] for values in given.values() if len(values) == 1]
    experiments = given.get("experiment", [])
    if len(experiments) > 1:
        if not multirun:
            raise OptionError("experiment has several values. Add -m to run them as one sweep.")
        return _plan_experiments(composer, given, fixed)
    shared = composer.compose(fixed)
    tracking = schema.tracking_options(composer.resolve(shared))
    if multirun or _group_settings(shared) or shared.hydra.mode == RunMode.MULTIRUN:
        name = shared.hydra.runtime.choices.get("experiment")
        return _plan_sweep(composer, given, shared, _groups(shared, given), tracking, name)
    for key, values in given.items():
        if len(values) > 1:
            raise OptionError(f"{key} has several values. Add -m to sweep, or [ ] for a list.")
    launcher = shared.hydra.runtime.choices.get("hydra/launcher")
    if launcher not in ("basic", "joblib"):
        warnings.warn(
            f"Hydra uses the launcher {launcher} only for a sweep, so this job runs here. Add -m.",
            HedgerowWarning,
            stacklevel=1,
        )
    job = _job(composer, shared, fixed)
    _check_options(job)
    job.name = f"{job.plugins['problem']} {job.plugins['uncertainty']}"
    job.folder = _folder(composer.select(shared, "hydra.run.dir"))
    return Study(job.name, job.folder, [job], tracking, shared)


def _plan_experiments(composer: Composer, given: Axes, fixed: Sequence[str]) -> Study:
    """Several experiments as one sweep, in which each keeps its own groups."""
    configs = {line: composer.compose([line, *fixed]) for line in given["experiment"]}
    names = {line: line.partition("=")[2] for line in configs}
    shared, *others = configs.values()
    tracking = schema.tracking_options(composer.resolve(shared))
    for other in others:
        if schema.tracking_options(composer.resolve(other)) != tracking:
            raise _one_for_all("tracking")
    groups = []
    if any(map(_group_settings, configs.values())):
        for line, config in configs.items():
            for group in _groups(config, given | {"experiment": [line]}):
                group.name = f"{names[line]}.{group.name}" if group.has_siblings else names[line]
                group.title = f"{names[line]}: {group.title}" if group.title else names[line]
                groups.append(group)
    else:
        groups = _groups(shared, given)
    return _plan_sweep(composer, given, shared, groups, tracking, ", ".join(names.values()))


def _plan_sweep(
    composer: Composer,
    given: Axes,
    shared: DictConfig,
    groups: Sequence[_Group],
    tracking: TrackingOptions,
    name: str | None,
) -> Study:
    folder = _folder(composer.select(shared, "hydra.sweep.dir"))
    settings = _sweep_settings(shared)
    jobs: list[Job] = []
    for group in groups:
        for job, config in _group_jobs(composer, group, room=MAX_JOBS - len(jobs)):
            for key, setting in _sweep_settings(config).items():
                if setting != settings[key]:
                    raise _one_for_all(key)
            job.number = len(jobs)
            job.name = " ".join([group.name, *job.label()] if len(groups) > 1 else job.label())
            job.folder = folder / _subfolder(composer, config, shared, job.number)
            jobs.append(job)
    _check_used(given, jobs)
    if len({job.folder for job in jobs}) < len(jobs):
        raise OptionError(
            "hydra.sweep.subdir gives several jobs the same folder. Put ${hydra.job.num} in it."
        )
    swept_keys = dict.fromkeys(key for job in jobs for key in job.swept)
    name = name or " × ".join(swept_keys) or "sweep"
    titles = {group.name: group.title for group in groups}
    return Study(
        f"{jobs[0].plugins['problem']}: {name}", folder, jobs, tracking, shared, True, titles
    )


def _group_jobs(composer: Composer, group: _Group, room: int) -> Iterator[tuple[Job, DictConfig]]:
    given = group.given
    own = _axes(composer, group.settings.get("overrides", []))
    own = {key: lines for key, lines in own.items() if f"{key}.{TARGET}" not in given}
    axes = own | given
    wanted = itertools.chain(
        _baseline(_axes(composer, group.settings.get("baseline", [])), own, given),
        itertools.product(*axes.values()),
    )
    products = list(itertools.islice(wanted, room + 1))
    if len(products) > room:
        raise _too_many_jobs()
    seen = set[tuple[str, ...]]()
    for job, config in _with_every_fold(composer, products):
        if job.overrides in seen:
            continue
        if len(seen) == room:
            raise _too_many_jobs()
        seen.add(job.overrides)
        job.group = group.name
        job.optional = group.has_siblings and "uncertainty.risk" not in given
        values = {_key(line): line.partition("=")[2] for line in job.redacted_overrides()}
        job.swept = {key: value for key, value in values.items() if len(axes.get(key, ())) != 1}
        yield job, config


def _with_every_fold(
    composer: Composer, products: Iterable[Sequence[str]]
) -> Iterator[tuple[Job, DictConfig]]:
    """A job for each product of overrides, or one for each fold if it has folds and names none."""
    for product in products:
        job, config = _sweep_job(composer, product)
        problem = job.config["problem"]
        is_sampled = issubclass(schema.plugin_class("problem", problem[TARGET]), SampledSource)
        if is_sampled and problem["folds"] is not None and problem["fold"] is None:
            check_number("problem.folds", problem["folds"], 2, MAX_JOBS, whole=True)
            for fold in range(problem["folds"]):
                yield _sweep_job(composer, [*product, f"problem.fold={fold}"])
        else:
            yield job, config


def _too_many_jobs() -> OptionError:
    return OptionError(f"The sweep has more than {MAX_JOBS:,} jobs. Give fewer values.")


def _sweep_settings(config: DictConfig) -> dict[str, Any]:
    """What only the sweep as a whole can set, with its interpolations unresolved."""
    hydra: Any = OmegaConf.to_container(config.hydra)
    return {
        "hydra.launcher": hydra["launcher"],
        "hydra.callbacks": hydra["callbacks"],
        "hydra.sweep.dir": hydra["sweep"]["dir"],
    }


def _one_for_all(key: str) -> OptionError:
    return OptionError(
        f"The jobs differ in {key}, but a sweep has one for all its jobs. "
        "Give it on the command line, or run them as separate sweeps."
    )


def _baseline(baseline: Axes, own: Axes, given: Axes) -> Iterable[tuple[str, ...]]:
    """A job that leaves out what its group sweeps. There is none if the user gave its keys."""
    if not baseline or baseline.keys() & given.keys():
        return []
    fixed = {key: lines for key, lines in (own | given).items() if len(own.get(key, ())) < 2}
    return itertools.product(*(baseline | fixed | baseline).values())


def _groups(config: DictConfig, given: Axes) -> list[_Group]:
    named = _group_settings(config) or {"": {}}
    return [
        _Group(name, str(settings.get("title", name)), settings, given, len(named) > 1)
        for name, settings in named.items()
    ]


def _group_settings(config: DictConfig) -> dict[str, Any]:
    """The groups of jobs that a config names. Hydra's `sweeper.params` count as one."""
    sweeper = config.hydra.sweeper
    if not sweeper[TARGET].endswith(".BasicSweeper"):
        raise OptionError("Hedgerow sweeps over grids only. Leave hydra/sweeper at basic.")
    if sweeper.params:
        return {"": {"overrides": [f"{key}={values}" for key, values in sweeper.params.items()]}}
    groups: Any = OmegaConf.to_container(config.groups) if config.get("groups") else {}
    kept = {str(name): group for name, group in groups.items() if group is not None}
    for name, group in kept.items():
        if not isinstance(group, dict) or not isinstance(group.get("overrides"), list):
            raise OptionError(f"groups.{name} needs `overrides`: a list of lines such as key=a,b.")
        schema.check_keys(group, ("title", "overrides", "baseline"), prefix=f"groups.{name}.")
        if not isinstance(group.get("baseline", []), list):
            raise OptionError(f"groups.{name}.baseline must be a list of lines such as key=a.")
    return kept


def _axes(composer: Composer, lines: Iterable[str]) -> Axes:
    axes = {}
    for line in lines:
        override = composer.parse(str(line))
        values = [line]
        if override.is_sweep_override():
            if not override.is_discrete_sweep() or override.is_hydra_override():
                raise OptionError(f"{line} cannot be swept. List values of a job's own option.")
            choices = itertools.islice(override.sweep_string_iterator(), MAX_JOBS + 1)
            typed = line.partition("=")[2]
            if re.fullmatch(r"[\w.,+-]+", typed):  # Hydra would respell 2024.10 as 2024.1
                choices = itertools.islice(typed.split(","), MAX_JOBS + 1)
            values = [f"{line.partition('=')[0]}={choice}" for choice in choices]
            if not values:
                raise OptionError(f"{line} has no values. Give at least one.")
        axes[_key(line)] = values
    return axes


def _sweep_job(composer: Composer, lines: Sequence[str]) -> tuple[Job, DictConfig]:
    """A job, less the options that its plugins lack: `gamma` may be swept beside a box."""
    config = composer.compose(lines)
    job = _job(composer, config, lines)
    kept = [line for line in lines if _applies(_key(line), job)]
    if len(kept) < len(lines):
        config = composer.compose(kept)
        job = _job(composer, config, kept)
    _check_options(job)
    return job, config


def _job(composer: Composer, config: DictConfig, lines: Sequence[str]) -> Job:
    plain = composer.resolve(config)
    _keep_text(plain, lines)
    choices = config.hydra.runtime.choices
    plugins = {
        kind: choices.get(kind) or _plugin_name(kind, plain[kind][TARGET])
        for kind in registry.KINDS
    }
    return Job(config=plain, plugins=plugins, overrides=tuple(lines))


def _keep_text(config: dict[str, Any], lines: Sequence[str]) -> None:
    """Give back, as it was typed, each path or name that Hydra took for a number."""
    for line in lines:
        (kind, _, name), typed = _key(line).partition("."), line.partition("=")[2]
        if kind in registry.KINDS and isinstance(config[kind].get(name), int | float):
            plugin = schema.plugin_class(kind, config[kind][TARGET])
            if "$" not in typed and schema.means_text(plugin, name, typed):
                config[kind][name] = typed


def _plugin_name(kind: str, target: str) -> str:
    """The name of a plugin that a config gives only by its target, as a saved config does."""
    return target if target in registry.names(kind) else schema.plugin_class(kind, target).__name__


def _known(job: Job, kind: str) -> list[str]:
    return schema.option_names(schema.plugin_class(kind, job.config[kind][TARGET]))


def _applies(key: str, job: Job) -> bool:
    kind, *rest = key.split(".")
    return kind not in registry.KINDS or not rest or rest[0] in [TARGET, *_known(job, kind)]


def _check_options(job: Job) -> None:
    schema.run_options(job.config)
    schema.rolling_options(job.config)
    schema.backtest_options(job.config)
    for kind in registry.KINDS:
        keys = [key for key in job.config[kind] if key != TARGET]
        schema.check_keys(keys, _known(job, kind), job.plugins[kind], f"{kind}.")


def _check_used(given: Axes, jobs: Sequence[Job]) -> None:
    """Refuse an option from the command line that no job of the sweep has."""
    used = {_key(line) for job in jobs for line in job.overrides}
    for key in given:
        if key not in used:
            kind, name = key.split(".")[:2]
            owners = " or ".join(dict.fromkeys(job.plugins[kind] for job in jobs))
            known = [option for job in jobs for option in _known(job, kind)]
            raise schema.unknown_option(name, known, owners, f"{kind}.")


def _subfolder(composer: Composer, config: DictConfig, shared: DictConfig, number: int) -> str:
    OmegaConf.copy_cache(shared, config)  # one `now` for the whole sweep
    OmegaConf.set_readonly(config.hydra, False)
    job = config.hydra.job
    with open_dict(job):
        job.num, job.id = number, str(number)
        job.override_dirname = ",".join(sorted(job.override_dirname.replace("++", "").split(",")))
    return str(composer.select(config, "hydra.sweep.subdir"))


def _key(line: str) -> str:
    return line.lstrip("+~").partition("=")[0]


def _folder(path: object) -> Path:
    return Path(str(path)).expanduser().absolute()
