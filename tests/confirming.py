"""Holding every fact of a report against the files that the study wrote.

Each code of fact has a function of that name in some `fact_checks.py`. It takes the output folder
and the fact's values, and asserts what the sentence says. It imports nothing of climres.
"""

import copy
import dataclasses
import inspect
import json
import runpy
import tempfile
from functools import cache, cached_property
from numbers import Integral, Real
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest
import xarray as xr

TESTS = Path(__file__).parent
PRESENT = ("observed", "baseline", "synthetic")
_NAMES = ("scenario", "climate_model", "model", "policy", "purpose", "node", "option", "package")


def near(value):
    return pytest.approx(value, rel=1e-6, abs=1e-8, nan_ok=True)


class Folder:
    """A study's output files, as a stranger would read them."""

    def __init__(self, path):
        self.path, self._tables = path, {}

    def has(self, name):
        return (self.path / f"{name}.csv").exists()

    def rows(self, name, /, **labels):
        """The rows of a CSV file that have these labels. A name that is left blank is ""."""
        if name not in self._tables:
            table = pd.read_csv(self.path / f"{name}.csv", dtype=dict.fromkeys(_NAMES, str))
            for column in table.columns.intersection(_NAMES):
                table[column] = table[column].fillna("").str.removeprefix("'")
            self._tables[name] = table
        table = self._tables[name]
        for column, label in labels.items():
            if isinstance(label, float):
                table = table[np.isclose(table[column], label, rtol=1e-8, atol=1e-12)]
            else:
                table = table[table[column] == label]
        return table

    def row(self, name, /, **labels):
        rows = self.rows(name, **labels).drop_duplicates()
        assert len(rows) == 1, (name, labels, len(rows))
        return rows.iloc[0]

    def by_scenario(self, name, column, /, **labels):
        """The median over the climate models. Of several catchment models, their mean flow."""
        rows, central = self.rows(name, **labels), {}
        for scenario, runs in rows.groupby("scenario", sort=False):
            if "model" in runs and (runs["model"] == "mean").any():
                runs = runs[runs["model"] == "mean"]
            values = runs[column].dropna()
            central[scenario] = values.median() if len(values) else np.nan
        return central

    @cached_property
    def run(self):
        """run.json, whose `settings` are the study's keys."""
        return json.loads((self.path / "run.json").read_text("utf-8"))

    @cached_property
    def dataset(self):
        return xr.load_dataset(self.path / "results.nc")


def of_target(target):
    """The labels of a target's rows."""
    return {"purpose": target.purpose, "index": target.index, "target": float(target.level)}


@cache
def checks_in(file):
    functions = runpy.run_path(str(file), run_name="checks")
    return {
        name: function
        for name, function in functions.items()
        if inspect.isfunction(function) and function.__module__ == "checks" and name[0] != "_"
    }


def all_checks():
    files = sorted(TESTS.rglob("fact_checks.py"))
    return {code: check for file in files for code, check in checks_in(file).items()}


def facts_of(results):
    report = results._report
    page = report.first_page
    findings = [page.verdict, *page.findings]
    for section in report.sections:
        findings += [*section.findings, *section.headlines]
    blocks = [page.table, *(block for section in report.sections for block in section.blocks)]
    in_cells = [fact for block in blocks for fact in getattr(block, "facts", ())]
    return [fact for finding in findings for fact in finding.facts] + in_cells


def stated(results, code, **values):
    """The values of each fact of the report that has this code and these values."""
    matching = []
    for fact in facts_of(results):
        is_match = fact.code == code and all(fact.values[k] == v for k, v in values.items())
        if is_match and fact.values not in matching:
            matching.append(fact.values)
    return matching


def written(results, folder):
    """All but the three documents, which take most of the time."""
    with mock.patch("climres.api.results.report_writers", return_value={}):
        results.write(folder)
    return Folder(folder)


def confirm(results, out=None):
    """Check every fact of the report."""
    with tempfile.TemporaryDirectory() as folder:
        out, checks = out or written(results, Path(folder)), all_checks()
        for fact in facts_of(results):
            _confirm(checks[fact.code], out, fact)


def confirm_each_code(file, studies):
    """Check the facts whose checks stand beside `file`, in some results that reach all of them.

    Each check must also refuse each of its values, once that is made wrong.
    """
    checks = checks_in(Path(file).with_name("fact_checks.py"))
    unreached = set(checks)
    unproven = {
        (code, name)
        for code, check in checks.items()
        for name in list(inspect.signature(check).parameters)[1:]
    }
    for results in studies:
        with tempfile.TemporaryDirectory() as folder:
            out = written(results, Path(folder))
            for fact in (fact for fact in facts_of(results) if fact.code in checks):
                _confirm(checks[fact.code], out, fact)
                unreached.discard(fact.code)
                unproven -= {
                    (fact.code, name)
                    for name, value in fact.values.items()
                    if (fact.code, name) in unproven
                    and all(_refuses(checks[fact.code], out, fact, name, v) for v in _wrong(value))
                }
    assert not unreached, f"no study states {sorted(unreached)}"
    assert not unproven, f"a wrong value passes: {sorted(unproven)}"


def _confirm(check, out, fact):
    try:
        check(out, **fact.values)
    except Exception as error:
        error.add_note(f"{fact.code}: {fact.text}\n{fact.values}")
        raise


def _refuses(check, out, fact, name, value):
    try:
        check(out, **{**fact.values, name: value})
    except (AssertionError, LookupError, ValueError, FileNotFoundError):
        return True
    return False


def _wrong(value):
    """Some ways to falsify a value."""
    if isinstance(value, bool | np.bool_):
        return [not value]
    if isinstance(value, Integral):
        return [value + 1]
    if isinstance(value, Real):
        return [1.03 * value + 0.011 if np.isfinite(value) else 1.0]
    if isinstance(value, str) or value is None:
        return [f"{value}?"]
    if dataclasses.is_dataclass(value):  # a target
        other = copy.copy(value)
        object.__setattr__(other, "purpose", "no such purpose")
        return [other]
    if isinstance(value, dict):
        return [value | {key: _wrong(item)[0]} for key, item in value.items()] or [{"?": 1}]
    make = getattr(value, "_make", type(value))
    changed = [make([*value[:n], _wrong(v)[0], *value[n + 1 :]]) for n, v in enumerate(value)]
    return changed or [make(["?"])]
