"""The cheapest plan for every scenario, or else the nearest: what it costs, and what it takes."""

from dataclasses import dataclass
from functools import cached_property

from climres.core.errors import listing
from climres.features.options import catches, words
from climres.features.options.run import OptionsResult
from climres.features.options.words import TableRow
from climres.features.reservoir.policy_facts import weakens_flood_protection
from climres.model.analyses.analysis import ALL
from climres.model.analyses.packages import Packages
from climres.model.reservoir.stages import triggers_of
from climres.report import targets
from climres.report.facts import Fact, Worded, fact
from climres.report.money import Money
from climres.report.rows import where


@dataclass
class Plan:
    """The choice for all the scenarios together. Each method gives its facts on one topic."""

    options: OptionsResult
    packages: Packages
    money: Money

    @cached_property
    def row(self) -> TableRow:
        name = self.packages.choices[ALL].package.name
        return where(self.packages.table, scenario=ALL, package=name).to_dict("records")[0]

    @property
    def is_a_change(self) -> bool:
        return bool(self.packages.choices[ALL].package.parts)

    def named(self, name: str) -> Worded:
        return Worded(name, words.plan(self.packages.listed[name], self.options) or "no change")

    def cost(self) -> list[Fact]:
        row, options = self.row, self.options
        cost, unit = (
            row["whole_cost_per_year"],
            "" if self.money.currency else " (no currency stated)",
        )
        said = [
            fact(
                "cheapest_plan",
                "The cheapest plan that meets {aim} {scenarios} is {plan}, at {cost}.",
                aim=words.aim(options),
                scenarios=words.place(options.scenarios, options),
                plan=self.named(row["package"]),
                cost=Worded(cost, f"{self.money.text(cost)} a year{unit}"),
            )
        ]
        if priced_hm3 := row["given_up_hm3_per_year"] - row["unpriced_hm3_per_year"]:
            said.append(
                fact(
                    "cost_includes_water",
                    "That includes {value} for the {water:volume} a year that it no longer "
                    "delivers {scenario:under}.",
                    value=self.money(row["given_up_value_per_year"]),
                    water=priced_hm3,
                    scenario=row["given_up_under"],
                )
            )
        if row["unpriced_hm3_per_year"]:
            said.append(
                fact(
                    "cost_leaves_out_water",
                    "The cost leaves out {water:volume} a year of unpriced water that it no longer "
                    "delivers {scenario:under}.",
                    water=row["unpriced_hm3_per_year"],
                    scenario=row["given_up_under"],
                )
            )
        return said

    def lead_time(self) -> list[Fact]:
        measures, names = (
            self.packages.candidates.measures,
            self.packages.choices[ALL].package.measures,
        )
        if not (years := max((measures[name].lead_years for name in names), default=0)):
            return []
        return [
            fact(
                "plan_has_a_lead_time",
                "The plan counts as ready now, despite a lead time of {years:count year}.",
                years=years,
            )
        ]

    def ties(self) -> list[Fact]:
        cost = self.row["whole_cost_per_year"]
        same = where(self.packages.table, scenario=ALL, whole_cost_per_year=cost, meets_target=True)
        if not (others := [name for name in same["package"] if name != self.row["package"]]):
            return []
        names = listing((self.named(name).words for name in others), "or", most=3)
        return [
            fact(
                "plans_at_the_same_cost",
                "For the same cost, {plans} would also do.",
                plans=Worded(others, names),
            )
        ]

    def near_miss(self) -> list[Fact]:
        if not (cheaper := self.packages.choices[ALL].without_margin):
            return []
        return [
            fact(
                "cheaper_plan_fails_unseen",
                "A cheaper plan ({plan}) passes on the runs of the search but fails on a second "
                "set.",
                plan=self.named(cheaper.name),
            )
        ]

    def chance(self) -> list[Fact]:
        if not self.options.has_chances:
            return []
        return [
            fact(
                "chance_with_the_plan",
                "With the plan, the lowest chance to {target} is {chance:percent}, against the "
                "{target.value.chance:percent} asked for.",
                target=self._hardest_target(),
                chance=self.row["chance"],
            )
        ]

    def _hardest_target(self) -> Worded:
        target = self.options.targets[self.row["hardest_target"] - 1]
        is_alone = len(self.options.targets) == 1
        return Worded(target, "meet the target" if is_alone else targets.goal(target))

    def catch(self, with_the_cuts: bool = True) -> list[Fact]:
        """What the cut demands lose may be left out, where that water stands beside the cost."""
        policy, scheme = self.packages.policy(ALL), self.options.ensemble.scheme
        stages = policy.stages(scheme.stages, scheme.demands)
        first, usual = (triggers_of(s).max(axis=1, initial=0) for s in (stages, scheme.stages))
        safeguards = {
            catches.FLOOD_PROTECTION: any(
                weakens_flood_protection(policy, lake) for lake in scheme.reservoirs.values()
            ),
            "some of the minimum flow": scheme.lowers_a_minimum_flow(policy),
            "early restrictions": (first < usual).any(),
        }
        setting, effects = self.row["setting"], where(self.packages.effects, designed_for=ALL)
        if not with_the_cuts:
            effects = effects[~effects["purpose"].isin(list(policy.scale))]
        return [
            *catches.given_up(
                Worded(setting, "The plan"), [s for s in safeguards if safeguards[s]]
            ),
            *catches.losses(Worded(("package", ALL), "the plan"), effects),
            *catches.lowered_bar(setting, self.options),
        ]

    def shortfall(self) -> list[Fact]:
        """Where no plan meets the targets."""
        options, choices = self.options, self.packages.choices
        if incurable := [name for name in options.scenarios if not choices[name].meets]:
            return [
                fact(
                    "no_plan_in_some",
                    "No plan with a stated cost meets {aim} {scenarios}.",
                    aim=words.aim(options),
                    scenarios=words.place(incurable, options, after_no=True),
                )
            ]
        return [
            fact(
                "no_one_plan",
                "Each scenario has a plan that meets {aim}, but no one plan serves them all.",
                aim=words.aim(options),
            )
        ]

    def nearest(self) -> list[Fact]:
        row, plan = self.row, self.named(self.row["package"])
        if row["meets_on_search_traces"]:
            return [
                fact(
                    "nearest_plan_fails_unseen",
                    "The nearest plan ({plan}) passes on the runs of the search, but has a chance "
                    "of only {chance:percent} on a second set.",
                    plan=plan,
                    chance=row["unseen_chance"],
                )
            ]
        if not self.is_a_change:
            return []
        said = [fact("nearest_plan", "The nearest plan is {plan}.", plan=plan)]
        if self.options.has_chances:
            said.append(
                fact(
                    "chance_with_the_nearest_plan",
                    "With it, the chance to {target} is {chance:percent} {scenario:under}.",
                    target=self._hardest_target(),
                    chance=row["chance"],
                    scenario=row["hardest_scenario"],
                )
            )
        return said

    def cured(self) -> list[Fact]:
        """The scenarios that need a plan and have one, where others have none."""
        choices = {name: self.packages.choices[name] for name in self.options.scenarios}
        cured = [name for name, choice in choices.items() if choice.meets and choice.package.parts]
        if not cured or all(choice.meets for choice in choices.values()):
            return []
        scenarios = words.place(cured, self.options)
        return [fact("plan_in_some", "A plan is enough {scenarios}.", scenarios=scenarios)]
