"""Policies as the text that a study file takes."""

from collections.abc import Mapping

from climres.model.reservoir.policy import Policy, policy_text, toml_value


def policy_file(policies: Mapping[str, Policy]) -> str:
    blocks = ["# The options that meet the targets, ready to copy into the study.\n"]
    for name, policy in policies.items():
        blocks.append(f"[[policy]]\nname = {toml_value(name)}\n{policy_text(policy)}\n")
    return "\n".join(blocks)
