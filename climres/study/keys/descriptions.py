"""What the declaration of a key tells its user: its meaning, its unit and its default."""

from climres.io.key_units import keys_of
from climres.io.settings import Settings
from climres.model.reservoir.policy import toml_value

_SYMBOLS = {
    "hm3": "hm³",
    "m3": "m³",
    "m3s": "m³/s",
    "km2": "km²",
    "c": "°C",
    "gwh": "GWh",
    "kwh": "kWh",
    "mw": "MW",
    "pct": "%",
    "metric": "√m/s",
}


def meaning(table: type[Settings], key: str) -> str:
    """The key's description, in Markdown. A key whose type is narrowed keeps its parent's."""
    fields = (base.model_fields.get(key) for base in table.__mro__ if issubclass(base, Settings))
    description = next((field.description for field in fields if field and field.description), "")
    return " ".join(description.split())


def phrase(table: type[Settings], key: str) -> str:
    """The meaning's first sentence, as part of another: "the storage when full"."""
    first = meaning(table, key).partition(". ")[0].removesuffix(".")
    return first[0].lower() + first[1:]


def unit(table: type[Settings], key: str) -> str:
    """The unit that the key ends in, as "m³/s". It is blank for a key that has none."""
    _, stem, suffix = next(named for named in keys_of(table) if named.name == key)
    words = ["pct"] if "pct" in stem.split("_") else []
    return " ".join(_SYMBOLS.get(word, word) for word in [*words, *suffix.split("_")] if word)


def default(table: type[Settings], key: str) -> str:
    """What holds when the key is left out, in Markdown. It is blank if nothing does."""
    field = table.model_fields[key]
    if isinstance(field.json_schema_extra, dict):
        return str(field.json_schema_extra["left_out"])
    value = None if field.is_required() else field.get_default(call_default_factory=True)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return f"{value:,.12f}".rstrip("0").removesuffix(".")
    return f"`{toml_value(value)}`" if value and not isinstance(value, Settings) else ""
