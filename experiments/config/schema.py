"""The config's schema, which is read from dataclasses, and the way back from config to objects.

Nodes are stored as plain dicts of defaults. OmegaConf's typed nodes would refuse annotations that
plugins have every right to use, such as `Literal` and `float | list[float]`.
"""

import copy
import os
import re
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from os import PathLike
from pathlib import Path
from pkgutil import resolve_name
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from hydra.core.config_store import ConfigStore
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from hedgerow.framework import OptionError, PluginError, check_number, option, registry
from hedgerow.framework.spelling import did_you_mean
from hedgerow.framework.uncertainty.product import Product

from ..redaction import MASK, secrets_in

TARGET = "_target_"  # an installed plugin's name, or module.Class for any other
_BUILT_IN = "hedgerow.plugins."
_NESTED = {"measure": "of", "uncertainty": "parts"}  # the options that hold plugins of their kind


@dataclass(kw_only=True)
class RunOptions:
    """The options of a run that belong to no plugin."""

    choose: str = option(
        "balanced", "The plan to pick: balanced, weights, goals, topsis, or an objective's name."
    )
    weights: Any = option(None, "For choose: a weight for each objective, such as [2,1].")
    goals: Any = option(None, "For choose: the value wanted of each objective, or null for none.")
    test_tail: float = option(0.1, "The worst share of the test samples that is their tail.")
    test_front: bool = option(
        True, "Evaluate every point on the test samples, not only the chosen."
    )
    prices: str = option(
        "auto",
        "Which points get duals: chosen, all or none. auto is chosen, except after the "
        "decomposition of a large model.",
    )
    save_recourse: bool = option(
        False, "Write the chosen plan's recourse in each scenario to recourse.csv."
    )
    front: bool = option(
        True, "Whether to trace the front. If not, only the first objective counts."
    )
    replicate_over: list[str] = option(
        [],
        "In a sweep: options, beside problem.seed and problem.fold, whose values are replications "
        "of one configuration.",
    )


@dataclass(kw_only=True)
class RollingOptions:
    """A rolling horizon, in place of a front."""

    enabled: bool = option(False, "Whether to plan again before each period, along given paths.")
    window: int | None = option(None, "Fit on only this many of the latest observations.")
    paths: int | dict[str, str] | None = option(
        None,
        "Files by name, each with a row for each period; or how many paths to cut from the test "
        "samples. By default the problem's own, or else up to five cut ones.",
    )

    def __post_init__(self) -> None:
        check_number("rolling.window", self.window, 2, whole=True)
        if isinstance(self.paths, dict):
            self.paths = {str(name): str(file) for name, file in self.paths.items()}
        else:
            check_number("rolling.paths", self.paths, 1, whole=True)
        if not self.enabled and (self.window or self.paths):
            raise OptionError(
                "rolling.window and rolling.paths have no effect without rolling.enabled=true. "
                "Give that too, or leave them out."
            )

    @property
    def files(self) -> list[Path]:
        given = self.paths.values() if isinstance(self.paths, dict) else []
        return [Path(file).expanduser() for file in given]


@dataclass(kw_only=True)
class BacktestOptions:
    """A walk forward through dated samples, in place of one plan."""

    enabled: bool = option(False, "Whether to plan each row from the earlier ones, and score it.")
    window: int | None = option(
        None,
        "The rows before the first decision, and how many of the latest make each set. By default "
        "forecast.window, or else 365.",
    )
    refit: int | None = option(
        None,
        "Fit the forecast again after this many rows; with forecast=none, the set and the plan. "
        "By default forecast.refit, or else 28.",
    )
    start: str | None = option(
        None, "The date of the first decision, such as 2024-01-31. Default: after the first window."
    )

    def __post_init__(self) -> None:
        check_number("backtest.window", self.window, 2, whole=True)
        check_number("backtest.refit", self.refit, 1, whole=True)
        if self.start is not None and not self.enabled:
            raise OptionError(
                "backtest.start has no effect without backtest.enabled=true. Give that too, or "
                "leave it out."
            )
        if not self.enabled and (self.window or self.refit):
            raise OptionError(
                "backtest.window and backtest.refit have no effect without backtest.enabled=true. "
                "Give that too, or for one plan give forecast.window and forecast.refit."
            )


@dataclass(kw_only=True)
class TrackingOptions:
    """Where MLflow records the runs."""

    enabled: bool = option(True, "Whether to record runs in MLflow.")
    uri: str | None = option(
        None,
        "A database, or a server's address. By default MLFLOW_TRACKING_URI if it is set, or else "
        "mlflow.db in the current folder.",
    )
    experiment: str = option("hedgerow", "The MLflow experiment that holds the runs.")


# The sections of a config that are not plugins. One that a config lacks takes its defaults.
SECTIONS: dict[str, type[Any]] = {
    "rolling": RollingOptions,
    "backtest": BacktestOptions,
    "tracking": TrackingOptions,
}


def default_options() -> dict[str, Any]:
    """Every option that belongs to no plugin, at its default."""
    return asdict(RunOptions()) | {name: asdict(section()) for name, section in SECTIONS.items()}


def store_schemas() -> dict[tuple[str, str], PluginError]:
    """Make each installed plugin a choice of its config group, and return the broken ones."""
    ConfigStore.instance().store("run_options", default_options())
    broken = {}
    for kind in registry.KINDS:
        for name in registry.names(kind):
            try:
                store_plugin(kind, name, name)
            except PluginError as error:
                ConfigStore.instance().store(name, {}, group=kind)
                broken[kind, name] = error
    return broken


def store_plugin(kind: str, name: str, target: str) -> None:
    """Make the plugin that `target` names a choice of its config group."""
    plugin = plugin_class(kind, target)
    try:
        ConfigStore.instance().store(name, {TARGET: target, **_defaults(plugin)}, group=kind)
    except OmegaConfBaseException as error:
        raise PluginError(
            f"The {kind} plugin '{name}' has a default that a config cannot hold: "
            f"{str(error).splitlines()[0]}. Use numbers, text, lists, dicts or None."
        ) from error


def _defaults(plugin: type[Any]) -> dict[str, Any]:
    return {found.name: found.default for found in registry.options(plugin) if not found.required}


def completed_plugin(kind: str, node: Mapping[str, Any]) -> dict[str, Any]:
    """A plugin's node with its registered name, and with defaults for the options that it lacks."""
    target = node[TARGET]
    plugin = plugin_class(kind, target)
    if target not in registry.names(kind):
        target = _registered_name(kind, plugin) or target
    lacking = {name: value for name, value in _defaults(plugin).items() if name not in node}
    defaults: Any = OmegaConf.to_container(OmegaConf.create(lacking)) if lacking else {}
    options = {name: value for name, value in node.items() if name != TARGET}
    return {TARGET: target, **options, **defaults}


def _registered_name(kind: str, plugin: type[Any]) -> str | None:
    return next((name for name, found in _installed(kind) if found is plugin), None)


def _installed(kind: str) -> Iterator[tuple[str, type[Any]]]:
    for name in registry.names(kind):
        with suppress(PluginError):
            yield name, registry.load(kind, name)


def plugin_class(kind: str, target: object) -> type[Any]:
    """The class that a `_target_` names. Its module may be a file in the current folder."""
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    path = str(target)
    if path in registry.names(kind) or path.isidentifier():
        return registry.load(kind, path)
    if path.startswith(_BUILT_IN):
        # Earlier configs name a built-in plugin by its defining module, which may have moved.
        for _, plugin in _installed(kind):
            if plugin.__module__.startswith(_BUILT_IN) and path.endswith(f".{plugin.__name__}"):
                return plugin
    label = f"{kind}.{TARGET}={target}"
    try:
        found = resolve_name(path)
    except (Exception, SystemExit) as error:
        raise PluginError(
            f"{label} failed to import: {type(error).__name__}: {error}. "
            "Give module.Class, for a module that is installed or in the current folder."
        ) from error
    return registry.check(kind, found, label)


def option_names(owner: type[Any]) -> list[str]:
    return [found.name for found in registry.options(owner)]


def unknown_option(
    key: str, known: Iterable[str], owner: str = "", prefix: str = ""
) -> OptionError:
    """The error for `prefix + key`, with the nearest name among those `known`."""
    choices = sorted(set(known))
    return OptionError(
        f"There is no option {prefix}{key}{f' for {owner}' if owner else ''}."
        f"{did_you_mean(key, choices, prefix)} The options are: {', '.join(choices) or 'none'}."
    )


def check_keys(
    keys: Iterable[str], known: Collection[str], owner: str = "", prefix: str = ""
) -> None:
    for key in keys:
        if key not in known:
            raise unknown_option(str(key), known, owner, prefix)


def build_plugin(kind: str, node: Mapping[str, Any]) -> Any:
    """The plugin that a config node describes."""
    options = {key: value for key, value in node.items() if key != TARGET}
    for key, secret in secrets_in(options, kind):
        if secret == MASK:
            raise OptionError(
                f"{key} holds {MASK} in place of a secret, which is never saved. "
                f"Give {key}= again on the command line."
            )
    if isinstance(nested := options.get(name := _NESTED.get(kind, "")), Mapping):
        plugin = plugin_class(kind, node[TARGET])
        if kind == "measure" or issubclass(plugin, Product):
            options[name] = dict(_nested_plugins(kind, nested, f"{kind}.{name}"))
    return _build(plugin_class(kind, node[TARGET]), options, f"{kind}.")


def spelled_in_full(key: str, value: str) -> str:
    """`measure.of.co2=cvar` sets `measure.of.co2.name`, so that options can stand beside it."""
    kind, *rest = key.split(".")
    names_one = len(rest) == 2 and rest[0] == _NESTED.get(kind) and not value.startswith("{")
    return f"{key}.name" if names_one and (kind == "measure" or _is_plugin(kind, value)) else key


def _is_plugin(kind: str, value: str) -> bool:
    """Another package's set may have its own option `parts`, with other values in it."""
    return value in registry.names(kind) or value.replace(".", "_").isidentifier()


def _nested_plugins(kind: str, nodes: Mapping[str, Any], place: str) -> Iterator[tuple[Any, Any]]:
    """Each key of an option that holds plugins, with its plugin."""
    gathered: dict[str, dict[str, Any]] = {}
    for key, node in nodes.items():
        # The command line gives an option of `cost[north]` as the key `cost[north].gamma`.
        if entry := re.fullmatch(r"(.*\])\.(\w+)", str(key)):
            key, node = entry[1], {entry[2]: node}
        gathered.setdefault(key, {}).update(node if isinstance(node, Mapping) else {"name": node})
    for key, options in gathered.items():
        if not isinstance(name := options.pop("name", None), str):
            raise OptionError(
                f"{place}.{key} names no {kind}. Give {place}.{key}= one of: "
                f"{', '.join(registry.names(kind))}."
            )
        data = options.pop("data", key) if kind == "uncertainty" else key
        plugin = plugin_class(kind, name)
        check_keys(options, option_names(plugin), name, f"{place}.{key}.")
        try:
            built = _build(plugin, options, f"{place}.{key}.")
        except OptionError as error:  # the plugin names its options as if it stood alone
            named = re.sub(rf"^{kind}\.(?=\w+ )", f"{place}.{key}.", str(error))
            raise OptionError(named) from None
        yield tuple(data) if isinstance(data, list) else data, built


def run_options(config: Mapping[str, Any]) -> RunOptions:
    given = {key: config[key] for key in option_names(RunOptions) if key in config}
    options: RunOptions = _build(RunOptions, given, "")
    return options


def rolling_options(config: Mapping[str, Any]) -> RollingOptions:
    node = config.get("rolling", {})
    if not isinstance(node, Mapping):
        raise OptionError(f"rolling is {node!r}. To turn it on, give rolling.enabled=true.")
    options: RollingOptions = _build(RollingOptions, node, "rolling.")
    return options


def backtest_options(config: Mapping[str, Any]) -> BacktestOptions:
    node = config.get("backtest", {})
    if not isinstance(node, Mapping):
        raise OptionError(f"backtest is {node!r}. To turn it on, give backtest.enabled=true.")
    options: BacktestOptions = _build(BacktestOptions, node, "backtest.")
    forecasts = plugin_class("forecast", config["forecast"][TARGET]).forecasts
    if rolling_options(config).enabled and (options.enabled or forecasts):
        other = "backtest.enabled" if options.enabled else "forecast"
        raise OptionError(
            "A rolling horizon plays given paths, and takes neither a forecast nor a backtest. "
            f"Leave out rolling.enabled, or {other}."
        )
    return options


def tracking_options(config: Mapping[str, Any]) -> TrackingOptions:
    node = config.get("tracking", {})
    if not isinstance(node, Mapping):
        raise OptionError(f"tracking is {node!r}. To turn it off, give tracking.enabled=false.")
    options: TrackingOptions = _build(TrackingOptions, node, "tracking.")
    return options


def _build(owner: type[Any], options: Mapping[str, Any], prefix: str) -> Any:
    check_keys(options, option_names(owner), prefix=prefix)
    for found in registry.options(owner):
        if found.required and found.name not in options:
            raise OptionError(f"{prefix}{found.name} has no default. Give it a value.")
    hints = _hints(owner)
    return owner(**{k: _typed(prefix + k, v, hints.get(k, Any)) for k, v in options.items()})


def _hints(owner: type[Any]) -> dict[str, Any]:
    try:
        return get_type_hints(owner)
    except NameError:  # an annotation that only a type checker can read
        return {}


def means_text(owner: type[Any], name: str, typed: str) -> bool:
    """Whether `typed`, which reads as a number, is text for this option: a folder called 2024.10.

    Where the annotation does not say, it is text if it names a file or a folder.
    """
    hint = _hints(owner).get(name, Any)
    wanted = set(_kinds(hint))
    if Any in wanted:
        return name in option_names(owner) and Path(typed).exists()
    return bool(wanted & {str, Path, PathLike}) and not wanted & {int, float, bool}


def with_absolute_paths(config: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of a config whose input files can be found from any folder."""
    moved = copy.deepcopy(dict(config))
    for kind in registry.KINDS:
        hints = _hints(plugin_class(kind, config[kind][TARGET]))
        for name, value in config[kind].items():
            if name != TARGET and _is_input(kind, value, hints.get(name, Any)):
                moved[kind][name] = str(Path(value).absolute())
    rolling = rolling_options(config)
    if isinstance(rolling.paths, dict):
        files = [str(file.absolute()) for file in rolling.files]
        moved["rolling"]["paths"] = dict(zip(rolling.paths, files, strict=True))
    return moved


def _is_input(kind: str, value: Any, hint: Any) -> bool:
    """Whether an option names a file or a folder that exists, alone or as in FILE:NAME."""
    wanted = set(_kinds(hint)) - {NoneType}
    if not value or not isinstance(value, str | Path) or not wanted <= {str, Path, PathLike, Any}:
        return False
    # A word such as `box` may name a folder by chance. Only a problem is likely to mean it.
    may_be_folder = kind == "problem" or wanted != {str}
    exists = os.path.exists if may_be_folder else os.path.isfile
    return exists(value) or os.path.isfile(str(value).rpartition(":")[0])  # noqa: PTH113


def _kinds(hint: Any) -> list[Any]:
    members = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    return [get_origin(member) or member for member in members]


# For each annotation: the values that a config may give for it, and how to ask for one.
_ACCEPTED: dict[Any, tuple[tuple[type, ...], str]] = {
    bool: ((bool,), "true or false"),
    int: ((int,), "a whole number"),
    float: ((int, float), "a number"),
    str: ((str,), "text"),
    NoneType: ((NoneType,), "null"),
    **dict.fromkeys([Path, PathLike], ((str, Path), "a path")),
    **dict.fromkeys([list, tuple, Sequence], ((list,), "a list such as [a,b]")),
    **dict.fromkeys([dict, Mapping], ((dict,), "a dict such as {key:value}")),
}


def _typed(place: str, value: Any, hint: Any) -> Any:
    """`value` as its annotation wants it. What we cannot judge is left to the plugin."""
    wanted = _kinds(hint)
    accepted = {given for kind in wanted if kind in _ACCEPTED for given in _ACCEPTED[kind][0]}
    if type(value) is int and int not in accepted and str in accepted:
        value = str(value)  # a folder called 2024
    if isinstance(value, str) and Path in wanted and str not in wanted:
        return Path(value)
    if type(value) in accepted or isinstance(value, Path) or not set(wanted) <= set(_ACCEPTED):
        return value
    remedy = " or ".join(dict.fromkeys(_ACCEPTED[kind][1] for kind in wanted))
    raise OptionError(f"{place} is {value!r}. Give {remedy}.")
