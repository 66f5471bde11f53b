"""The manual's commands and code run, and its lists are complete."""

import re
import shlex
import typing

import pytest

import climres
from climres.core.glossary import INDICES, TALLIES
from climres.features import Study
from climres.features.flood.keys import FloodSection
from climres.io.examples import write_example
from climres.io.settings import Settings
from climres.io.source import SeriesSource, TableSource
from climres.study.keys.catchment import CatchmentSection
from climres.study.keys.climate import ProjectedInflows
from climres.study.keys.reservoir import (
    DemandSection,
    HydropowerSection,
    LakeSection,
    NodeChangeSection,
    PolicySection,
    StageSection,
)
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
    monkeypatch.setattr("climres.study.ensembles.USUAL_TRACES", 10)  # for the time that they take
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
    monkeypatch.setattr("climres.study.ensembles.USUAL_TRACES", 20)  # for the time that they take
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


def tables_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Settings):
        return [annotation]
    return [table for inner in typing.get_args(annotation) for table in tables_in(inner)]


LISTED_FOR_A_NODE = {"initial_storage_hm3", "minimum_flow_m3s", "flood_curve_hm3"}


def keys_of(table, prefix="", every_key=False):
    """Every key with its sections, leaving out those that the page lists in one place for all."""
    shared = {
        "spillway.": FloodSection.model_fields.keys(),
        "system.node.": LakeSection.model_fields.keys() - LISTED_FOR_A_NODE,
        "system.node.hydropower.": HydropowerSection.model_fields.keys(),
        "option.": PolicySection.model_fields.keys(),
        "system.demand.": DemandSection.model_fields.keys(),
    }.get(prefix, ())
    for key, field in table.model_fields.items():
        inner = [t for t in tables_in(field.annotation) if not issubclass(t, TableSource)]
        if key in shared and not every_key:
            continue
        if inner and not (
            prefix and inner[0] in (CatchmentSection, NodeChangeSection, StageSection)
        ):
            yield from keys_of(inner[0], f"{prefix}{key}.", every_key)
        else:
            yield prefix + key
    if prefix == "climate.":  # besides those of a series
        own = ProjectedInflows.model_fields.keys() - SeriesSource.model_fields.keys()
        yield from (f"climate.inflows.{key}" for key in sorted(own))


def test_the_study_page_lists_the_schemas_keys_and_no_others():
    listed = set()
    for part in text("study-file").split("\n## ")[1:]:
        section = re.match(r"`\[+([\w.]+)", part)
        listed |= {f"{section[1]}.{key}" if section else key for key in first_column(part)}
    assert listed == {"format", *keys_of(Study)}


def test_the_other_pages_list_the_series_keys_the_indices_and_the_python_names():
    settings = text("input-formats").split("\n## Settings")[1].split("\n## ")[0]
    assert first_column(settings) == set(SeriesSource.model_fields)
    assert first_column(text("outputs")) == {*TALLIES, *INDICES}
    assert first_column(text("python-api")) <= set(climres.__all__)
    assert all(f"`{name}`" in text("python-api") for name in climres.__all__)


def headings(page):
    return page.read_text("utf-8").lower().replace("?\n", "\n")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in headings(target)
