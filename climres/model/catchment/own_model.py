"""A user's own catchment model: a plain function of the weather and of its parameters."""

import inspect
import math
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from climres.core.compiled import Floats, Ints, floats
from climres.core.errors import InputError, described_briefly, listing, located, require_type
from climres.model.catchment.model import Parameter

WEATHER = ("precip_mm", "pet_mm", "temp_c", "month")
_TAKEN_NAMES = ("water_budget", "gr2m", "abcd", "mean")
_TAKEN_PARAMETERS = (
    *WEATHER,
    *("model", "pet", "format", "own_model", "run", "set", "objective"),
    *("pet_a_mm", "pet_b_per_c", "initial_snow_mm"),
)
"""These have another meaning in a parameter file or in a table of parameters."""
_ROUNDING_MM = 1e-9


@dataclass(frozen=True)
class Model:
    """Your own monthly catchment model, for wherever climres takes a model's name.

    Parameters
    ----------
    name
        What the tables and the report call it.
    function
        It returns the flow in mm for each month. It takes its parameters as numbers, and any of
        these arrays, all by name: `precip_mm`, `pet_mm`, `temp_c`, and `month` (1 to 12). It gets
        no snow pack from climres, and must give the same flow whenever it gets the same arguments.
    bounds
        The lowest and the highest value to search, for each parameter.

    Notes
    -----
    On the record, the function runs as it is, from whatever stores it starts with. Ahead of each
    generated trace, it first runs through some mean years, so that those stores settle.

    Examples
    --------
    >>> def share_of_the_surplus(precip_mm, pet_mm, share):
    ...     return share * np.maximum(precip_mm - pet_mm, 0)
    >>> Model("surplus", share_of_the_surplus, bounds={"share": (0, 1)})
    <Model 'surplus' with share>
    """

    name: str
    function: Callable[..., Any]
    bounds: Mapping[str, Sequence[float]]

    def __post_init__(self) -> None:
        require_type("name", self.name, str, "a name")
        if not self.name.strip() or "/" in self.name or self.name in _TAKEN_NAMES:
            raise InputError(
                "invalid_name",
                f"a model cannot be called {self.name!r}. Give it a name of its own, without a /.",
            )
        with located(f"Model {self.name}"):
            require_type("bounds", self.bounds, Mapping, "a dict of (lowest, highest) by parameter")
            bounds = {name: _checked(name, limits) for name, limits in self.bounds.items()}
            object.__setattr__(self, "bounds", bounds)
            self._check_the_arguments()

    def __repr__(self) -> str:
        return f"<Model {self.name!r} with {listing(self.bounds) or 'no parameter'}>"

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """The parameters that `bounds` names."""
        return tuple(Parameter(name, "of the function", -math.inf) for name in self.bounds)

    @cached_property
    def _arguments(self) -> Mapping[str, inspect.Parameter]:
        try:
            return dict(inspect.signature(self.function).parameters)
        except (TypeError, ValueError):
            given = described_briefly(self.function)
            raise InputError("wrong_type", f"function must be a function, not {given}.") from None

    def _check_the_arguments(self) -> None:
        named = {
            name: argument
            for name, argument in self._arguments.items()
            if argument.kind in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY)
        }
        needed = [name for name, argument in named.items() if argument.default is argument.empty]
        if unknown := [name for name in needed if name not in (*WEATHER, *self.bounds)]:
            raise InputError(
                "unknown_argument",
                f"its function takes {listing(unknown)}, for which there is no value. Give bounds "
                f"for each parameter, and call the weather {listing(WEATHER, 'or')}.",
            )
        takes_any = any(a.kind is a.VAR_KEYWORD for a in self._arguments.values())
        if not takes_any and (unused := [name for name in self.bounds if name not in named]):
            raise InputError(
                "unknown_name",
                f"bounds has {listing(unused)}, but its function takes only {listing(named)}.",
            )
        if "precip_mm" not in named:
            raise InputError("missing_key", "its function must take an argument named precip_mm.")


def takes_temperature(model: Model) -> bool:
    return "temp_c" in model._arguments


def flow_by(model: Model, weather: Sequence[Floats], month: Ints, x: Floats) -> Floats:
    """The checked flow. `weather` is precipitation, temperature and PET, and January is month 0."""
    arrays = dict(zip(("precip_mm", "temp_c", "pet_mm"), weather, strict=True), month=month + 1)
    # They are copies, as the function may change them.
    arguments = {
        name: np.array(array) for name, array in arrays.items() if name in model._arguments
    }
    values = dict(zip(model.bounds, x.tolist(), strict=True))
    if "temp_c" in arguments and np.isnan(arguments["temp_c"][0]):
        raise InputError(
            "no_temperature", f"Model {model.name} takes temp_c. Give the climate a temperature."
        )
    try:
        returned = model.function(**arguments, **values)
    except InputError:
        raise
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[:2][-1]  # the function's own line
        place = f"line {frame.lineno} of {Path(frame.filename).name}"
        fault = f"raises {type(error).__name__} in {place}: {str(error).rstrip('.')}"
        raise _fault(model, values, fault, "Mend it, or narrow the bounds.") from error
    return _checked_flow(model, values, returned, month.size)


def _checked_flow(model: Model, values: dict[str, float], returned: object, months: int) -> Floats:
    remedy = "It must return one array, with the flow in mm of each month."
    try:
        flow_mm = np.ma.filled(np.asanyarray(returned), np.nan).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise _fault(model, values, f"returns {described_briefly(returned)}", remedy) from None
    if flow_mm.shape != (months,):
        raise _fault(
            model, values, f"returns the shape {flow_mm.shape} for {months} months", remedy
        )
    if not (is_a_flow := np.isfinite(flow_mm) & (flow_mm >= -_ROUNDING_MM)).all():
        first = int(is_a_flow.argmin())
        fault = f"gives a flow of {flow_mm[first]:g} at position {first}"
        remedy = "A flow is a number of at least 0. Mend it, or narrow the bounds."
        raise _fault(model, values, fault, remedy)
    return floats(np.maximum(flow_mm, 0))


def _fault(model: Model, values: dict[str, float], fault: str, remedy: str) -> InputError:
    at = ", ".join(f"{name}={value:.6g}" for name, value in values.items()) or "no parameter"
    return InputError(
        "faulty_model", f"Model {model.name}: with {at}, its function {fault}. {remedy}"
    )


def _checked(name: object, limits: Any) -> tuple[float, float]:
    if not (isinstance(name, str) and name.isidentifier()) or name in _TAKEN_PARAMETERS:
        raise InputError("invalid_name", f"a parameter cannot be called {name!r}. Rename it.")
    pair = list(limits) if isinstance(limits, list | tuple | np.ndarray) else []
    are_numbers = all(isinstance(limit, Real) and math.isfinite(limit) for limit in pair)
    if not (len(pair) == 2 and are_numbers and pair[0] < pair[1]):
        raise InputError(
            "wrong_bounds", f"bounds: {name} needs two finite numbers, the lowest one first."
        )
    return float(pair[0]), float(pair[1])


def without_its_function(name: str, parameters: Sequence[str]) -> Model:
    """Stands for a model whose parameters come from a file, which cannot hold a function."""
    return Model(name, _absent, dict.fromkeys(parameters, (0, 1)))


def _absent(precip_mm: Floats, **_: float) -> Floats:
    raise InputError(
        "missing_function",
        "these parameters are of your own model, whose function no file holds. In Python, give "
        "that Model as model.name, or make Parameters(model, stored.pet, stored.values).",
    )
