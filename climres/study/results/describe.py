"""What `climres check` says of a study's inputs."""

from collections import Counter

from climres.core.calendar import describe_span
from climres.core.display_units import VOLUME, displayed_in
from climres.core.errors import counted, listing
from climres.model.reservoir.dated import Dated, timeline
from climres.study.planning.ensembles import ensemble_sizes
from climres.study.run import OpenStudy
from climres.study.sources.series_summary import series_summary


def describe(opened: OpenStudy) -> list[str]:
    with displayed_in(opened.inputs.study.units):
        return _lines(opened)


def _lines(opened: OpenStudy) -> list[str]:
    inputs = opened.inputs
    lines = [f"Study: {inputs.study.name}"]
    for row in series_summary(inputs.files).to_dict("records"):
        if not row["period"]:
            lines.append(
                f"{row['series']}: {row['column']} of {row['file']}, read as {row['read as']}"
            )
            continue
        gaps = f"{counted(row['gaps'], 'value')} missing" if row["gaps"] else "no gaps"
        gaps += f", {row['filled']} filled" if row["filled"] else ""
        lines += [
            f"{row['series']}: '{row['column']}' of {row['file']}, read as {row['read as']}",
            f"  {row['period']}, {gaps}; mean {row['mean']}",
        ]
    lines += [f"climate: {account}" for account in inputs.files.projections]
    if catchment := inputs.catchment:
        source = "given parameters" if catchment.given else "to be calibrated"
        lines.append(
            f"Model: {listing(catchment.models)} ({source}), with {catchment.pet} PET, over "
            f"{describe_span(catchment.forcing['time'])}"
        )
    if sizes := Counter(future.change.name for future in inputs.futures):
        names = (f"{n} ({size} climate models)" if size > 1 else n for n, size in sizes.items())
        lines.append(f"Futures: {listing(names, most=40)}")
    if scheme := inputs.recorded_scheme:
        lines.append(f"Reservoir: capacity {_values(scheme.reservoir.capacity_hm3)} {VOLUME.unit}")
        lines += [
            f"  demand {d.name}: {_values(d.annual_hm3)} {VOLUME.unit} a year"
            for d in scheme.demands
        ]
    if inputs.policies:
        lines.append(f"Policies: {listing(inputs.policies)}")
    if system := inputs.study.system:
        lines.append(
            f"System: {counted(len(system.node), 'node')}, {counted(len(system.demand), 'demand')}"
        )
    if inputs.study.has_ensemble:
        lines.append(f"Ensemble: {counted(sum(ensemble_sizes(inputs)), 'run')}")
    if further := [section.key for section in inputs.study.sections]:
        lines.append(f"Further sections: {listing(further)}")
    return lines


def _values(dated: Dated[float]) -> str:
    return ", then ".join(VOLUME.number(value, ",.6g") for value in timeline("", dated).values())
