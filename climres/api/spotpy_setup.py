"""A catchment model as a setup for spotpy's own algorithms."""

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from climres.api.arguments import checked
from climres.api.chain import checked_calibration
from climres.core.calendar import Monthly
from climres.core.compiled import Floats, floats
from climres.core.errors import InputError, listing
from climres.io.bundled import default_bounds
from climres.model.calibration import periods
from climres.model.calibration.calibrate import prepare
from climres.model.calibration.scores import Misfit
from climres.model.calibration.settings import CalibrationSettings
from climres.model.catchment.own_model import Model
from climres.model.catchment.parameters import Parameters
from climres.study.checks.unused.warning import name_unused

_OF_THE_SEARCH = (
    *("search", "algorithm", "max_runs", "refit", "dry_years", "parameter_sets", "sensitivity"),
)
_NEGATING = {"abc", "fscabc"}
"""These algorithms say that they maximise, but first change the objective's sign."""
_MULTI_OBJECTIVE = {"padds", "NSGAII"}


class SpotpySetup:
    """What spotpy asks of a model, and `best` to read its answer. `spotpy_setup` makes it."""

    def __init__(
        self,
        forcing: xr.Dataset,
        flow_mm: xr.DataArray,
        model: str | Model,
        pet: str,
        settings: CalibrationSettings,
    ):
        self._arguments = forcing, flow_mm, model, pet, settings
        self._problem, flow, self._scored, _ = prepare(*self._arguments, default_bounds(model), {})
        if settings.period is None and settings.validation is None:
            self._scored = periods.usable_months(flow.to_numpy(), settings.warmup_months)
        self._observed, self.months = flow.to_numpy()[self._scored], flow.index[self._scored]
        objective = settings.objective
        weights = {objective: 1.0} if isinstance(objective, str) else objective
        self._weights: Mapping[str, float] = {name: w for name, w in weights.items() if w}
        self._axes = self._problem.space.axes
        if not self._axes:
            raise InputError(
                "conflicting_keys",
                "every parameter is fixed, so spotpy has nothing to search. Take one out of fixed.",
            )
        middle = self._problem.terms(np.full((1, len(self._axes)), 0.5))
        self._guesses = {name: value.item() for name, value in middle.items()}

    def __reduce__(self) -> tuple[Any, ...]:
        """Compiled code does not pickle, so a copy is built anew."""
        return type(self), self._arguments

    def __repr__(self) -> str:
        return f"<Setup for spotpy: {', '.join(self._guesses)}, on {len(self.months)} months>"

    def parameters(self) -> np.ndarray:
        """spotpy's table of the parameters, with a value drawn evenly between each one's bounds."""
        rows = [
            (np.random.uniform(a.low, a.high), name, (a.high - a.low) / 10, guess, a.low, a.high, 0)
            for a, (name, guess) in zip(self._axes, self._guesses.items(), strict=True)
        ]
        from spotpy.parameter import generate

        return np.array(rows, generate([]).dtype)

    def simulation(self, vector: Any) -> Floats:
        """The modelled flow in the scored `months`, in mm.

        Values with names, such as a row of `samples` or of spotpy's results, are taken by name.
        """
        point = self._point(self._in_order(vector))
        return floats(self._problem.flows_at(point[None])[0, self._scored])

    def evaluation(self) -> Floats:
        """The recorded flow in the same months."""
        return floats(self._observed.copy())

    def objectivefunction(self, simulation: Any, evaluation: Any, params: object = None) -> Any:
        """The misfit, with the sign that makes the calling algorithm seek the best fit."""
        observed, modelled = floats(np.array(evaluation)), floats(np.array(simulation))
        if modelled.shape != observed.shape:
            raise InputError(
                "wrong_length",
                f"simulation has {modelled.size} months, but evaluation has {observed.size}. Take "
                "both from this setup.",
            )

        def misfit(objective: str | Mapping[str, float]) -> float:
            score = Misfit(observed, np.arange(observed.size), objective)
            return float(score(modelled[None])[0])

        names, direction = _calling_algorithm()
        if names & _MULTI_OBJECTIVE:
            return [misfit(name) for name in self._weights]
        sign = 1 if direction == "minimize" or names & _NEGATING else -1
        return sign * misfit(self._weights)

    def best(self, results: Any) -> Parameters:
        """The parameters of the best run in `results`, whichever algorithm made them.

        `results` is a sampler's `getdata()`, or what `spotpy.analyser.load_csv_results` read.
        """
        columns = getattr(getattr(results, "dtype", None), "names", None) or ()
        if lacking := [
            c for c in ("like1", *(f"par{name}" for name in self._guesses)) if c not in columns
        ]:
            raise InputError(
                "wrong_type",
                f"results lack {listing(lacking)}. Pass the getdata() of a sampler of this setup.",
            )
        misfits = np.abs([results[name] for name in columns if name.startswith("like")])
        weights = list(self._weights.values()) if len(misfits) > 1 else None
        run = results[np.nanargmin(np.average(misfits, axis=0, weights=weights))]
        return self._problem.parameters(self._point([run[f"par{name}"] for name in self._guesses]))

    def _in_order(self, vector: Any) -> Any:
        """The searched parameters' values, in the setup's order."""
        if isinstance(vector, Parameters):
            raise InputError(
                "wrong_type",
                f"the setup takes a value for each of {listing(self._guesses, most=99)}. To run "
                "Parameters, use climres.simulate.",
            )
        if isinstance(vector, np.ndarray | np.void) and (columns := vector.dtype.names):
            if vector.size == 1:
                vector = dict(zip(columns, vector.item(), strict=True))
            elif {"name", "random"} <= set(columns):  # the table that `parameters` gives
                vector = dict(zip(vector["name"], vector["random"], strict=True))
            else:
                raise InputError("wrong_length", f"give one run, not {vector.size}.")
        if isinstance(vector, pd.Series) and vector.index.dtype.kind not in "iu":
            vector = vector.to_dict()
        if not isinstance(vector, Mapping):
            return vector
        keys = [name if name in vector else f"par{name}" for name in self._guesses]
        if lacking := [key.removeprefix("par") for key in keys if key not in vector]:
            raise InputError("missing_key", f"the values lack {listing(lacking, most=99)}.")
        return [vector[key] for key in keys]

    def _point(self, vector: Any) -> Floats:
        """The point of the unit cube for values in their own units, held within their bounds."""
        if len(vector) != len(self._axes):
            raise InputError(
                "wrong_length",
                f"the setup takes a value for each of {listing(self._guesses, most=99)}, in that "
                f"order, but got {len(vector)}.",
            )
        point = []
        for axis, value in zip(self._axes, vector, strict=True):
            ends = np.array([axis.low, min(max(value, axis.low), axis.high), axis.high])
            low, within, high = np.log(ends) if axis.logarithmic else ends
            point.append((within - low) / (high - low))
        return np.array(point)


def _calling_algorithm() -> tuple[set[str], str]:
    """The names of the classes of the sampler that is calling, and the direction of its search.

    spotpy does not tell a setup which way it searches, so the sampler is looked up on the stack.
    """
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        if frame.f_code.co_name == "getfitness":
            sampler = frame.f_locals["self"]
            return {kind.__name__ for kind in type(sampler).__mro__}, sampler.optimization_direction
    return set(), "minimize"


@checked
def spotpy_setup(
    forcing: xr.Dataset,
    flow_mm: Monthly,
    model: str | Model = "water_budget",
    *,
    form: str | None = None,
    pet: str | None = None,
    **settings: Any,
) -> SpotpySetup:
    """Make a catchment model into a setup for any of spotpy's algorithms, and for its analyser.

    The objective is the misfit that `calibrate` lowers, such as 1 - KGE, without its penalty on a
    seasonal shape. The setup sees which algorithm calls it, and gives the sign that this one needs,
    so **do not change the sign**. The best run is always the one whose `like1` is nearest 0:

    - `sceua` and `NSGAII` store the misfit. Give the analyser `maximize=False`. `NSGAII` gets each
      term of `objective` as an objective of its own; by default there are two.
    - All the others store minus the misfit, which suits the analyser's default.

    The misfit is no likelihood, so the chains of `dream`, `demcz` and `mcmc` are no posterior. For
    that, use `parameter_sets` in `calibrate`. spotpy's `padds` fails with current NumPy.

    Parameters
    ----------
    forcing, flow_mm, model, form, pet
        As for `calibrate`.
    **settings
        `objective`, `bounds`, `fixed`, `warmup_months`, `period`, `validation`, `snow`,
        `soil_moisture` and `seasonal`, as for `calibrate`. Every observed month after the warm-up
        is scored, unless `period` names the months or `validation` holds some back.

    Returns
    -------
    object
        With spotpy's four methods, and the scored `months`. Its `best(results)` gives the
        `Parameters` of the best run, for `simulate`. Parameters are in their own units, and named
        as in `Calibration.samples`. A value beyond a bound counts as that bound. It pickles.

    Examples
    --------
    >>> import contextlib, io, pandas as pd, spotpy, climres
    >>> months = pd.period_range("2001-01", "2012-12", freq="M")
    >>> rain = pd.Series(np.random.default_rng(1).gamma(3, 30, months.size), months)
    >>> forcing = climres.make_forcing(rain, pd.Series(10.0, months), latitude=45)
    >>> truth = Parameters("gr2m", "oudin", {"x1_mm": 300, "x2": 0.9})
    >>> setup = spotpy_setup(forcing, climres.simulate(forcing, truth)["flow_mm"], "gr2m")
    >>> sampler = spotpy.algorithms.sceua(setup, dbformat="ram", random_state=1)
    >>> with contextlib.redirect_stdout(io.StringIO()):
    ...     sampler.sample(600, ngs=3)
    >>> round(setup.best(sampler.getdata()).values["x2"], 2)
    0.9
    """
    unused = [key for key in _OF_THE_SEARCH if key in settings]
    name_unused("", unused, because="the search is up to the sampler that you give the setup to.")
    settings |= {"form": form}
    forcing, flow, pet, chosen = checked_calibration(forcing, flow_mm, model, pet, settings)
    return SpotpySetup(forcing, flow, model, pet, chosen)
