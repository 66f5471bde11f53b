"""The text of a drafted study."""

import os
import re
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from climres.core.calendar import describe_months, stretches
from climres.core.errors import counted, listing
from climres.core.version import FORMAT
from climres.io.paths import readable
from climres.model.ensembles.traces import FEWEST_YEARS
from climres.model.reservoir.policy import toml_value
from climres.study.drafting.choices import Choices
from climres.study.drafting.found import Found, Role
from climres.study.drafting.gauges import area_ending
from climres.study.keys import StudyKeys
from climres.study.keys.catchment import CatchmentSection, Station
from climres.study.keys.climate import Projection
from climres.study.keys.descriptions import meaning, phrase
from climres.study.keys.gaps import gap
from climres.study.keys.reservoir import DemandSection, ReservoirSection

SCHEMA_FILE = "study.schema.json"
_WIDTH = 100
_MOST_STEPS_UP = 3
"""A file that lies further from the study is named by its whole path."""
_MOST_NAMED = 3
_DEMAND = "supply"


def account(contents: Sequence[Found], names: dict[Path, str]) -> list[str]:
    """A sentence on each thing that was found. Files of which the same is said share one."""
    files = defaultdict(list)
    for content in contents:
        parts = [f"sheet '{content.keys['sheet']}'"] if "sheet" in content.keys else []
        if isinstance(where := content.keys.get("where"), dict):
            parts += [f"{name} '{station}'" for name, station in where.items()]
        if content.label:
            parts.append(f"'{content.label}'")
        text = f"{', '.join(parts)} is " if parts else ""
        if content.role is Role.UNKNOWN:
            text += f"not used: {content.unused_because}"
        else:
            text += f"{content.role.value}, {content.why}."
            if content.unused_because:
                text += f" Not used: {content.unused_because}"
        files[text].append(names[content.file])
    return [f"{listing(named, most=_MOST_NAMED)}: {text}" for text, named in files.items()]


def _as_toml(value: Any) -> str:
    return readable(toml_value(value)).replace("\x7f", r"\u007f")


class Draft:
    """Lines that start with ## explain. Those with one # are settings that are switched off."""

    def __init__(self, choices: Choices, folder: Path):
        self.choices, self.folder = choices, folder.resolve()
        self.lines: list[str] = []
        self.volume, self.area = ("af", "mi2") if choices.speaks_us_units else ("hm3", "km2")
        self.volume_words = "acre-feet" if choices.speaks_us_units else "hm3 (million m3)"

    def text(self) -> str:
        self.lines.append(f"#:schema ./{SCHEMA_FILE}")
        self._explain("With the line above, an editor can complete and check the keys.")
        self._opening()
        if self.choices.has_catchment:
            self._catchment()
        if self.choices.has_reservoir:
            self._reservoir()
            self._demands()
        if self.choices.used(Role.PEAKS):
            self._section("[flood]", "Flood distributions, fitted to the peaks.")
            self._one_of("peaks", Role.PEAKS)
        if self.choices.has_reservoir:
            self._change_tables()
            self._projections()
            self._projected_inflows()
            self._next_steps()
        return "\n".join(self.lines) + "\n"

    def _explain(self, text: str, indent: str = "") -> None:
        one_line = re.sub(r"[\x00-\x1f\x7f]", " ", readable(text))
        self.lines += textwrap.wrap(
            one_line,
            _WIDTH,
            initial_indent="## ",
            subsequent_indent=f"## {indent}",
            break_long_words=False,
            break_on_hyphens=False,
        )

    def _section(self, heading: str, explanation: str, off: bool = False) -> None:
        self.lines.append("")
        self._explain(explanation)
        self.lines.append(f"# {heading}" if off else heading)

    def _set(self, key: str, value: Any, off: bool = False) -> None:
        line = f"{key} = {_as_toml(value)}"
        self.lines.append(f"# {line}" if off else line)

    def _path(self, file: Path) -> str:
        """A file's path with forward slashes, which Windows takes too, and TOML leaves alone."""
        whole = file.parent.resolve() / file.name
        try:
            relative = Path(os.path.relpath(whole, self.folder))
        except ValueError:  # on another drive
            return whole.as_posix()
        is_near = relative.parts.count("..") <= _MOST_STEPS_UP
        return relative.as_posix() if is_near else whole.as_posix()

    def _source(self, content: Found, **more: Any) -> str | dict[str, Any]:
        keys = content.keys | more
        has_the_catchments_area = self.choices.has_catchment and content.role is Role.FLOW
        wanted = ""
        if has_the_catchments_area and not content.is_depth:
            wanted = "the area that drains to the gauge, in {}. At the dam, it is the catchment's"
        elif (
            content.is_depth
            and content.role in (Role.FLOW, Role.RELEASE)
            and not has_the_catchments_area
        ):
            wanted = "the catchment's area in {}, as this flow is a depth"
        if wanted:
            ending = area_ending(content.stated_area) or ("km2" if content.is_depth else self.area)
            offer = f". Its file says '{content.stated_area}'" if content.stated_area else ""
            keys[f"area_{ending}"] = gap(wanted.format(ending) + offer)
        return {"file": self._path(content.file)} | keys if keys else self._path(content.file)

    def _one_of(self, key: str, role: Role) -> None:
        """Set the key to the one series in this role. Among several, the user chooses."""
        contents = self.choices.used(role)
        for content in contents:
            self._set(key, self._source(content), off=len(contents) > 1)
        if len(contents) > 1:
            wanted = (
                f"one of the {len(contents)} lines above it. Remove its #, and delete this line"
            )
            self._set(key, gap(wanted))

    def _stations(self, key: str, role: Role) -> None:
        """Set the key to the one station, or to a list of all, whose weights the user gives."""
        contents = self.choices.used(role)
        if len(contents) < 2:
            self._one_of(key, role)
            return
        self._explain(
            f"The catchment's {key} is the weighted mean of these stations. Give each its share of "
            "the area (Thiessen), or delete every weight to count them alike. Delete the line of "
            "any that is not to count."
        )
        self.lines.append(f"{key} = [")
        for content in contents:
            station = self._source(content, weight=gap(phrase(Station, "weight")))
            self.lines.append(f"    {_as_toml(station)},")
        self.lines.append("]")

    def _flow(self, key: str) -> None:
        """Set the key to the flow, or to a gap: the study cannot do without one."""
        if self.choices.used(Role.FLOW):
            self._one_of(key, Role.FLOW)
            return
        wanted = "the file of the river's recorded flow, in quotes"
        if unnamed := [content.as_a_flow for content in self.choices.found if content.as_a_flow]:
            wanted += ". If a line above it has that file, remove its #, and delete this line"
        for content in unnamed:
            self._set(key, self._source(content), off=True)
        self._set(key, gap(wanted))
        if self.choices.has_catchment:
            self._explain('For a gauge away from the dam, write { file = "...", area_km2 = ... }.')

    def _opening(self) -> None:
        self._explain(
            "A study drafted by climres new. Replace each value that says FILL IN, and run climres "
            "check on this file. Lines with ## explain. A line with one # is a setting: remove the "
            "# to switch it on."
        )
        self.lines.append("##")
        self._explain("What the files hold:")
        names = {content.file: content.file.name for content in self.choices.found}
        for sentence in account(self.choices.found, names):
            self._explain(f"- {sentence}", indent="  ")
        self.lines.append("")
        self._set("format", FORMAT)
        self._set("name", self.folder.name or "Study")
        if self.choices.speaks_us_units:
            self._explain("The files are in US units, so the report is too.")
            self._set("units", "us")
        else:
            self._explain(
                'For a report in US units, add units = "us" here. Any key may end in one.'
            )
        self._explain(meaning(StudyKeys, "water_year_start"))
        self._set("water_year_start", 10)
        self._period()

    def _period(self) -> None:
        months = self.choices.simulated_months
        if months is None or months.all() or not months.any():
            return
        longest = max(stretches(months.to_numpy()), key=lambda run: run.stop - run.start)
        first, last = (f"{month:%Y-%m}" for month in months.index[longest][[0, -1]])
        series = "The weather" if self.choices.has_catchment else "The inflow"
        self._explain(
            f"{series} has no value in {describe_months(months.index, ~months)}, and a simulation "
            "cannot cross a gap. Choose a period, which then holds for every series. Or delete the "
            "line, and add fill_gaps = 3 to the series, which fills up to 3 months in a row."
        )
        wanted = f"months without a gap. The longest stretch is ['{first}', '{last}']"
        self._set("period", gap(wanted))

    def _catchment(self) -> None:
        self._section(
            "[catchment]",
            "A model is calibrated on the recorded flow, and then turns any climate into inflow.",
        )
        area = phrase(CatchmentSection, "area_km2")
        self._set(f"area_{self.area}", gap(f"{area}, in {self.area}"))
        if not self.choices.used(Role.PET):
            self._set("latitude", gap(phrase(CatchmentSection, "latitude")))
        self._stations("precipitation", Role.PRECIPITATION)
        self._stations("temperature", Role.TEMPERATURE)
        self._stations("pet", Role.PET)
        self._flow("flow")

    def _reservoir(self) -> None:
        self._section(
            "[reservoir]",
            "Storages are gross. A key may end in another unit, as in capacity_gl.",
        )
        if not self.choices.has_catchment:
            self._explain("The inflow is taken as measured at the dam.")
            self._flow("inflow")
        words = self.volume_words
        wanted = f"{phrase(ReservoirSection, 'capacity_hm3')}, in {words}"
        self._set(f"capacity_{self.volume}", gap(wanted))
        wanted = f"{phrase(ReservoirSection, 'min_storage_hm3')}, in {words}. It may be 0"
        self._set(f"min_storage_{self.volume}", gap(wanted))
        self._one_of("geometry", Role.SURVEY)
        self._one_of("evaporation", Role.LAKE_LOSS)
        self._one_of("flood_curve", Role.FLOOD_CURVE)
        self._one_of("recorded_release", Role.RELEASE)
        self._one_of("recorded_storage", Role.STORAGE)
        if not self.choices.used(Role.LAKE_LOSS):
            self._explain("The lake loses nothing to evaporation until this is switched on.")
            self._set(
                "evaporation_mm", gap("mm a month: one value, or [12 from January]"), off=True
            )
            if not self.choices.used(Role.SURVEY):
                wanted = f"{phrase(ReservoirSection, 'full_area_km2')}, in {self.area}"
                self._set(f"full_area_{self.area}", gap(wanted), off=True)

    def _demand_names(self) -> list[str]:
        count = len(self.choices.used(Role.DEMAND))
        return [f"{_DEMAND} {n + 1}" for n in range(count)] if count > 1 else [_DEMAND]

    def _demands(self) -> None:
        explanation = (
            "Repeat [[demand]] for each use. The first is served first. To ask only what the "
            "reservoir could supply, delete this section."
        )
        recorded = self.choices.used(Role.DEMAND)
        for position, name in enumerate(self._demand_names()):
            self._section("[[demand]]", explanation if position == 0 else "")
            self._set("name", name)
            if recorded:
                self._set("series", self._source(recorded[position]))
                continue
            wanted = f"{phrase(DemandSection, 'annual_hm3')}, in {self.volume_words}"
            self._set(f"annual_{self.volume}", gap(wanted))
            self._explain("It is the same in every month until this is switched on.")
            self._set("shares", gap("[12 fractions from January, which sum to 1]"), off=True)

    def _change_tables(self) -> None:
        if tables := self.choices.used(Role.CHANGES):
            self._section("[climate]", "Each scenario and horizon of a change table is a future.")
            sources = list(map(self._source, tables))
            self._set("deltas", sources if len(sources) > 1 else sources[0])

    def _projections(self) -> None:
        for files in self._projection_groups():
            runs = [content.run for content in files if content.run]
            kinds = {kind for run in runs for kind in run.kinds}
            self._section(
                "[[climate.projection]]",
                "Each model's change from the baseline to the future is applied to the record.",
            )
            self._files([content.file for content in files])
            if len(kinds) == 1:
                self._explain(f"These files hold only {listing(kinds)}, so nothing else changes.")
                self._set("only", kinds.pop())
            if files[0].role is Role.ATLAS:
                self._set("region", gap("the Atlas's region that holds the site, such as 'MED'"))
            for key in ("lat", "lon"):
                if asking := [content for content in files if key in content.keys]:
                    self._set(key, asking[0].keys[key])
            self._windows(files)

    def _projection_groups(self) -> list[list[Found]]:
        """Group the Atlas by its products, and other models by the variables that they have."""
        families = defaultdict(list)
        for content in self.choices.used(Role.ATLAS, Role.CLIMATE_MODEL):
            if content.run:
                families[content.role, content.run.family].append(content)
        groups: dict[object, list[Found]] = defaultdict(list)
        for (role, family), files in families.items():
            kinds = frozenset(
                kind for content in files if content.run for kind in content.run.kinds
            )
            is_a_grid = any("lat" in content.keys for content in files)
            groups[family if role is Role.ATLAS else (kinds, is_a_grid)] += files
        outlines = self.choices.used(Role.ATLAS_OUTLINES)[:1]
        return [f + outlines if f[0].role is Role.ATLAS else f for f in groups.values()]

    def _files(self, files: list[Path]) -> None:
        """Many files that are all of their kind in a folder are named by one pattern."""
        by_pattern = defaultdict(list)
        for file in files:
            by_pattern[file.with_name(f"*{file.suffix}")].append(file)
        names = []
        for pattern, alike in by_pattern.items():
            is_all = set(pattern.parent.glob(pattern.name)) == set(alike)
            names += [pattern] if is_all and len(alike) > _MOST_NAMED else alike
        entries = [f"    {_as_toml(self._path(name))}," for name in names]
        self.lines += ["files = [", *entries, "]"]

    def _windows(self, files: Sequence[Found]) -> None:
        runs = [content.run for content in files if content.run]
        if any("" in run.experiments for run in runs):
            self._set("name", gap(f"{phrase(Projection, 'name')}, in quotes"))
        if years := [year for run in runs for year in run.years]:
            self._explain(f"The files run from {min(years)} to {max(years)}.")
        for key in ("baseline", "future"):
            self._set(key, gap(phrase(Projection, key)))

    def _projected_inflows(self) -> None:
        for content in self.choices.used(Role.PROJECTED_INFLOWS):
            self._section(
                "[[climate.inflows]]",
                "Each model's change from the baseline to the future is applied to the inflow.",
            )
            for key, value in ({"file": self._path(content.file)} | content.keys).items():
                self._set(key, value)
            self._windows([content])

    def _next_steps(self) -> None:
        self._section(
            "[[climate.what_if]]",
            "Next steps, once the study runs. Their numbers are examples. First, a future of your "
            "own:",
            off=True,
        )
        if self.choices.has_catchment:
            self._set("name", "warmer and drier", off=True)
            self._set("temp_change_c", 2, off=True)
            self._set("precip_change_pct", -10, off=True)
        else:
            self._set("name", "less water", off=True)
            self._set("flow_change_pct", -15, off=True)
        self._section(
            "[[target]]",
            "A target and its odds: is 95% of the demand delivered in 8 of 10 runs over generated "
            "years? Switch on both sections.",
            off=True,
        )
        self._set("purpose", self._demand_names()[0], off=True)
        self._set("at_least", 0.95, off=True)
        self._set("chance", 0.8, off=True)
        self.lines.append("# [uncertainty]")
        months = self.choices.simulated_months
        if months is not None and months.sum() < 12 * (FEWEST_YEARS + 1):
            years = counted(int(months.sum()) // 12, "year")
            self._explain(f"A record of {years} is too short to generate others from.")
            self._set("resample", False, off=True)
        self._section(
            "[stress_test]", "At which change the target fails, with sliders to try it:", off=True
        )
        self._section("[adaptation]", "What would keep the target met:", off=True)
