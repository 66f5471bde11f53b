"""Checking the plain arguments of the public functions, which have one meaning for each name."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from climres.core.errors import InputError, described_briefly, require_range, require_type
from climres.core.labels import numbers_of
from climres.model.catchment.own_model import Model
from climres.model.catchment.parameters import Parameters
from climres.model.climate.change import Change
from climres.model.reservoir.description import Demand, Reservoir
from climres.model.reservoir.economics import Economics

F = TypeVar("F", bound=Callable[..., Any])
PathLike = str | os.PathLike[str]
Check = Callable[[str, Any], Any]
"""Takes an argument's name and value, and returns the value in its plain form."""


def _number(name: str, value: Any) -> float:
    require_range(name, value)
    return float(numbers_of(name, value))


def _whole(low: int, high: float = np.inf) -> Check:
    def check(name: str, value: Any) -> int:
        require_range(name, value, low, high)
        if value != int(value):
            raise InputError(
                "not_whole_number",
                "{name} is {value}, but must be a whole number.",
                name=name,
                value=value,
            )
        return int(value)

    return check


def _of_type(kind: type | tuple[type, ...], wanted: str) -> Check:
    def check(name: str, value: Any) -> Any:
        require_type(name, value, kind, wanted)
        return value

    return check


def _list_of(check_item: Check) -> Check:
    """Make the check of a list's items. A single value is taken as a list of one."""

    def check(name: str, value: Any) -> list[Any]:
        if isinstance(value, Mapping | pd.DataFrame):
            raise InputError(
                "wrong_type", f"{name} must be a list, not {described_briefly(value)}."
            )
        several = isinstance(value, Iterable) and not isinstance(value, str)
        values = list(value) if several and getattr(value, "ndim", 1) != 0 else [value]
        return [check_item(f"each of {name}", item) for item in values]

    return check


def _by_name(name: str, value: Any) -> dict[str, Any]:
    require_type(name, value, (Mapping, pd.Series), "a dict by name")
    return {_text(f"each name in {name}", key): item for key, item in value.items()}


def _target(name: str, value: Any) -> Any:
    from climres.model.analyses.targets import Target  # it loads scipy, which readers do not need

    return _of_type(Target, "a Target")(name, value)


_text = _of_type(str, "text in quotes")
_path = _of_type((str, os.PathLike), "a file's path")

CHECKS: dict[str, Check] = {
    **dict.fromkeys(("file", "path", "out"), _path),
    **dict.fromkeys(("files", "studies"), _list_of(_path)),
    **dict.fromkeys(("pet", "method", "generator", "draft", "kind", "only"), _text),
    **dict.fromkeys(("baseline", "name", "experiment", "scheduler", "demand"), _text),
    **dict.fromkeys(("future", "distribution", "methods", "options", "protected"), _list_of(_text)),
    **dict.fromkeys(("latitude", "reliability", "draft_hm3", "flood_threshold_hm3"), _number),
    **dict.fromkeys(("confidence", "regional_skew", "regional_skew_mse", "adopted_skew"), _number),
    **dict.fromkeys(("traces", "years", "zones", "record_years", "samples", "workers"), _whole(1)),
    "model": _of_type((str, Model), "a model's name in quotes, or a Model"),
    "seed": _whole(0),
    "progress": _of_type(cast(type, Callable), "a function of a task and a share, such as print"),
    "water_year_start": _whole(1, 12),
    "variability": _of_type((bool, np.bool_), "True or False"),
    "reservoir": _of_type(Reservoir, "a Reservoir"),
    "demands": _list_of(_of_type(Demand, "a Demand")),
    "parameters": _of_type(Parameters, "a Parameters, such as a calibration's .parameters"),
    "change": _of_type(Change, "one Change"),
    "changes": _list_of(_of_type(Change, "a Change")),
    "targets": _list_of(_target),
    **dict.fromkeys(("most", "cost_per_dose", "weights", "variables"), _by_name),
    **dict.fromkeys(("return_periods", "temp_change_c", "precip_change_pct"), _list_of(_number)),
    **dict.fromkeys(("flow_change_pct", "demand_change_pct"), _list_of(_number)),
    "economics": _of_type(Economics, "an Economics"),
}
"""The check of each argument, by its name. `io.validation` checks series and datasets."""


def checked(function: F) -> F:
    """Let a public function take only arguments that pass their CHECKS, or None as a default."""
    signature = inspect.signature(function)

    @wraps(function)
    def with_checks(*args: Any, **kwargs: Any) -> Any:
        call = signature.bind(*args, **kwargs)
        for name, value in call.arguments.items():
            left_out = value is None and signature.parameters[name].default is None
            if name in CHECKS and not left_out:
                call.arguments[name] = CHECKS[name](name, value)
        return function(*call.args, **call.kwargs)

    return cast(F, with_checks)
