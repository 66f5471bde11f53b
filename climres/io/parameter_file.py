"""Parameter files. One model's keys stand at the top; several models go in [[models]] tables."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from pydantic import ConfigDict

from climres.core.errors import InputError, located
from climres.core.version import FORMAT
from climres.io.settings import Number, Settings, read_toml, validated
from climres.model.catchment.own_model import Model, without_its_function
from climres.model.catchment.parameters import PET_PARAMETERS, Parameters, model_of, parameters_for


class _Table(Settings):
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Number | list[Number]]

    model: str
    pet: str
    own_model: bool = False


def read_parameter_sets(path: Path) -> list[Parameters]:
    """The parameters of each model in a file."""
    with located(path):
        document = read_toml(path)
        tables = document["models"] if set(document) == {"models"} else [document]
        if not (tables and isinstance(tables, list) and all(isinstance(t, dict) for t in tables)):
            raise InputError("wrong_type", "models must be one or more [[models]] tables.")
        sets = []
        for table in (validated(_Table, table) for table in tables):
            extra = table.model_extra or {}
            values = {k: tuple(v) if isinstance(v, list) else v for k, v in extra.items()}
            model: str | Model = table.model
            if table.own_model:
                pet_names = [parameter.name for parameter in PET_PARAMETERS]
                model = without_its_function(table.model, [n for n in values if n not in pet_names])
            sets.append(parameters_for(model, table.pet, values))
        if len({parameters.model for parameters in sets}) < len(sets):
            raise InputError(
                "repeated_name", "a model appears twice. Keep one table for each model."
            )
        return sets


def parameter_text(sets: Sequence[Parameters]) -> str:
    """The text of a parameter file, at full precision."""
    tables: list[dict[str, Any]] = [
        {"model": p.model, "pet": p.pet}
        | ({"own_model": True} if isinstance(model_of(p), Model) else {})
        | {name: np.asarray(value, dtype=float).tolist() for name, value in p.values.items()}
        for p in sets
    ]
    body = tables[0] if len(tables) == 1 else {"models": tables}
    return "# Lists run from January to December.\n" + tomli_w.dumps({"format": FORMAT} | body)
