"""Generated inflows for a river system, from its record or from stated statistics."""

import numpy as np
import pandas as pd

from climres.core.calendar import as_monthly, days_in_months
from climres.core.compiled import Floats
from climres.core.display_units import VOLUME
from climres.core.errors import located, note, warn
from climres.core.messages import Key
from climres.core.units import DAYS_PER_YEAR
from climres.model.network.steps import Steps
from climres.model.reservoir.description import yearly_shares
from climres.model.synthetic import multisite
from climres.model.synthetic.generators import FIRST_YEAR
from climres.model.synthetic.source import Request, SourceRecord
from climres.model.synthetic.statistics import Statistics, by_water_year
from climres.study.keys import StudyKeys
from climres.study.keys.system import GenerateSection, StatisticsSection


def nominal_steps(section: GenerateSection, daily: bool, start: int) -> Steps:
    first = np.datetime64(f"{FIRST_YEAR}-{start:02d}")
    time = np.arange(
        first, first + 12 * section.years, dtype=f"datetime64[{'D' if daily else 'M'}]"
    )
    return Steps(time.astype("datetime64[s]"), daily)


def from_record(
    records: dict[str, Floats],
    steps: Steps,
    nominal: Steps,
    section: GenerateSection,
    study: StudyKeys,
) -> dict[str, Floats]:
    recorded = pd.DataFrame(records, steps.time)
    totals = recorded.resample("MS").sum()
    if steps.daily:
        totals = totals[recorded.resample("MS").size() == days_in_months(totals.index)]
    start, sources = study.water_year_start, []
    for name in totals:
        with located(Key(f"node '{name}'")):
            sources.append(SourceRecord.from_record(by_water_year(as_monthly(totals[name]), start)))
    flows = _months(sources, section, np.random.default_rng(study.seed))
    if steps.daily:
        flows = multisite.recorded_days(flows, nominal.time, recorded.to_numpy(), steps.time)
    return dict(zip(records, flows.T, strict=True))


def from_statistics(
    by_node: dict[str, StatisticsSection], generate: GenerateSection, steps: Steps, study: StudyKeys
) -> dict[str, Floats]:
    stated, rng = by_node.values(), np.random.default_rng(study.seed)
    sources = [_source(site, generate.persistence, study.water_year_start) for site in stated]
    months = _months(sources, generate, rng)
    # One trace is all there is, so it is made to have the stated mean.
    totals_hm3 = np.array([site.mean_hm3_per_day for site in stated]) * steps.days.sum()
    months *= totals_hm3 / months.sum(axis=0)
    if not steps.daily:
        return dict(zip(by_node, months.T, strict=True))
    sd = np.array([site.sd_hm3_per_day for site in stated])
    days = multisite.random_days(months, steps.time, sd, generate.correlation, rng)
    for name, wanted, reached in zip(by_node, sd, days.std(axis=0), strict=True):
        if wanted and reached > 1.001 * wanted:
            warn(
                "unused_key",
                "node '{name}': statistics.sd_hm3_per_day is not used, because shares and "
                "monthly_cv alone give a larger deviation, {deviation:.3g} a day. Check all "
                "three.",
                key=f"node '{name}'.statistics.sd_hm3_per_day",
                name=name,
                deviation=VOLUME(reached),
            )
    return dict(zip(by_node, days.T, strict=True))


def _source(site: StatisticsSection, persistence: float, water_year_start: int) -> SourceRecord:
    """Statistics have a value for each month of the water year, and then one for the year."""
    shares = np.roll(yearly_shares(site.shares), 1 - water_year_start)
    mean = np.append(DAYS_PER_YEAR * site.mean_hm3_per_day * shares, np.nan)
    no_skew = np.full(13, np.nan)
    return SourceRecord(Statistics(mean, site.monthly_cv * mean, no_skew, np.full(13, persistence)))


def _months(
    sources: list[SourceRecord], section: GenerateSection, rng: np.random.Generator
) -> Floats:
    flows = multisite.monthly_flows(sources, section.correlation, Request(1, section.years, rng))
    note(
        "generated_inflows",
        "its inflows are generated, not measured, and their dates mean nothing.",
    )
    return flows.reshape(len(sources), -1).T
