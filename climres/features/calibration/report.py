"""The report's section on the catchment model and how well it fits."""

import math
from functools import partial

import numpy as np
import pandas as pd

from climres.core.calendar import describe_span
from climres.core.digits import fixed
from climres.core.display_units import AREA, TEMPERATURE
from climres.features.calibration import figures, findings
from climres.model.calibration.result import Calibration
from climres.model.catchment.models import MODELS
from climres.model.catchment.parameters import Parameters
from climres.model.catchment.simulate import simulate
from climres.report import parameters as displayed
from climres.report.blocks import Block, Chart, Column, Grid, Section, Slot
from climres.report.words import percent, signed_percent, span
from climres.study.outcome import Outcome
from climres.study.results.tables import skill_table
from climres.study.river.catchment import CatchmentRecord

_PERIODS = {
    "calibration": "Calibration",
    "validation": "Validation (unseen)",
    "dry_years": "Dry years (unseen)",
    "all": "All, parameters in use",
}
_SCORES = (
    Column("KGE", "Kling-Gupta efficiency: the fit of timing, variability and mean. 1 is perfect."),
    Column(
        "NSE", "Nash-Sutcliffe efficiency: 1 is perfect, and 0 is no better than the mean flow."
    ),
    Column("log-NSE", "The NSE of the logarithms of the flows, which weighs low flows."),
    Column("Bias", "How far the modelled total flow lies above the recorded one."),
    Column("Within band", "The share of the recorded months within the hydrograph's 90% band."),
)
_PET = {
    "exponential": "the exponential form a·exp(b·T)",
    "hamon": "Hamon's formula (1961)",
    "oudin": "the formula of Oudin et al. (2005)",
    "thornthwaite": "Thornthwaite's formula (1948)",
    "series": "the given series. Under warming it is multiplied by exp(b·ΔT), the ratio of future "
    "to baseline in the exponential formula",
}
_ALGORITHMS = {"sceua": "SCE-UA", "dds": "DDS", "dream": "DREAM"}

IS_A_CHECK = True


def sections(outcome: Outcome) -> list[Section]:
    catchment, fits = outcome.inputs.catchment, outcome.calibrations
    if catchment is None or outcome.inflows is None:
        return []
    start = outcome.study.water_year_start
    section = Section("Catchment model", methods=_methods(outcome, catchment))
    for model, fit in fits.items():
        section.blocks.append(
            Chart(
                _named("hydrograph", model, outcome),
                f"{MODELS[model].title}: observed and modelled flow. Nine observations in ten are "
                "expected to lie within the band.",
                partial(figures.hydrograph, fit=fit),
                4.2 if "validation" in fit.trials else 2.6,
                {} if outcome.inputs.futures else {Slot.FLOWS: 1},
            )
        )
    if fits:
        skill = skill_table(outcome)
        section.findings.append(findings.model_fit(skill))
        section.headlines.append(findings.in_brief(skill))
        section.blocks += [
            _skill(skill),
            Chart(
                "flow_duration",
                "Observed and modelled flow over the scored months, with the parameters in use.",
                partial(figures.regime, fits=fits, water_year_start=start),
                2.7,
            ),
        ]
    for model, parameters in outcome.parameters.items():
        series = simulate(catchment.forcing, parameters)
        section.blocks += [
            Chart(
                _named("water_balance", model, outcome),
                f"{MODELS[model].title}: the modelled water balance of the mean year.",
                partial(figures.water_balance, series=series, water_year_start=start),
                2.6,
            ),
            _parameters(parameters),
        ]
        if model in fits:
            section.blocks += _diagnostics(model, fits[model], outcome)
    return [section]


def _named(figure: str, model: str, outcome: Outcome) -> str:
    return figure if model == next(iter(outcome.parameters)) else f"{figure}_{model}"


def _skill(skill: pd.DataFrame) -> Grid:
    rows = [
        [
            row["model"],
            f"{_PERIODS[row['period']]}: {row['months']}",
            fixed(row["kge"]),
            fixed(row["nse"]),
            fixed(row["nse_log"]),
            signed_percent(row["bias_pct"]),
            percent(row["band_coverage"]),
        ]
        for row in skill.to_dict("records")
    ]
    return Grid(
        "Skill. KGE and NSE are 1 for a perfect fit; log-NSE weighs low flows. A positive bias is "
        "too wet.",
        ["Model", "Months", *_SCORES],
        rows,
        labels=2,
        name="skill",
    )


def _parameters(parameters: Parameters) -> Grid:
    definitions = parameters.definitions()
    rows = []
    for name, value in parameters.values.items():
        meaning = definitions[name].meaning.replace("0 °C", TEMPERATURE.text(0, "g"))
        if np.ndim(value):
            meaning += ", by month"
        values = displayed.value(name, np.asarray(value))
        rows.append([displayed.name(name), meaning, span(values.min(), values.max())])
    caption = f"{MODELS[parameters.model].title}: the parameters in use."
    in_use = Column("Value", "The parameter's value, or its range over the months.")
    return Grid(caption, ["Parameter", "Meaning", in_use], rows, labels=2)


def _diagnostics(model: str, fit: Calibration, outcome: Outcome) -> list[Block]:
    title = MODELS[model].title
    blocks: list[Block] = []
    if fit.history:
        caption = f"{title}: how each search settled"
        caption += "." if fit.sensitivity is None else ", and which parameters the fit depends on."
        draw = partial(figures.search, fit=fit)
        blocks.append(Chart(_named("convergence", model, outcome), caption, draw, 2.8))
    if fit.parameter_sets:
        best = _yearly_means(fit.parameters)
        sets = pd.DataFrame([_yearly_means(parameters) for parameters in fit.parameter_sets])
        sets = sets.loc[:, sets.nunique() > 1]
        if not sets.empty:
            blocks.append(
                Chart(
                    _named("parameters", model, outcome),
                    f"{title}: {len(sets)} parameter sets that fit the record (R-hat "
                    f"{fixed(fit.r_hat or np.nan)}; near 1, the chains agree). The line is the "
                    "value in use, which is best for the objective, not for the likelihood.",
                    partial(figures.distributions, sets=sets, best=best),
                    1.4 * math.ceil(len(sets.columns) / figures.HISTOGRAMS_IN_A_ROW),
                )
            )
    return blocks


def _yearly_means(parameters: Parameters) -> dict[str, float]:
    """One number for each parameter, leaving out the start state."""
    return {
        displayed.name(name): displayed.value(name, float(np.mean(value)))
        for name, value in parameters.values.items()
        if "initial" not in name
    }


def _methods(outcome: Outcome, catchment: CatchmentRecord) -> list[str]:
    models = "; ".join(f"{MODELS[m].title}, after {MODELS[m].source}" for m in catchment.models)
    snow = any(parameters.has_snow for parameters in outcome.parameters.values())
    methods = [
        f"Catchment: {AREA.text(catchment.area_km2)}, modelled month by month from "
        f"{describe_span(catchment.forcing['time'])}{', with' if snow else ', without'} a snow "
        f"pack. Model: {models}. Reference evapotranspiration follows {_PET[catchment.pet]}."
    ]
    settings = catchment.settings
    if catchment.given:
        return [*methods, "The parameters were given, not calibrated in this run."]
    objective = settings.objective
    if not isinstance(objective, str):
        objective = " + ".join(f"{weight:g} × {name}" for name, weight in objective.items())
    fit = next(iter(outcome.calibrations.values()))
    spans = {
        period: describe_span(fit.observed_mm.index[trial.scored])
        for period, trial in fit.trials.items()
    }
    text = (
        f"Calibration: spotpy's {_ALGORITHMS[settings.algorithm]} and descents from fixed starts, "
        f"on the objective {objective}, after {settings.warmup_months} months of warm-up. "
        f"The model was fitted on {spans['calibration']}"
    )
    text += f" and tested on {spans['validation']}." if "validation" in spans else "."
    if "dry_years" in spans:
        text += (
            " A second test fits the wetter half of the years and scores the drier (Klemeš 1986)."
        )
    if "all" in fit.history:
        text += " The parameters in use were then fitted on every observed month."
    return [*methods, text]
