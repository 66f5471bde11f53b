"""Settings in TOML files: reading them, and saying plainly what is wrong with them."""

import os
import re
import tomllib
import typing
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PrivateAttr,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from climres.core.errors import InputError, nearest, suggestion
from climres.core.messages import Message
from climres.core.version import FORMAT
from climres.io import limits
from climres.io.key_units import Place, Spelling, UnitKey, at_place, in_metric
from climres.io.memory_file import MemoryFile
from climres.io.paths import system_name
from climres.io.suffixes import split_key
from climres.io.text.encoding import read_text
from climres.io.unit_aliases import as_written

_CONTROL = r"[\x00-\x1f]"
_TOML_ESCAPES = str.maketrans(
    {"\b": r"\b", "\t": r"\t", "\n": r"\n", "\f": r"\f", "\r": r"\r", "\x1b": r"\e"}
)
_WINDOWS_PATH_HINT = "Write a Windows path with / in place of \\, or put it in single quotes."


def _not_a_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError("wrong_type", f"must be a number, not {str(value).lower()}.")
    return value


def _file(value: Any, as_path: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
    if isinstance(value, MemoryFile):
        return value
    return as_path(value) if info.context is None else path_in(info.context, as_path(value))


def _dumped(file: Any) -> Any:
    return file.name if isinstance(file, MemoryFile) else file


def path_in(folder: Path, path: Path) -> Path:
    """Where a path leads that a user wrote in `folder`, on any system."""
    text = str(path)
    if re.search(_CONTROL, text) and not Path(folder, text).exists():
        text = _with_backslashes(text)
    text = system_name(text.replace("\\", "/"))
    return Path(folder, os.path.expanduser(text))  # noqa: PTH111


def _with_backslashes(text: str) -> str:
    r"""A Windows path as it was typed: in "data\river.csv", TOML takes \r for a line end."""
    if text.startswith("\\"):  # what TOML left of the two that lead a network path
        text = "\\" + text
    text = text.translate(_TOML_ESCAPES)
    if re.search(_CONTROL, text):
        raise InputError(
            "invalid_path", f"the path holds a control character. {_WINDOWS_PATH_HINT}"
        )
    return text


File = Annotated[Path, WrapValidator(_file), PlainSerializer(_dumped)]
"""A path or, in a study that was made in Python, a `MemoryFile` that acts as one."""
Number = Annotated[float, BeforeValidator(_not_a_truth_value), Field(allow_inf_nan=False)]
Whole = Annotated[int, BeforeValidator(_not_a_truth_value)]
Twelve = Number | list[Number]
"""One number, or twelve from January to December."""


def left_out(then: str, empty: Callable[[], Any] | None = None) -> Any:
    """A default of None, or of `empty()`. `then` tells the user what holds without the key."""
    words: dict[str, Any] = {"left_out": then}
    if empty:
        return Field(default_factory=empty, json_schema_extra=words)
    return Field(None, json_schema_extra=words)


class Settings(BaseModel):
    """A table of settings, in which an unknown key is an error.

    The docstring below a field is that key's description, in the manual and in the JSON Schema.
    """

    model_config = ConfigDict(
        extra="forbid", frozen=True, defer_build=True, use_attribute_docstrings=True
    )
    _spellings: list[Spelling] = PrivateAttr(default_factory=list)

    @property
    def spellings(self) -> list[Spelling]:
        """How each key with a unit was written. The outermost table has them all."""
        return self._spellings


S = TypeVar("S", bound=Settings)

_STRING_OR_COMMENT = re.compile(r'("""[\s\S]*?"""|"(?:\\.|[^"\\\n])*"|\'[^\'\n]*\'|#.*)')
_EXPECTED = {
    "float": "a number",
    "finite": "a finite number",
    "int": "a whole number",
    "string": "text in quotes",
    "path": "a file's path in quotes",
    "bool": "true or false",
    "list": "a list in [ ]",
    "dict": "a table, such as { name = value }",
    "model": "a table, such as { name = value }",
}
_CODES = {
    "greater": "out_of_range",
    "less": "out_of_range",
    "finite": "not_finite",
    "literal": "unknown_name",
}
"""By the first word of pydantic's type of error. Any other is `wrong_type`."""


def read_toml(path: Path) -> dict[str, Any]:
    """The contents of a TOML file of a format that this release knows, without that key."""
    parts = _STRING_OR_COMMENT.split(read_text(path, limit=limits.SETTINGS_BYTES))
    # Text copied from a page or a word processor brings its own spaces, quotes and minus signs.
    typed = str.maketrans("\u00a0\u202f\u3000“”„−", '   """-', "\u200b")
    parts[::2] = [part.translate(typed) for part in parts[::2]]
    text = re.sub(r"(?m)^```\w*$", "", "".join(parts))
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError("invalid_toml", _syntax_message(str(error), text)) from None
    return without_format(document)


def without_format(keys: Mapping[str, Any]) -> dict[str, Any]:
    """The keys but for `format`, which must be one that this release knows."""
    document = dict(keys)
    stated = document.pop("format", FORMAT)
    if str(stated) not in map(str, range(1, FORMAT + 1)):
        raise InputError(
            "unknown_format",
            f"format = {stated!r} is unknown to this release, which reads up to format {FORMAT}. "
            "Upgrade climres, or correct the key.",
        )
    return document


def validated(schema: type[S], document: Mapping[str, Any], folder: Path | None = None) -> S:
    """`document` as `schema`, or one message on the first thing that is wrong.

    Its paths are relative to `folder`. A key may end in any unit of its kind.
    """
    metric, spellings = in_metric(schema, document)
    try:
        settings = schema.model_validate(metric, context=folder)
    except ValidationError as error:
        raise InputError(_message(schema, metric, error.errors(), spellings)) from None
    settings.spellings.extend(spellings)
    return settings


def _syntax_message(error: str, text: str) -> str:
    at_line = re.search(r"at line (\d+)", error)
    line = text.split("\n")[int(at_line[1]) - 1].strip() if at_line else ""
    hint = "Text goes in quotes, and each key may appear once in its section."
    if "\\" in line:
        hint = _WINDOWS_PATH_HINT
    elif re.search(r"=\s*-?\d+,\d+\s*$", line):
        hint = "Numbers take no comma: write 1200 or 1.2, with a decimal point."
    return f"this is not valid TOML: {error}{f': {line[:100]}' if line else ''}. {hint}"


def _message(
    schema: type[Settings],
    document: Mapping[str, Any],
    errors: list[Any],
    spellings: list[Spelling],
) -> Message:
    # Each alternative of a union reports an error. The one that got furthest is the one meant.
    def rank(error: Any) -> tuple[bool, int, bool]:
        depth = len(_path(document, error))
        return error["type"] == "extra_forbidden", depth, not error["type"].endswith("_type")

    error = max(errors, key=rank)
    path, kind = _path(document, error), error["type"]
    if kind == "extra_forbidden":
        return at_place(unknown_key(schema, path), path[:-1])
    if kind == "missing":
        missing = Message.make("missing_key", "the key '{key}' is missing.", {"key": str(path[-1])})
        return at_place(missing, path[:-1])
    place, value = _as_written(path, error["input"], spellings)
    if kind == "value_error":
        raised = error["ctx"]["error"]
        refusal = raised if isinstance(raised, InputError) else InputError(str(raised))
        return at_place(as_written(refusal.message, spellings), place)
    if kind in ("too_short", "too_long", "string_too_short", "string_too_long"):
        text = f"{error['msg'].replace(' after validation', '').lower()}."
        return at_place(Message.make("wrong_length", text, {}), place)
    family = kind.split("_")[0]
    siblings = [e for e in errors if _path(document, e) == path]
    wanted = dict.fromkeys(
        _EXPECTED.get(e["type"].split("_")[0]) or e["msg"].removeprefix("Input should be ")
        for e in (siblings if family in (*_EXPECTED, "literal") else [error])
    )
    values = {
        "wanted": " or ".join(wanted),
        "given": "a table" if isinstance(value, dict) else repr(value)[:60],
    }
    template, code = "must be {wanted}, not {given}.", _CODES.get(family, "wrong_type")
    if code == "out_of_range":
        values["value"] = value
    if kind == "list_type" and isinstance(error["input"], dict):
        template += " Write its heading as [[{heading}]]."
        values["heading"] = ".".join(map(str, path))
    return at_place(Message.make(code, template, values), place)


def unknown_key(schema: type[Settings], path: Place) -> Message:
    """It offers a key that is spelt alike, or else the section that has this key."""
    written = str(path[-1])
    _, suffix = split_key(written)
    keys = [UnitKey.named(key) for m in _models_at(schema, path[:-1]) for key in m.model_fields]
    # A key is offered in the unit that was written: the number then stays right.
    known = [key.stem + suffix if key.factor_from(suffix) else key.name for key in keys]
    hint = suggestion(written, known)
    homes = [home for home, key in all_keys(schema) if _stands_for(written, key)]
    if homes and nearest(written, known) is None:
        hint = f"It belongs {f'under [{homes[0]}]' if homes[0] else 'above the first section'}."
    return Message.make(
        "unknown_key", "unknown key '{key}'. {hint}", {"key": written, "hint": hint}
    )


def _path(document: Any, error: Any) -> Place:
    """The error's place in the document, without the labels of a union's alternatives."""
    path, node = [], document
    for part in error["loc"]:
        in_list = isinstance(node, list) and isinstance(part, int) and part < len(node)
        if in_list or (isinstance(node, dict) and part in node):
            path.append(part)
            node = node[part]
    return [*path, error["loc"][-1]] if error["type"] == "missing" else path


def _as_written(path: Place, value: Any, spellings: list[Spelling]) -> tuple[Place, Any]:
    """The place of a refused value, and that value, before their unit was converted."""
    for spelling in spellings:
        depth = len(spelling.place) + 1
        if spelling.written != spelling.name and path[:depth] == [*spelling.place, spelling.name]:
            value = spelling.value
            for part in path[depth:]:
                value = value[part]
            return [*spelling.place, spelling.written, *path[depth:]], value
    return path, value


def _stands_for(written: str, key: str) -> bool:
    """Whether `written` is `key`, in its own unit or in another."""
    stem, suffix = split_key(written)
    metric = UnitKey.named(key)
    return written == key or (stem == metric.stem and metric.factor_from(suffix) is not None)


def models_in(annotation: Any) -> list[type[Settings]]:
    """The tables of settings that a value with this annotation may hold."""
    if isinstance(annotation, type) and issubclass(annotation, Settings):
        return [annotation]
    return [model for inner in typing.get_args(annotation) for model in models_in(inner)]


def _models_at(schema: type[Settings], path: Place) -> list[type[Settings]]:
    models = [schema]
    for part in path:
        fields = [m.model_fields[str(part)] for m in models if part in m.model_fields]
        models = [model for field in fields for model in models_in(field.annotation)] or models
    return models


def all_keys(schema: type[Settings], section: str = "") -> Iterator[tuple[str, str]]:
    """(section, key) of every key of `schema` and of the tables below it."""
    for key in schema.model_fields:
        yield section, key
    for key, field in schema.model_fields.items():
        for model in dict.fromkeys(models_in(field.annotation)):
            yield from all_keys(model, f"{section}.{key}".lstrip("."))
