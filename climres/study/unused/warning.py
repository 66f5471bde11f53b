"""The one form in which an unused key is reported."""

from collections.abc import Sequence

from climres.core.errors import listing, warn
from climres.io.settings import Settings


def not_used(place: str, section: Settings, *keys: str, because: str) -> None:
    """Warn of those of `keys` that `section` states. `place` is where it is in the study."""
    name_unused(place, [key for key in keys if is_stated(section, key)], because=because)


def name_unused(place: str, keys: Sequence[str], *, because: str) -> None:
    """Warn of `keys`, if there are any: "model: snow is not used, because ..."."""
    if keys:
        start = f"{place}: " if place else ""
        verb = "is" if len(keys) == 1 else "are"
        warn(f"{start}{listing(keys, most=20)} {verb} not used, because {because}")


def is_stated(section: Settings, key: str) -> bool:
    """Whether the study asks for something by this key. A default of 0 or false asks nothing."""
    if key not in section.model_fields_set:
        return False
    value = getattr(section, key)
    default = type(section).model_fields[key].get_default(call_default_factory=True)
    return value is not None and (bool(value) or value != default)


def keys_of_section(section: Settings, but: Sequence[str] = ()) -> list[str]:
    return [key for key in type(section).model_fields if key not in but]
