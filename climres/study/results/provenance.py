"""What is needed to repeat a run: its versions, settings and inputs."""

import math
import platform
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from climres.core.display_units import Amount
from climres.core.messages import Message
from climres.core.version import FORMAT, __version__
from climres.model.calibration.result import skill_of_mean
from climres.model.ensembles.one_reservoir import LONE
from climres.model.ensembles.runs import MEAN
from climres.study.keys import given
from climres.study.outcome import Outcome

_LIBRARIES = ("numpy", "scipy", "pandas", "xarray", "numba", "spotpy", "matplotlib", "netCDF4")


def provenance(outcome: Outcome) -> dict[str, Any]:
    """What is needed to repeat the run."""
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    return {
        "format": FORMAT,
        "versions": {"climres": __version__, "python": platform.python_version(), **libraries},
        "seed": outcome.study.seed,
        "settings": resolved_settings(outcome),
        "inputs": outcome.checksums,
        "catchment_models": _catchment_models(outcome),
        "warnings": [message.text for message in outcome.messages],
        "messages": [_as_json(message) for message in outcome.messages],
    }


def _catchment_models(outcome: Outcome) -> list[dict[str, Any]]:
    """The parameters and skill of each model, and of the mean of several, at each node."""
    scores = ("kge", "nse", "bias_pct")
    entries = []
    for node in dict.fromkeys([LONE, *outcome.calibrations_by_site]):
        fits = outcome.calibrations_by_site.get(node, {})
        in_use = outcome.parameters if node == LONE else {m: f.parameters for m, f in fits.items()}
        skills = {model: fit.skill for model, fit in fits.items()}
        if len(fits) > 1:
            skills[MEAN] = skill_of_mean(list(fits.values()))
        for model in in_use | skills:
            values = in_use[model].values if model in in_use else {}
            rows = skills[model].to_dict("index") if model in skills else {}
            skill = {f"{period}_{s}": row[s] for period, row in rows.items() for s in scores}
            entries.append(
                {
                    "node": "" if node == LONE else node,
                    "model": model,
                    "parameters": {
                        name: np.asarray(v, float).tolist() for name, v in values.items()
                    },
                    "skill": {name: score for name, score in skill.items() if math.isfinite(score)},
                }
            )
    return entries


def _as_json(message: Message) -> dict[str, Any]:
    numbers = {name: value for name, value in message.numbers.items() if math.isfinite(value)}
    amounts = {name: value for name, value in message.values.items() if isinstance(value, Amount)}
    return {
        "code": message.code,
        "severity": message.severity,
        "key": message.key,
        "text": message.text,
        "numbers": numbers,
        "units": {name: amount.quantity.metric for name, amount in amounts.items()},
    }


def resolved_settings(outcome: Outcome) -> dict[str, Any]:
    """The study's keys with their defaults filled in, and paths as the study file has them."""
    study, catchment = outcome.study, outcome.inputs.catchment
    settings = study.model_dump(include=set(given(study)) - set(study.idle_sections()))
    if catchment:
        search = asdict(catchment.settings)
        shape = {key: search.pop(key) for key in list(search) if key in settings["model"]}
        settings["model"] |= {"name": catchment.models, "pet": catchment.pet}
        settings["calibration"] = {"warmup_months": search["warmup_months"]}
        if not catchment.given:
            settings["model"] |= shape | catchment.pet_values
            settings["calibration"] = search
    if outcome.indices is not None and study.reservoir:
        settings["indices"]["flood_threshold_hm3"] = outcome.indices.attrs["flood_threshold_hm3"]

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {str(k): plain(v) for k, v in value.items() if v not in (None, "", [], {})}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        return outcome.inputs.files.name(value) if isinstance(value, Path) else value

    return dict(plain(settings))
