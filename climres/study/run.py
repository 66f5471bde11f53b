"""Running a study, from its file to its outcome."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Literal, NamedTuple

from climres.core.errors import InputError, collect_warnings, listing, located, warn
from climres.core.messages import Key, Message
from climres.core.workers import EVERY_CORE, Workers
from climres.io.formats.catalogue import reusing_tables
from climres.study.checks.left_out import LeftOut, what_is_left_out
from climres.study.checks.plausible import check_inputs
from climres.study.deterministic import run_deterministically
from climres.study.feature import Feature
from climres.study.inputs import Inputs
from climres.study.keys import StudyKeys
from climres.study.outcome import Job, Outcome
from climres.study.planning.targets import read_targets
from climres.study.reading import read_inputs
from climres.study.sources.named_files import named_files
from climres.study.wording import in_terms_of

Step = Literal["calibration", "inflows"]

_GENERAL = ("name", "credit", "caveats", "units", "water_year_start", "seed", "period", "report")
_SECTIONS_UNTIL = {
    "calibration": ("catchment", "model", "calibration"),
    "inflows": ("catchment", "model", "calibration", "climate"),
}


class OpenStudy(NamedTuple):
    """A study that has been read and checked."""

    inputs: Inputs
    messages: list[Message]
    jobs: dict[Feature, Job]
    """The features' jobs, in the order in which they run."""
    left_out: LeftOut


def open_keys(study: StudyKeys, path: Path | None, until: Step | None = None) -> OpenStudy:
    """Read and check the data of a study, or of the sections that lead up to one step.

    `path` is the file that says just these keys, if there is one.
    """
    named = named_files(study)
    with _naming(path):
        if until:
            if study.catchment is None:
                raise InputError(
                    "missing_section", "there is no [catchment] to model. Use climres assess."
                )
            keys = (*_GENERAL, *_SECTIONS_UNTIL[until])
            whole = study
            study = type(whole).model_construct(**{key: getattr(whole, key) for key in keys})
            study.spellings.extend(whole.spellings)
        opened = prepare(study, path)
    opened.inputs.whole = until is None
    opened.inputs.files.named = named
    return opened


def prepare(study: StudyKeys, path: Path | None) -> OpenStudy:
    """Read and check everything that `study`, which came from `path`, names."""
    study = study.with_implied_sections()
    with collect_warnings() as warnings, reusing_tables(), in_terms_of(study):
        inputs = read_inputs(path, study)
        jobs = _jobs(inputs)
        if study.target and not study.has_analyses:
            read_targets(inputs)  # the report judges the record by them
        check_inputs(inputs)
        left_out = what_is_left_out(inputs)
        if not study.caveats and (made_up := inputs.files.not_measured()):
            warn(
                "not_measured",
                f"By their names, these inputs are not measurements: {listing(made_up)}. "
                "Say what they are in caveats.",
            )
    caveats = [Message.make("caveat", caveat, {}, "note") for caveat in study.caveats]
    return OpenStudy(inputs, [*caveats, *warnings], jobs, left_out)


def _jobs(inputs: Inputs) -> dict[Feature, Job]:
    """Check each feature that the study has, and put their jobs in the order that they need."""
    jobs = {}
    for feature in inputs.study.features:
        if feature.section is None:
            prepare_feature = feature.get("run", "prepare")
            job = prepare_feature(inputs) if prepare_feature else None
        elif section := getattr(inputs.study, feature.section.key):
            with located(Key(section.key)):
                job = feature.get("run", "prepare")(inputs, section)
        else:
            continue
        if job:
            jobs[feature] = job
    ordered: dict[Feature, Job] = {}

    def add(feature: Feature) -> None:
        for earlier in (other for other in jobs if other.name in feature.get("run", "AFTER", ())):
            add(earlier)
        ordered.setdefault(feature, jobs[feature])

    for feature in jobs:
        add(feature)
    return ordered


def run_study(opened: OpenStudy, workers: Workers = EVERY_CORE) -> Outcome:
    """Make the deterministic runs of an opened study, and then compute its features."""
    inputs, messages, jobs, left_out = opened
    outcome = Outcome(inputs, list(messages), inputs.files.checksums(), left_out)
    with collect_warnings() as warnings, _naming(inputs.files.study), in_terms_of(inputs.study):
        run_deterministically(outcome, workers)
        for feature, job in jobs.items():
            with located(Key(feature.section.key)) if feature.section else nullcontext():
                if result := job(outcome):
                    outcome.results.append(result)
    earlier_texts = {message.text for message in outcome.messages}
    outcome.messages += [message for message in warnings if message.text not in earlier_texts]
    return outcome


@contextmanager
def _naming(path: Path | None) -> Iterator[None]:
    """Errors name the study file. Warnings need not, as they appear in its own report."""
    try:
        yield
    except InputError as error:
        raise InputError(error.message.at(path) if path else error.message) from None
