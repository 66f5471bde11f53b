"""The JSON Schema of a study file, with which an editor completes and checks its keys.

pydantic writes most of it. This adds what climres accepts before pydantic sees a value: a bare
file name, one value for a list, and a key in another unit.
"""

import json
import re
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from climres.core.version import FORMAT
from climres.io.key_units import UnitKey, keys_of
from climres.io.settings import Settings
from climres.io.source import TableSource
from climres.io.suffixes import suffix_named, suffixes_of_kind
from climres.study.keys import StudyKeys, descriptions
from climres.study.keys.forms import as_list

FORMAT_KEY = {"description": "The file's format.", "enum": list(range(1, FORMAT + 1))}
"""`read_toml` takes this key out, so it is no field of a study."""
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
_RATIOS = {"flow": "volume per time", "length": "volume per area"}


def schema_text(model: type[StudyKeys]) -> str:
    """The schema in draft 7, which editors know best, and in ASCII, which any console prints."""
    schema = model.model_json_schema(
        ref_template="#/definitions/{model}", schema_generator=_Generator
    )
    schema["definitions"] = schema.pop("$defs")
    schema["properties"] = {"format": FORMAT_KEY} | schema["properties"]
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "A climres study"}
    return json.dumps(head | schema, indent=1) + "\n"


class _Generator(GenerateJsonSchema):
    """pydantic calls each of these methods for the kind of value that it is named after."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def nullable_schema(self, schema: Any) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])  # TOML has no null

    def generate_inner(self, schema: Any) -> JsonSchemaValue:
        """A bound that follows a validator comes with pydantic's name, which no editor knows."""
        written = super().generate_inner(schema)
        for bound in _BOUNDS.keys() & written.keys():
            written[_BOUNDS[bound]] = written.pop(bound)
        return written

    def function_before_schema(self, schema: Any) -> JsonSchemaValue:
        written = super().function_before_schema(schema)
        if schema["function"]["function"] is as_list:
            return {"anyOf": [written["items"], written]}
        return written

    def dict_schema(self, schema: Any) -> JsonSchemaValue:
        written = super().dict_schema(schema)
        if self.generate_inner(schema["keys_schema"]).get("type") == "integer":
            written["propertyNames"] = {"pattern": r"^\d+$"}
        if "patternProperties" in written:
            written["additionalProperties"] = False
        return written

    def model_schema(self, schema: Any) -> JsonSchemaValue:
        table, written = schema["cls"], super().model_schema(schema)
        written.pop("title", None)
        written.pop("description", None)  # a class's docstring is for programmers
        required = written.pop("required", [])
        for key in keys_of(table):
            form = written["properties"][key.name]
            form.pop("left_out", None)
            if form.get("default", "") is None:
                del form["default"]
            if "$ref" in form:  # draft 7 ignores all that stands beside one
                form["allOf"] = [{"$ref": form.pop("$ref")}]
            form["description"] = _description(table, key.name)
            if key.factor_from(key.suffix):
                meaning = descriptions.meaning(table, key.name)
                _allow_other_units(written, key, _without_links(meaning), key.name in required)
            elif key.name in required:
                written.setdefault("required", []).append(key.name)
        if issubclass(table, TableSource) and required == ["file"]:
            written["type"] = ["string", "object"]
        return written


def _description(table: type[Settings], key: str) -> str:
    facts = {"Unit": descriptions.unit(table, key), "Default": descriptions.default(table, key)}
    sentences = [f"{label}: {fact}." for label, fact in facts.items() if fact]
    return _without_links(" ".join([descriptions.meaning(table, key), *sentences]))


def _without_links(markdown: str) -> str:
    """The links of a description lead nowhere outside the manual."""
    return re.sub(r"\[([^][]*)\]\([^)]*\)", r"\1", markdown)


def _allow_other_units(table: JsonSchemaValue, key: UnitKey, meaning: str, required: bool) -> None:
    pattern = f"^{key.stem}({_endings(key.suffix)})$"
    form = {
        name: value for name, value in table["properties"][key.name].items() if name != "default"
    }
    table.setdefault("patternProperties", {})[pattern] = form | {"description": meaning}
    if required:
        has_another_unit = {"not": {"patternProperties": {pattern: False}}}
        table.setdefault("allOf", []).append(
            {"anyOf": [{"required": [key.name]}, has_another_unit]}
        )


def _endings(suffix: str) -> str:
    """A regular expression for every unit of the same kind as `suffix`."""
    unit = suffix_named(suffix)
    kind = unit.kind if unit else ""
    endings = suffixes_of_kind(kind)
    above, per, below = _RATIOS.get(kind, kind).partition(" per ")
    if per:
        top = "" if above == "number" else f"({'|'.join(suffixes_of_kind(above))})_"
        bottom = ["day", "year"] if below == "time" else suffixes_of_kind(below)
        endings.append(f"{top}per_({'|'.join(bottom)})")
    return "|".join(endings)
