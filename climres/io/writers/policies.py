"""Policies as the text that a study file takes."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from climres.reservoir.policy import Policy


def policy_text(policy: Policy) -> str:
    """The lines that go under `[[policy]]`, after its name."""
    unchanged = asdict(Policy())
    return "\n".join(f"{k} = {_inline(v)}" for k, v in asdict(policy).items() if v != unchanged[k])


def policy_file(policies: Mapping[str, Policy]) -> str:
    blocks = (
        f"[[policy]]\nname = {_inline(name)}\n{policy_text(p)}\n" for name, p in policies.items()
    )
    return "\n".join(
        ["# The options that meet the targets, ready to copy into the study.\n", *blocks]
    )


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        keys = (key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _inline(key) for key in value)
        return (
            "{ "
            + ", ".join(f"{k} = {_inline(v)}" for k, v in zip(keys, value.values(), strict=True))
            + " }"
        )
    return json.dumps(value, ensure_ascii=False)  # numbers, lists and text read alike in TOML
