"""The manual's commands and code run, and its lists are complete."""

import inspect
import re
import shlex

import pytest

import climres
from climres.core.glossary import INDICES, TALLIES
from climres.features import StudyKeys
from climres.io.examples import write_example
from climres.io.settings import all_keys, models_in
from climres.io.source import SeriesSource, TableSource
from climres.study.feature import Feature
from climres.study.keys.catchment import CatchmentSection
from climres.study.keys.climate import ProjectedInflows
from climres.study.keys.reservoir import NodeChangeSection, StageSection
from tests import reference
from tests.support import ROOT, has, monthly, save, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RECIPES = ROOT / "docs" / "recipes.md"


def text(name):
    return (ROOT / "docs" / f"{name}.md").read_text("utf-8")


def blocks(page):
    return re.findall(r"(?ms)^```(sh|python|toml)\n(.*?)^```", page.read_text("utf-8"))


def first_column(markdown):
    cells = re.findall(r"(?m)^\| ([^|]*) \|", markdown)
    return {name for cell in cells for name in re.findall(r"`([^`]+)`", cell)}


@pytest.mark.usefixtures("warned", "blank_pictures")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page) and page != RECIPES], ids=lambda page: page.name
)
def test_the_commands_and_code_run(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        "climres.study.planning.ensembles.USUAL_TRACES", 10
    )  # for the time that they take
    names, study = {}, ""
    for language, code in blocks(page):
        if language == "python":
            for kemer in tmp_path.glob("kemer/study.toml"):  # its ensembles have run once already
                write(kemer, kemer.read_text("utf-8").split("# How sure")[0])
            exec(code, names)
        elif language == "toml":
            write(tmp_path / "river" / "dam.toml", study := study + code)
        else:
            for command in re.findall(r"(?m)(?:^|&& )climres ([^&\n]*)", code):
                result = cli(*shlex.split(command))
                assert result.returncode == 0, result.stderr
    assert list(tmp_path.rglob("report.html"))


OPENING, *QUESTIONS = RECIPES.read_text("utf-8").split("\n## ")


@pytest.mark.parametrize("recipe", QUESTIONS, ids=lambda recipe: recipe.split("?")[0])
def test_a_recipe_gives_the_tables_that_it_names(recipe, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "climres.study.planning.ensembles.USUAL_TRACES", 20
    )  # for the time that they take
    folder = write_example("town-supply", tmp_path / "town").parent
    lines = re.findall(r"(?ms)^```toml\n(.*?)^```", OPENING + recipe)
    if "storage.csv" in recipe:
        save(folder / "storage.csv", storage_hm3=monthly([55, 60, 58, 57] * 9, "1970-01"))
    if "my_changes.csv" in recipe:
        head, row = re.search(r"```text\n(.*)\n(.*)\n", recipe).groups()
        rows = [row.replace(",1,", f",{month},") for month in range(1, 13)]
        write(folder / "my_changes.csv", "\n".join([head, *rows]))
    first_line = 'units = "us"' if 'units = "us"' in recipe else ""
    results = climres.assess(write(folder / "dam.toml", "\n".join([first_line, *lines])))
    for name in re.findall(r"`(\w+)\.csv`", recipe):
        assert len(results.tables[name]) > 0
    assert results.summary.startswith("A reservoir of 48,640 acre-feet" if first_line else "A res")
    assert not has(results.warnings, "not used|no effect")


def test_the_guides_example_of_the_indices():
    inflow, demand = monthly([10, 10, 6, 8, 10]), climres.Demand("town", 120)
    scores = climres.score(climres.operate(inflow, climres.Reservoir(1, 1), [demand]))
    for index in ("volume_reliability", "time_reliability", "resilience", "vulnerability"):
        row = rf"\| {index.replace('_', ' ')} \|.*, or {scores[index].item():.2f} \|"
        assert re.search(row, text("reading-the-report"))


def test_ci_runs_the_readmes_test_command():
    command = next(code for _, code in blocks(PAGES[0]) if "pytest" in code)
    assert command in (ROOT / ".ci" / "run").read_text()


def test_the_readme_gives_its_commands_for_powershell_too():
    chained = [code for language, code in blocks(PAGES[0]) if language == "sh"]
    one_to_a_line = re.findall(r"(?ms)^```powershell\n(.*?)^```", PAGES[0].read_text("utf-8"))
    assert one_to_a_line == [code.replace(" && ", "\n") for code in chained]


def keys_of(table, prefix="", every_key=False):
    """The keys with their sections. Those that a table inherits come only with `every_key`."""
    for key, field in table.model_fields.items():
        inner = [t for t in models_in(field.annotation) if not issubclass(t, TableSource)]
        if prefix and key not in inspect.get_annotations(table) and not every_key:
            continue
        if inner and not (
            prefix and inner[0] in (CatchmentSection, NodeChangeSection, StageSection)
        ):
            yield from keys_of(inner[0], f"{prefix}{key}.", every_key)
        else:
            yield prefix + key
    if prefix == "climate.":  # besides those of a series
        added = ProjectedInflows.model_fields.keys() - SeriesSource.model_fields.keys()
        yield from (f"climate.inflows.{key}" for key in sorted(added))


@pytest.mark.parametrize("name", reference.PAGES)
def test_the_generated_tables_are_current(name):
    page = (reference.DOCS / name).read_text("utf-8")
    assert page == reference.PAGES[name](page), "run python -m tests.reference"


def test_every_key_has_a_row_in_the_manual():
    listed = set()
    for chapter in text("study-file").split("\n## ")[1:]:
        section = re.match(r"`\[+([\w.]+)", chapter)
        listed |= {f"{section[1]}.{key}" if section else key for key in first_column(chapter)}
    assert listed >= {"format", *keys_of(StudyKeys)}
    names = {part for key in listed for part in key.split(".")} | set(SeriesSource.model_fields)
    assert names == {"format", *(key for _, key in all_keys(StudyKeys))}


def test_a_row_gives_the_form_the_unit_and_the_default():
    for row in (
        "| **`area_km2`** | number | km² | | The area",
        "| `min_storage_hm3` | dated | hm³ | 0 | The storage",
        "| `minimum_flow_m3s` | seasonal | m³/s | 0 | It leaves",
        "| `annual_hm3` | by name: by horizon | hm³ | | The yearly",
        "| `demand_change_pct_per_c` | by name: number | % per °C | | By demand",
        "| `horizons` | one or more: whole number | | all | The horizons",
    ):
        assert row in text("study-file")


def test_a_features_section_enters_and_leaves_the_manual_by_itself(tmp_path, monkeypatch):
    (tmp_path / "siltation").mkdir()
    keys = '''
from climres.study.feature import FeatureSection

class SECTION(FeatureSection):
    """How fast the lake fills."""

    key = "siltation"
    load_hm3: float = 2
    """The silt of a year."""
'''
    write(tmp_path / "siltation" / "keys.py", keys)
    monkeypatch.syspath_prepend(tmp_path)
    page = reference.study_page(text("study-file"))
    longer = reference.study_page(page, StudyKeys.with_features([Feature("siltation")]))
    added = longer.removeprefix(page)
    assert added.startswith("\n## `[siltation]`\n\nHow fast the lake fills.\n")
    assert "| `load_hm3` | number | hm³ | 2 | The silt of a year. |" in added
    assert reference.study_page(longer) == page


def test_the_other_pages_list_the_series_keys_the_indices_and_the_python_names():
    settings = text("input-formats").split("\n## Settings")[1].split("\n## ")[0]
    assert first_column(settings) == set(SeriesSource.model_fields)
    assert first_column(text("outputs")) >= {*TALLIES, *INDICES}
    assert first_column(text("python-api")) <= set(climres.__all__)
    assert all(f"`{name}`" in text("python-api") for name in climres.__all__)


def headings(page):
    """The anchors of a page's headings, as GitHub makes them."""
    titles = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8").lower())
    return {re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in headings(target)
