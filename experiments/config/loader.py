"""Hydra's config loader, made to compose each choice of config groups only once.

The jobs of a sweep mostly differ in single values. Hydra sets those last, on the composed config,
so a copy of that config serves them all.
"""

import re
from collections.abc import Sequence
from copy import deepcopy
from uuid import uuid4

from hydra._internal.config_loader_impl import ConfigLoaderImpl, get_overrides_dirname
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

_VALUE = re.compile(r"(\+\+(?!hydra\.)\w+(\.\w+)+|hydra\.sweep\.(sub)?dir)=")
_MOST_KEPT = 64

# A launcher sends each job a copy of the loader, so it is the process that keeps the configs.
_composed: dict[tuple[str | None, ...], DictConfig] = {}


class ReusingLoader(ConfigLoaderImpl):
    def __init__(self, config_search_path: ConfigSearchPath) -> None:
        super().__init__(config_search_path)
        self.forget()

    def forget(self) -> None:
        """Compose anew, since a stored config has changed."""
        self._edition = uuid4().hex

    def load_configuration(
        self,
        config_name: str | None,
        overrides: list[str],
        run_mode: RunMode,
        from_shell: bool = True,
        validate_sweep_overrides: bool = True,
    ) -> DictConfig:
        parsed = OverridesParser.create().parse_overrides(overrides)
        values = [each for each in parsed if _VALUE.match(each.input_line or "")]
        others = [each for each in parsed if not _VALUE.match(each.input_line or "")]
        if run_mode == RunMode.RUN and self._may_come_last(values, others):
            lines = [each.input_line or "" for each in others]
            if (key := (self._edition, config_name, *lines)) not in _composed:
                if len(_composed) >= _MOST_KEPT:
                    del _composed[next(iter(_composed))]
                _composed[key] = super().load_configuration(config_name, lines, run_mode)
            try:
                return _with_values(deepcopy(_composed[key]), values, parsed)
            except OmegaConfBaseException:
                pass  # Hydra's own message says which override it was
        return super().load_configuration(
            config_name, overrides, run_mode, from_shell, validate_sweep_overrides
        )

    def _may_come_last(self, values: Sequence[Override], others: Sequence[Override]) -> bool:
        """Whether no other override changes or deletes what one of the values sets."""
        if any(each.is_sweep_override() for each in (*values, *others)):
            return False
        for other in others:
            key = other.key_or_group
            chooses = not isinstance(other.value(), dict) and self.repository.group_exists(key)
            if not chooses and any(_overlap(key, each.key_or_group) for each in values):
                return False
        return True


def _overlap(key: str, other: str) -> bool:
    """Whether one of the keys is, or lies within, the other."""
    return all(a == b for a, b in zip(re.split(r"[.\[]", key), other.split("."), strict=False))


def _with_values(
    config: DictConfig, values: Sequence[Override], parsed: Sequence[Override]
) -> DictConfig:
    """Set the values, and record all the overrides as Hydra does."""
    for each in values:
        OmegaConf.update(config, each.key_or_group, each.value(), force_add=each.is_force_add())
    hydra, task = config.hydra, [each for each in parsed if not each.is_hydra_override()]
    hydra.overrides.hydra = [each.input_line for each in parsed if each.is_hydra_override()]
    hydra.overrides.task = [each.input_line for each in task]
    style = hydra.job.config.override_dirname
    hydra.job.override_dirname = get_overrides_dirname(
        task, style.exclude_keys, style.item_sep, style.kv_sep
    )
    return config
