"""The folders `data`, `scenarios` and `calibration` that ship with climres."""

import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path

from climres.model.catchment.models import model_named
from climres.model.catchment.own_model import Model


def bundled(*parts: str) -> Path:
    """A shipped file: inside the installed package, or beside the package in a checkout."""
    package = Path(__file__).parents[1]
    root = package / "bundled"
    return (root if root.is_dir() else package.parent).joinpath(*parts)


def default_bounds(model: str | Model) -> Mapping[str, Sequence[float]]:
    """The search range of each parameter of `model`, and of snow."""
    if isinstance(model, Model):
        return model.bounds
    tables = tomllib.loads(bundled("calibration", "bounds.toml").read_text("utf-8"))
    return {**tables[model_named(model).name], **tables["snow"]}
