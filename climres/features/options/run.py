"""`[adaptation]`: for each future, the least dose of each option that meets the targets.

An option is a kind of change whose size is searched for, such as more capacity. A measure is an
`[[option]]` of the study, with a fixed size and cost. A package is a set of both.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from climres.core.errors import InputError
from climres.core.messages import Count
from climres.features.options.keys import AdaptationSection
from climres.model.analyses.adaptation import OptionsAnalysis
from climres.model.analyses.candidates import search_size
from climres.model.analyses.odds import OddsAnalysis
from climres.model.analyses.packages import PackageAnalysis, Packages
from climres.model.analyses.targets import Target
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.runs import STANDARD
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.policy import Policy, policy_text, toml_value
from climres.study.checks.sizes import EnsembleSize
from climres.study.inputs import Inputs
from climres.study.outcome import EnsembleResult, Job, Outcome
from climres.study.planning.ensembles import plan_ensemble, planned_size
from climres.study.planning.measures import discount_rate
from climres.study.planning.targets import read_targets

MOST_PACKAGES = 50_000
MOST_PACKAGE_MONTHS = 50_000_000_000
"""The months to run if every package had to be tried."""


@dataclass
class OptionsResult(EnsembleResult):
    demand: str | None
    """The demand that the options cut or ration."""
    node: str | None
    """The reservoir that the options change."""
    priced: set[str]
    """The options for which the study gives a cost."""
    packages: Packages | None
    """The cheapest sets of measures and options. None where nothing has a cost."""

    @property
    def has_chances(self) -> bool:
        """One run of each scenario gives none."""
        return self.ensemble.members > len(self.ensemble.scenarios)

    @property
    def has_second_set(self) -> bool:
        return self.ensemble.sampling.resample

    @property
    def scenarios(self) -> list[str]:
        """The scenarios that were searched."""
        return list(self.tables["options"]["scenario"].unique())


def prepare(inputs: Inputs, section: AdaptationSection) -> Job:
    build = plan_ensemble(inputs, for_a_search=True)
    analysis = options_analysis(inputs, section, read_targets(inputs))
    analysis.require_a_question(has_futures=bool(inputs.futures))
    packages = PackageAnalysis(analysis, inputs.measures, discount_rate(inputs), section.combine)
    if not (packages.measures or packages.priced_options):
        return partial(_run, build, analysis, None)
    count = search_size(len(inputs.measures), packages.priced_options, section.combine)
    if inputs.sites:
        _require_packages_size(planned_size(inputs, inputs.sites), count)
    return partial(_run, build, analysis, packages)


def options_analysis(
    inputs: Inputs, section: AdaptationSection, targets: list[Target]
) -> OptionsAnalysis:
    if section.node is not None and not inputs.study.system:
        raise InputError(
            "unused_key", "node names a reservoir of a [system], and there is none.", key="node"
        )
    protected = [demand.name for demand in inputs.study.demands if demand.protected]
    analysis = OptionsAnalysis(
        targets, protected=protected, **section.model_dump(exclude={"combine"})
    )
    analysis.aimed(all_schemes(inputs))  # it refuses unknown names
    return analysis


def all_schemes(inputs: Inputs) -> list[Scheme]:
    """Today's scheme, and then each future's."""
    scheme, _ = inputs.operated()
    return [scheme, *inputs.future_schemes]


def _run(
    build: Callable[[Outcome], Ensemble],
    analysis: OptionsAnalysis,
    package_analysis: PackageAnalysis | None,
    outcome: Outcome,
) -> OptionsResult:
    ensemble = build(outcome)
    analysis = analysis.aimed_by_trial(ensemble, all_schemes(outcome.inputs))
    answer, cures = analysis.search(ensemble)
    tables, policies, packages = dict(answer.tables), dict(answer.policies), None
    if outcome.study.ensemble_settings is None:  # the verdict needs the chance of every target
        odds = OddsAnalysis(answer.targets, {STANDARD: Policy()}, with_droughts=False)
        tables["targets"] = odds.run(ensemble).tables["targets"]
    if package_analysis:
        packages = replace(package_analysis, options=analysis).run(ensemble, answer.targets, cures)
        tables |= {"packages": packages.table, "package_effects": packages.effects}
        for scenario, choice in packages.choices.items():
            if choice.meets and choice.package.parts:
                policies[f"cheapest package for {scenario}"] = packages.policy(scenario)
    return OptionsResult(
        ensemble,
        answer.targets,
        analysis.demand,
        analysis.node,
        set(analysis.cost_per_dose),
        packages,
        tables=tables,
        files={"policies.toml": _policy_file(policies)},
    )


def _require_packages_size(size: EnsembleSize, packages: int) -> None:
    scenarios = len(size.members)
    months = packages * sum(size.searched_members) * size.months_a_member
    if packages * scenarios > MOST_PACKAGES:
        count, what, limit = float(packages * scenarios), "trials", MOST_PACKAGES
    elif months > MOST_PACKAGE_MONTHS:
        count, what, limit = months, "months to run", MOST_PACKAGE_MONTHS
    else:
        return
    raise InputError(
        "too_large",
        "the search is too large: {packages:,} packages in {scenarios} make {size:,.0f} {what}, "
        "beyond the limit of {limit:,}. Each further [[option]] doubles it. Give fewer of them or "
        "of cost_per_dose, or set [adaptation] combine = false.",
        packages=packages,
        scenarios=Count(scenarios, "scenario"),
        size=count,
        what=what,
        limit=limit,
    )


def _policy_file(policies: dict[str, Policy]) -> str:
    blocks = ["# The options that meet the targets, ready to copy into the study.\n"]
    for name, policy in policies.items():
        blocks.append(f"[[policy]]\nname = {toml_value(name)}\n{policy_text(policy)}\n")
    return "\n".join(blocks)
