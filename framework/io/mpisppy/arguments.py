"""The keyword arguments of a `scenario_creator`, from the user's `params`.

A module may follow the convention of mpi-sppy's own command: `inparser_adder(cfg)` declares its
options, and `kw_creator(cfg)` turns them into the keyword arguments.
"""

import importlib
import inspect
from collections.abc import Mapping
from typing import Any

from ...errors import OptionError
from ..pyomo.building.builder import defaults
from ..pyomo.selection.assignments import check_params
from .creator_module import CreatorModule

COUNT, FACTORS = "num_scens", "branching_factors"


class Arguments:
    """What a module takes.

    Attributes:
        keywords: The default of each argument of its `scenario_creator`, after the first.
        options: The default of each option that it declares.
    """

    def __init__(self, module: CreatorModule) -> None:
        self._module, creator = module, module.function("scenario_creator")
        assert creator is not None
        signature = inspect.signature(creator).parameters
        self._takes_any = any(each.kind is each.VAR_KEYWORD for each in signature.values())
        self.keywords = defaults(creator)
        self.keywords.pop(next(iter(signature), ""), None)
        self._takes_config = "cfg" in self.keywords
        self.keywords.pop("cfg", None)
        self._declares = module.function("inparser_adder") is not None
        config = self._config() if self._declares else {}
        self.options: dict[str, Any] = {name: config[name] for name in config}

    def resolve(
        self, params: Mapping[str, Any], count: int | None
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        """The keyword arguments; and every setting, in which to look for the number of scenarios.

        `kw_creator` is left out where `params` has keyword arguments and no mere option.
        """
        has_creator = self._module.function("kw_creator") is not None
        if self._declares or not (self._takes_any or self._takes_config or has_creator):
            check_params(params, [*self.keywords, *self.options, COUNT, FACTORS])
        settings = dict(params) if count is None else {COUNT: count, **params}
        only_keywords = params.keys() & self.keywords.keys() - self.options.keys()
        only_options = params.keys() - self.keywords.keys() - {COUNT, FACTORS}
        uses_creator = has_creator and bool(only_options or not only_keywords)

        config = self._filled(settings) if uses_creator or self._takes_config else None
        if uses_creator:
            keywords = dict(self._module.call("kw_creator", config))
            keywords |= {name: params[name] for name in params.keys() & self.keywords.keys()}
        else:
            keywords = {name: settings[name] for name in settings.keys() & self.keywords.keys()}
            keywords |= params if self._takes_any else {}
        if self._takes_config:
            keywords.setdefault("cfg", config)
        stated = {name: config.get(name) for name in (COUNT, FACTORS)} if config else {}
        found = {name: value for name, value in stated.items() if value is not None}
        return keywords, keywords | found | settings

    def _config(self) -> Any:
        with self._module.running():
            config = importlib.import_module("mpisppy.utils.config").Config()
        if self._declares:
            self._module.call("inparser_adder", config)
        return config

    def _filled(self, settings: Mapping[str, Any]) -> Any:
        config = self._config()
        for name, value in settings.items():
            if name not in config:
                config.add_to_config(name, description=name, domain=None, default=None)
            try:
                config[name] = value
            except ValueError as error:
                cause = str(error).splitlines()[-1].strip().rstrip(".")
                raise OptionError(
                    f"problem.params.{name} is {value!r}, which {self._module.path} refuses: "
                    f"{cause}. Give another value."
                ) from None
        return config
