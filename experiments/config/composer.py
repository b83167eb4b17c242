"""Composing configs with Hydra, and putting its errors in the user's terms.

`@hydra.main` is not used, because it writes into the output folder before a job has run, knows only
one product of overrides, and ends a sweep at its first failure. `hydra.compose` cannot put a folder
first in the search path, and gives no `HydraContext` for a launcher. Hence the imports from
`hydra._internal`, which only this module and `loader.py` have.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar

import yaml
from hydra import version
from hydra._internal.callbacks import Callbacks
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.core.plugins import Plugins
from hydra.core.utils import JobRuntime, env_override, run_job, setup_globals
from hydra.errors import HydraException, MissingConfigException
from hydra.plugins.launcher import Launcher
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig, OmegaConf, read_write
from omegaconf.errors import OmegaConfBaseException

from hedgerow.framework import OptionError, registry
from hedgerow.framework.spelling import did_you_mean

from ..redaction import redact_override, remember_config, remember_override, secrets_in
from . import schema
from .loader import ReusingLoader
from .schema import TARGET

_STUDY_SECTIONS = ("hydra", "cases", "groups")  # they shape jobs, and are no part of one
_GROUPS = ("case", "experiment")
_TEXT = ("hydra.run.dir", "hydra.sweep.dir", "tracking.uri", "tracking.experiment")
_ENTRY = re.compile(r"^(\+*)(\w+(?:\.\w+)+?)\.([\w.]+\[[^=]*)=")  # problem.params.cost[north]=
_EXAMPLES = Path(__file__).parents[1] / "examples"

T = TypeVar("T")

# Hydra would write these files before the job has run, over those of an earlier result.
_WRITE_NOTHING = (
    "hydra.output_subdir=null",
    "hydra/job_logging=none",
    "hydra/hydra_logging=none",
)


class Composer:
    """Hydra, set up with the installed plugins and the folders that hold configs."""

    def __init__(
        self, name: str = "config", first: Path | None = None, last: Path | None = None
    ) -> None:
        version.setbase("1.3")
        setup_globals()
        OmegaConf.register_new_resolver("example", _example, replace=True)
        JobRuntime().set("name", "hedgerow")
        search_path = create_config_search_path("pkg://hedgerow.conf")
        for folder, before in ((first, "main"), (last, "schema")):
            if folder is not None:
                if not folder.is_dir():
                    raise OptionError(f"There is no config folder {folder}. Check its path.")
                anchor = SearchPathQuery(provider=before)
                search_path.prepend("command-line", f"file://{folder.resolve()}", anchor)
        if first is not None:
            _check_main_config(first, name)
        self._name = name
        self._last_case: dict[tuple[str, ...], str] = {}
        self._broken = schema.store_schemas()
        self._loader = ReusingLoader(search_path)
        self._parser = OverridesParser.create(config_loader=self._loader)
        self._default_choices = _default_choices()
        self._sections = {*registry.KINDS, *self._default_choices, *schema.default_options()}

    def parse(self, line: str) -> Override:
        remember_override(line)
        # Hydra's keys have no brackets. Only the value of such a line is parsed.
        readable = _ENTRY.sub(r"\1\2=", line)
        try:
            return self._parser.parse_overrides([readable])[0]
        except HydraException as error:
            shown = redact_override(line)
            # Hydra's reason quotes a part of the line, which might be a part of a secret.
            reason = f": {str(error).splitlines()[0]}" if shown == line else ""
            raise OptionError(
                f"The override {shown} cannot be read{reason}. Quote a value "
                """that holds spaces, brackets or other signs, as in 'key="my file (1).csv"'."""
            ) from None

    def spell(self, lines: Sequence[str]) -> list[str]:
        """Overrides as Hydra must be given them."""
        return [*_WRITE_NOTHING, *map(self._spell, lines)]

    def compose(self, lines: Sequence[str]) -> DictConfig:
        """The config for overrides that sweep nothing, with the settings of its case."""
        # Loading is slow, and the jobs of a sweep mostly share a case, so the last is tried first.
        groups = tuple(line for line in lines if line.lstrip("+~").startswith(_GROUPS))
        if case := self._last_case.get(groups):
            config = self._load([f"case={case}", *lines])
            if self._case_of(config) == case:
                return config
        config = self._load(lines)
        if config.hydra.runtime.choices.get("case") is None and (case := self._case_of(config)):
            self._last_case[groups] = case
            return self._load([f"case={case}", *lines])
        return config

    def resolve(self, config: DictConfig) -> dict[str, Any]:
        """What a job needs of its config, as plain data."""
        plain = {}
        with _user_errors():
            HydraConfig.instance().set_config(config)
            environment = _job_environment(config)
            remember_config(environment)
            with env_override(environment):
                for key in map(str, config):
                    if key not in _STUDY_SECTIONS:
                        plain[key] = _resolved(config[key])
        remember_config(plain)
        schema.check_keys(plain, self._sections)
        return self.complete(plain)

    def complete(self, config: Mapping[str, Any]) -> dict[str, Any]:
        """A plain config with defaults for all that it lacks, as one of an earlier release does."""
        whole = dict(config)
        for key, default in schema.default_options().items():
            given = whole.setdefault(key, default)
            if key in schema.SECTIONS and isinstance(given, Mapping):
                whole[key] = default | dict(given)
        for group in self._default_choices:
            given = whole.get(group) or {}
            if isinstance(given, Mapping) and TARGET not in given:
                whole[group] = self._default_node(group) | dict(given)
        for kind in registry.KINDS:
            if not isinstance(whole.get(kind), Mapping) or TARGET not in whole[kind]:
                known = ", ".join(registry.names(kind))
                raise OptionError(f"The config names no {kind}. Give {kind}= one of: {known}.")
            whole[kind] = schema.completed_plugin(kind, whole[kind])
        return whole

    def select(self, config: DictConfig, key: str) -> Any:
        """One value, with its interpolations resolved."""
        with _user_errors():
            HydraConfig.instance().set_config(config)
            return OmegaConf.select(config, key, throw_on_missing=True)

    def run(self, config: DictConfig, folder: Path, task: Callable[[], T]) -> T:
        """Call `task` as Hydra's single run: with its callbacks, `env_set` and `chdir`."""
        context, returned, raised = self.context(config), [], []

        def call(_: DictConfig) -> T:
            try:
                returned.append(task())
            except Exception as error:  # Hydra would print the overrides as it raised it again
                raised.append(error)
                raise
            return returned[0]

        with read_write(config.hydra):
            config.hydra.run.dir = literal(str(folder))
        context.callbacks.on_run_start(config=config, config_name=self._name)
        with _user_errors():
            ended = run_job(call, config, "hydra.run.dir", None, context)
        context.callbacks.on_run_end(config=config, config_name=self._name, job_return=ended)
        if raised:
            raise raised[0]
        return returned[0]

    def context(self, config: DictConfig) -> HydraContext:
        """What Hydra needs in order to run jobs: this loader, and the config's callbacks."""
        with _user_errors():
            HydraConfig.instance().set_config(config)
            return HydraContext(config_loader=self._loader, callbacks=Callbacks(config))

    def launcher(
        self, config: DictConfig, context: HydraContext, task: Callable[[DictConfig], Any]
    ) -> Launcher:
        with _user_errors():
            HydraConfig.instance().set_config(config)
            return Plugins.instance().instantiate_launcher(context, task, config)

    def _case_of(self, config: DictConfig) -> str | None:
        with _user_errors():
            for case, conditions in config.get("cases", {}).items():
                if all(self._value(config, key) == want for key, want in conditions.items()):
                    return str(case)
        return None

    def _value(self, config: DictConfig, key: str) -> Any:
        if key in registry.KINDS:
            return config.hydra.runtime.choices.get(key)
        return self.select(config, key)

    def _spell(self, line: str) -> str:
        if entry := _ENTRY.match(line):  # as the key of a dict, it may have brackets
            unquoted = re.sub("['\"]", "", entry[3])
            name = re.sub(r"[][(){}:=, ]", r"\\\g<0>", unquoted)
            line = f"{entry[2]}={{{name}:{line[entry.end() :]}}}"
        key, _, value = line.lstrip("+").partition("=")
        section, _, rest = key.partition(".")
        if key in _TEXT and re.fullmatch(r"[\d._eE+-]+", value):
            value = f"'{value}'"  # a name, though it looks like a number
            line = f"{key}={value}"
        if section in registry.KINDS and rest == TARGET:
            # A choice of its own, or it would inherit the options of the plugin that it replaces.
            target = value.strip("'\"")
            name = schema.plugin_class(section, target).__name__
            schema.store_plugin(section, name, target)
            self._loader.forget()
            return self._spell(f"{section}={name}")
        if key in self._default_choices and key not in self._choosable:
            return f"+{key}={value}"  # as in a saved config, which has no defaults list
        if section in self._sections and rest:
            # Keys are checked later, against the dataclass, so none needs a plus sign.
            return f"++{schema.spelled_in_full(key, value)}={value}"
        if key == "experiment":
            return f"+{key}={value}"
        if not line.startswith(("+", "~")) and section not in _STUDY_SECTIONS and "/" not in key:
            known = (*self._sections, *_GROUPS)
            if section not in known and not self._loader.get_group_options(section):
                raise schema.unknown_option(section, known)
        return line

    @cached_property
    def _choosable(self) -> set[str]:
        """The groups in the main config's defaults list."""
        with _user_errors():
            defaults = self._loader.compute_defaults_list(self._name, [], RunMode.MULTIRUN)
        return set(defaults.overrides.known_choices)

    def _default_node(self, group: str) -> dict[str, Any]:
        loaded = self._loader.repository.load_config(f"{group}/{self._default_choices[group]}")
        assert loaded is not None
        node: Any = OmegaConf.to_container(loaded.config)
        return dict(node)

    def _load(self, lines: Sequence[str]) -> DictConfig:
        with _user_errors():
            config = self._loader.load_configuration(self._name, self.spell(lines), RunMode.RUN)
        for kind in registry.KINDS:
            if error := self._broken.get((kind, config.hydra.runtime.choices.get(kind))):
                raise error
        _guard_secrets(config)
        return config


def _check_main_config(folder: Path, name: str) -> None:
    """Where the folder lacks it, Hydra would go on to our own config, and solve the Iran case."""
    if name.removesuffix(".yaml") != "config" or (folder / "config.yaml").is_file():
        return
    remedy = "Give the folder of a run, or name another file with --config-name."
    if below := sorted(folder.glob("*/config.yaml")):
        remedy = f"Give the folder of one job, such as {below[0].parent}."
    raise OptionError(
        f"--config-path {folder} holds no config.yaml. {remedy} "
        "For a folder of experiments or other config groups, use --config-dir."
    )


def _default_choices() -> dict[str, str]:
    """The default of each config group, such as a kind of plugin, from conf/config.yaml."""
    main = yaml.safe_load(files("hedgerow.conf").joinpath("config.yaml").read_bytes())
    choices = [entry for entry in main["defaults"] if isinstance(entry, dict)]
    return {group: name for entry in choices for group, name in entry.items() if name}


def _guard_secrets(config: DictConfig) -> None:
    """Keep secrets out of the names of folders, and out of the files that Hydra can write."""
    as_written: Any = OmegaConf.to_container(config)
    name = as_written["hydra"]["job"]["override_dirname"]
    for line in as_written["hydra"]["overrides"]["task"]:
        name = name.replace(line, redact_override(line))
    config.hydra.job.override_dirname = name
    written = [key for key, secret in secrets_in(as_written) if "${" not in secret]
    if written and config.hydra.output_subdir is not None:
        raise OptionError(
            f"hydra.output_subdir would save the secret in {written[0]}. Leave it out, or take "
            "the secret from the environment with ${oc.env:NAME}."
        )


def _job_environment(config: DictConfig) -> dict[str, str]:
    """`hydra.job.env_set`, less the values that only a running job can resolve."""
    env_set, known = config.hydra.job.env_set, {}
    for name in env_set:
        with suppress(OmegaConfBaseException):
            known[name] = str(env_set[name])
    return known


def literal(text: str) -> str:
    """Text that OmegaConf will not take for an interpolation."""
    return text.replace("${", "\\${")


def _resolved(value: Any) -> Any:
    if OmegaConf.is_config(value):
        return OmegaConf.to_container(value, resolve=True, throw_on_missing=True)
    return value


def _example(name: str) -> str:
    """`${example:NAME}`: the path of a file that ships in experiments/examples."""
    return str(_EXAMPLES / name)


@contextmanager
def _user_errors() -> Iterator[None]:
    try:
        yield
    except MissingConfigException as error:
        group, _, name = (error.missing_cfg_file or "").rpartition("/")
        if group and error.options:
            raise OptionError(
                f"There is no {group} called '{name}'.{did_you_mean(name, error.options)} "
                f"Choose one of: {', '.join(error.options)}."
            ) from error
        raise OptionError(
            f"There is no config file {error.missing_cfg_file}. "
            "Check its name, and give its folder with --config-dir."
        ) from error
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
        if isinstance(error, OptionError):
            raise
        causes = [str(cause) for cause in (error, error.__cause__) if cause and str(cause)]
        text = ": ".join(" ".join(cause.split("full_key:")[0].split()) for cause in causes)
        raise OptionError(f"The config cannot be composed. {text}") from error
