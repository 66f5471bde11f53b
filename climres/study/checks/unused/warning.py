"""The one form in which an unused key is reported."""

from collections.abc import Sequence
from contextlib import nullcontext

from climres.core.errors import listing, located, warn
from climres.core.messages import Key
from climres.io.settings import Settings


def not_used(place: str, section: Settings, *keys: str, because: str) -> None:
    """Warn of those of `keys` that `section` states. `place` is where it is in the study."""
    name_unused(place, [key for key in keys if is_stated(section, key)], because=because)


def name_unused(place: str, keys: Sequence[str], *, because: str, key: str = "") -> None:
    """Warn of `keys`, if there are any: "model: snow is not used, because ...".

    The warning is about the first of them, or about `key` where they are only entries of it.
    """
    if not keys:
        return
    with located(Key(place)) if place else nullcontext():
        warn(
            "unused_key",
            "{keys} {verb} not used, because {because} Remove {them}, or add what is missing.",
            key=key or keys[0],
            keys=listing(keys, most=20),
            verb="is" if len(keys) == 1 else "are",
            because=because,
            them="it" if len(keys) == 1 else "them",
        )


def is_stated(section: Settings, key: str) -> bool:
    """Whether the study asks for something by this key. A default of 0 or false asks nothing."""
    if key not in section.model_fields_set:
        return False
    value = getattr(section, key)
    default = type(section).model_fields[key].get_default(call_default_factory=True)
    return value is not None and (bool(value) or value != default)


def keys_of_section(section: Settings, but: Sequence[str] = ()) -> list[str]:
    return [key for key in type(section).model_fields if key not in but]
