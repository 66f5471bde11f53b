"""The report's section on the catchment model and how well it fits."""

import math
from functools import partial

import numpy as np
import pandas as pd

from climres.core.calendar import describe_span
from climres.core.compiled import Floats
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
_SAME_MISFIT = 1e-3
_FORMS = {
    "four_parameter": "four-parameter form: one alpha, beta, gamma and Smax, with theta held",
    "published": "published form, without the soil-moisture terms",
}

IS_A_CHECK = True


def sections(outcome: Outcome) -> list[Section]:
    catchment, fits = outcome.inputs.catchment, outcome.calibrations
    if catchment is None or outcome.inflows is None:
        return []
    start = outcome.study.water_year_start
    section = Section("Catchment model", methods=_methods(outcome, catchment))
    titles = {model: _title(parameters) for model, parameters in outcome.parameters.items()}
    for model, fit in fits.items():
        section.blocks.append(
            Chart(
                _named("hydrograph", model, outcome),
                f"{titles[model]}: observed and modelled flow. Nine observations in ten are "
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
        if "soil_mm" in series:  # a user's own model tells of its flow alone
            caption = f"{titles[model]}: the modelled water balance of the mean year."
            draw = partial(figures.water_balance, series=series, water_year_start=start)
            name = _named("water_balance", model, outcome)
            section.blocks.append(Chart(name, caption, draw, 2.6))
        section.blocks.append(_parameters(parameters))
        if model in fits:
            section.blocks += _diagnostics(model, fits[model], outcome)
    return [section]


def _title(parameters: Parameters) -> str:
    model = parameters.model
    return MODELS[model].title if model in MODELS else f"Model {model}"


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
    caption = f"{_title(parameters)}: the parameters in use."
    in_use = Column("Value", "The parameter's value, or its range over the months.")
    return Grid(caption, ["Parameter", "Meaning", in_use], rows, labels=2)


def _diagnostics(model: str, fit: Calibration, outcome: Outcome) -> list[Block]:
    title = _title(fit.parameters)
    blocks: list[Block] = []
    if fit.history:
        caption = f"{title}: how each search settled"
        caption += "." if fit.sensitivity is None else ", and which parameters the fit depends on."
        draw = partial(figures.search, fit=fit)
        blocks.append(Chart(_named("convergence", model, outcome), caption, draw, 2.8))
    if len(fit.samples):
        blocks.append(_dotty(_named("dotty", model, outcome), title, fit))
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


def _final_history(fit: Calibration) -> Floats:
    return fit.history.get("all", fit.history["calibration"])


def _dotty(name: str, title: str, fit: Calibration) -> Chart:
    searched = {n: v for n, v in fit.parameters.values.items() if n in fit.samples}
    # The yearly level of a seasonal parameter is the geometric mean of its months.
    in_use = {n: float(np.prod(v) ** (1 / np.size(v))) for n, v in searched.items()}
    caption = (
        f"{title}: dotty plots of the {len(fit.samples):,} runs that spotpy made for the "
        "parameters in use, without the worst, and thinned where they are many. Lower is better, "
        "and the line is the value in use. "
    )
    if fit.samples["objective"].min() > _final_history(fit)[-1, 1] + _SAME_MISFIT:
        caption += (
            "The gradient method found a better fit than any of them, so their low point is not "
            'the optimum. With search = "spotpy", they show how well the record determines it.'
        )
        if fit.sensitivity is not None and len(in_use) > figures.HISTOGRAMS_IN_A_ROW:
            leading = fit.sensitivity["total"][list(in_use)].nlargest(figures.HISTOGRAMS_IN_A_ROW)
            in_use = {parameter: in_use[parameter] for parameter in leading.index}
            caption += " These are the parameters that matter most; samples.csv has all."
    else:
        caption += "A sharp low point marks a well-determined parameter; a flat floor, a loose one."
    if any(np.ndim(searched[parameter]) for parameter in in_use):
        caption += " A seasonal parameter shows its yearly level."
    rows = math.ceil(len(in_use) / figures.HISTOGRAMS_IN_A_ROW)
    draw = partial(figures.dotty, samples=fit.samples, in_use=in_use)
    return Chart(name, caption, draw, 0.2 + 1.4 * rows)


def _yearly_means(parameters: Parameters) -> dict[str, float]:
    """One number for each parameter, leaving out the start state."""
    return {
        displayed.name(name): displayed.value(name, float(np.mean(value)))
        for name, value in parameters.values.items()
        if "initial" not in name
    }


def _methods(outcome: Outcome, catchment: CatchmentRecord) -> list[str]:
    models = "; ".join(
        f"{MODELS[m].title}, after {MODELS[m].source}" if m in MODELS else f"{m}, the user's own"
        for m in outcome.parameters
    )
    snow = any(parameters.has_snow for parameters in outcome.parameters.values())
    methods = [
        f"Catchment: {AREA.text(catchment.area_km2)}, modelled month by month from "
        f"{describe_span(catchment.forcing['time'])}{', with' if snow else ', without'} a snow "
        f"pack. Model: {models}. Reference evapotranspiration follows {_PET[catchment.pet]}."
    ]
    settings = catchment.settings
    if catchment.given:
        return [*methods, "The parameters were given, not calibrated in this run."]
    if settings.form in _FORMS:
        methods[0] += f" The water budget has its {_FORMS[settings.form]}."
    objective = settings.objective
    if not isinstance(objective, str):
        objective = " + ".join(f"{weight:g} × {name}" for name, weight in objective.items())
    fit = next(iter(outcome.calibrations.values()))
    spans = {
        period: describe_span(fit.observed_mm.index[trial.scored])
        for period, trial in fit.trials.items()
    }
    text = (
        f"Calibration, on the objective {objective}, after {settings.warmup_months} months of "
        f"warm-up: {_search(outcome, catchment)} "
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


def _search(outcome: Outcome, catchment: CatchmentRecord) -> str:
    """Who made the runs of the fit that gave the parameters in use."""
    algorithm = f"spotpy's {_ALGORITHMS[catchment.settings.algorithm]}"
    fits = [fit for fit in outcome.calibrations.values() if len(fit.samples)]
    if not fits:
        return "every parameter was fixed, so nothing was searched."
    by_spotpy = sum(len(fit.samples) for fit in fits)
    runs = f"runs for the parameters in use{', over all the models' if len(fits) > 1 else ''}"
    if catchment.settings.search == "spotpy":
        return f"{algorithm} alone made all {by_spotpy:,} {runs}."
    total = sum(int(_final_history(fit)[-1, 0]) for fit in fits)
    return (
        "a gradient method (L-BFGS-B) descended from fixed starts, and from the best point of "
        f"{algorithm}, which made {by_spotpy:,} of the {total:,} {runs}."
    )
