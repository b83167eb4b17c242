"""Composing configs with Hydra, and putting its errors in the user's terms.

`@hydra.main` is not used, because it writes into the output folder before a job has run, knows only
one product of overrides, and ends a sweep at its first failure.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml
from hydra import version
from hydra._internal.callbacks import Callbacks
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.core.plugins import Plugins
from hydra.core.utils import JobRuntime, setup_globals
from hydra.errors import HydraException, MissingConfigException
from hydra.plugins.launcher import Launcher
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from hedgerow.framework import OptionError, registry
from hedgerow.framework.spelling import did_you_mean

from . import schema
from .schema import TARGET

_SECTIONS = (*registry.KINDS, *schema.option_names(schema.RunOptions), "rolling", "tracking")
_STUDY_SECTIONS = ("hydra", "cases", "groups")  # they shape jobs, and are no part of one
_GROUPS = ("case", "experiment")
_TEXT = ("hydra.run.dir", "hydra.sweep.dir", "tracking.uri", "tracking.experiment")
_EXAMPLES = Path(__file__).parents[1] / "examples"

# Hydra would write these files before the job has run, over those of an earlier result.
_WRITE_NOTHING = (
    "hydra.output_subdir=null",
    "hydra/job_logging=none",
    "hydra/hydra_logging=none",
    "hydra.job.chdir=false",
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
        self._name = name
        self._last_case: dict[tuple[str, ...], str] = {}
        self._broken = schema.store_schemas()
        self._loader = ConfigLoaderImpl(config_search_path=search_path)
        self._parser = OverridesParser.create(config_loader=self._loader)

    def parse(self, line: str) -> Override:
        try:
            return self._parser.parse_overrides([line])[0]
        except HydraException as error:
            raise OptionError(
                f"The override {line} cannot be read: {str(error).splitlines()[0]}. Quote a value "
                """that holds spaces, brackets or other signs, as in 'key="my file (1).csv"'."""
            ) from error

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
            for key in map(str, config):
                if key not in _STUDY_SECTIONS:
                    value = config[key]
                    if OmegaConf.is_config(value):
                        value = OmegaConf.to_container(value, resolve=True, throw_on_missing=True)
                    plain[key] = value
        schema.check_keys(plain, _SECTIONS)
        for kind in registry.KINDS:
            if not isinstance(plain.get(kind), Mapping) or TARGET not in plain[kind]:
                known = ", ".join(registry.names(kind))
                raise OptionError(f"The config names no {kind}. Give {kind}= one of: {known}.")
        return plain

    def select(self, config: DictConfig, key: str) -> Any:
        """One value, with its interpolations resolved."""
        with _user_errors():
            HydraConfig.instance().set_config(config)
            return OmegaConf.select(config, key, throw_on_missing=True)

    def launcher(self, config: DictConfig, task: Callable[[DictConfig], Any]) -> Launcher:
        with _user_errors():
            HydraConfig.instance().set_config(config)
            context = HydraContext(config_loader=self._loader, callbacks=Callbacks(config))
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
        key, _, value = line.lstrip("+").partition("=")
        section, _, rest = key.partition(".")
        if key in _TEXT and re.fullmatch(r"[\d._eE+-]+", value):
            value = f"'{value}'"  # a name, though it looks like a number
            line = f"{key}={value}"
        if section in registry.KINDS and rest == TARGET:
            # A choice of its own, or it would inherit the options of the plugin that it replaces.
            plugin = schema.plugin_class(section, value.strip("'\""))
            schema.store_plugin(section, plugin.__name__, plugin)
            return f"{section}={plugin.__name__}"
        if section in _SECTIONS and rest:
            # Keys are checked later, against the dataclass, so none needs a plus sign.
            return f"++{key}={value}"
        if key == "experiment":
            return f"+{key}={value}"
        if not line.startswith(("+", "~")) and section not in _STUDY_SECTIONS and "/" not in key:
            known = (*_SECTIONS, *_GROUPS)
            if section not in known and not self._loader.get_group_options(section):
                raise schema.unknown_option(section, known)
        return line

    def _load(self, lines: Sequence[str]) -> DictConfig:
        with _user_errors():
            config = self._loader.load_configuration(self._name, self.spell(lines), RunMode.RUN)
        for kind in registry.KINDS:
            if error := self._broken.get((kind, config.hydra.runtime.choices.get(kind))):
                raise error
        return config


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
