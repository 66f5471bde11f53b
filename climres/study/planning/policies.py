"""The study's `[[policy]]` tables."""

from climres.core.errors import InputError, located, require_known
from climres.core.messages import Key
from climres.model.ensembles.one_reservoir import LONE
from climres.model.ensembles.runs import RECORDED, STANDARD
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.description import Hedging
from climres.model.reservoir.policy import Policy
from climres.study.keys import StudyKeys, given
from climres.study.keys.reservoir import PolicySection
from climres.study.schemes.demands import read_stages
from climres.study.schemes.lake import with_storages

_POLICY_KEYS = PolicySection.model_fields.keys() - {"name"}


def read_policies(study: StudyKeys, scheme: Scheme) -> dict[str, Policy]:
    """The standard policy, then the study's own."""
    policies = {STANDARD: Policy()}
    for section in study.policy:
        with located(Key(f"policy '{section.name}'")):
            if section.name in (*policies, RECORDED):
                raise InputError("repeated_name", "that name is taken. Give the policy another.")
            policies[section.name] = read_policy(section, scheme)
    return policies


def read_policy(section: PolicySection, scheme: Scheme) -> Policy:
    lakes = scheme.reservoirs
    if section.node is not None and LONE in lakes:
        raise InputError(
            "needs_a_system", "node names a reservoir of a [system], and there is none."
        )
    values = {key: value for key, value in given(section).items() if key in _POLICY_KEYS}
    if section.min_level_m is not None:
        if section.node is None and len(lakes) != 1:
            raise InputError(
                "missing_key", "min_level_m is a level of one reservoir. Name it in node."
            )
        node = next(iter(lakes)) if section.node is None else section.node
        require_known("reservoir", node, lakes)
        values = with_storages(values, lakes[node].geometry)
    values["hedging"] = {name: Hedging(**given(rule)) for name, rule in section.hedging.items()}
    values["at"] = {node: Policy(**given(changes)) for node, changes in section.at.items()}
    if section.stage is not None:
        values["stage"] = read_stages(section.stage, lakes, [d.name for d in scheme.demands])
    return Policy(**values)
