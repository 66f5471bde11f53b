"""The warning that bears most on the verdict, in a client's words.

A warning itself speaks to the study's author, and names keys and remedies. The appendix has it.
"""

from climres.core.errors import counted
from climres.study.outcome import Outcome

_UNITS = "An input has values that are hard to believe, and may be in the wrong unit."
_POOR_FIT = "The catchment model matches the recorded flow poorly, so its inflows are doubtful."
_WEAK_TEST = (
    "The catchment model does much worse on years that it was not fitted on. Take the size of "
    "the changes as a rough guide."
)
_DOUBTFUL_FLOODS = "The distribution in use does not suit the recorded floods."

PLAIN_WORDS = {
    "Check the units": _UNITS,
    "Check its unit": _UNITS,
    "Check the unit": _UNITS,
    "is above the precipitation": _UNITS,
    "more water than the Amazon": _UNITS,
    "divide it by 12": _UNITS,
    "but its values look like": _UNITS,
    "far beyond the rest": "An input has a value far beyond the rest, which may be an error.",
    "too few to hold a drought": "The record is too short to hold a drought.",
    "the model is no better than": _POOR_FIT,
    "the fit is poor": _POOR_FIT,
    "nothing shows that the given parameters fit": "No measured flow checks the catchment model.",
    "understates the droughts": (
        "The catchment model's droughts are milder than the recorded ones, which flatters the "
        "results."
    ),
    "does not close its own water balance": (
        "The recorded inflow, release and storage do not add up, so one of them is in error."
    ),
    "is a poor match for": "The simulated operation is far from how the reservoir was really run.",
    "reshuffled years hold no drought": (
        "The runs hold no drought beyond those on record, so the chances are too hopeful."
    ),
    "brings the failure too early": (
        "Growth and silt are counted from the middle of the record, so the year may be too early."
    ),
    "is not one population": (
        "The river has changed during its record, but all its years are taken as alike. If the "
        "change lasts, the results do not describe today's river."
    ),
    "far below the": _WEAK_TEST,
    "too few observations": "The catchment model was fitted on too few months.",
    "so the fit is untested": "The catchment model was not tested on other years than its own.",
    "overstates the droughts": (
        "The catchment model's droughts are harsher than the recorded ones, so the results may be "
        "too gloomy."
    ),
    "fits the peaks far worse": _DOUBTFUL_FLOODS,
    "the Kolmogorov-Smirnov test rejects": _DOUBTFUL_FLOODS,
    "has an upper bound": "A fitted distribution has an upper bound, and may understate floods.",
    "far outrun the record": (
        "The rarest floods lie far beyond the record, so they rest on the choice of distribution."
    ),
    "it is counted twice": "The same water serves two purposes, and counts for both.",
    "lies outside the climate of the record": (
        "Some futures lie outside any climate that the catchment model has seen."
    ),
    "flatters the reliability": "The record has gaps, which flatters the reliability.",
    "its odds are too sure": "The chances rest on generated years, and may be too sure.",
    "cannot show once in": "The record is too short to show that a level of service holds.",
    "monthly means hide floods": "Monthly steps hide floods, so the flood risk is understated.",
    "its flows are generated": "Some of the flows are generated, not measured.",
    "its inflows are generated": "The inflows are generated, not measured.",
}
"""By a phrase of the warning. The gravest come first."""


def worst(outcome: Outcome) -> str:
    """Blank where the study's own caveats are the only warnings."""
    warnings = [warning.text for warning in outcome.warnings]
    if not warnings:
        return ""
    said = [words for phrase, words in PLAIN_WORDS.items() if _any_has(warnings, phrase)][:1]
    if _any_has(warnings, "these inputs are not measurements"):  # this is never left out
        said.append("By their names, some inputs are invented or reconstructed, not measured.")
    if not said:
        return f"Before you rely on this, read the appendix's {counted(len(warnings), 'warning')}."
    which = "the warning" if len(warnings) == 1 else f"the {len(warnings)} warnings"
    return f"{' '.join(said)} The appendix has {which} in full."


def _any_has(warnings: list[str], phrase: str) -> bool:
    return any(phrase in text for text in warnings)
