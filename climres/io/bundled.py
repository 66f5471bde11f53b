"""The folders `data`, `scenarios` and `calibration` that ship with climres."""

import tomllib
from pathlib import Path

from climres.model.catchment.models import model_named


def bundled(*parts: str) -> Path:
    """A shipped file: inside the installed package, or beside the package in a checkout."""
    package = Path(__file__).parents[1]
    root = package / "bundled"
    return (root if root.is_dir() else package.parent).joinpath(*parts)


def default_bounds(model: str) -> dict[str, list[float]]:
    """The search range of each parameter of `model`, and of snow."""
    tables = tomllib.loads(bundled("calibration", "bounds.toml").read_text("utf-8"))
    return {**tables[model_named(model).name], **tables["snow"]}
