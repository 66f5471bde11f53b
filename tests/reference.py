"""The manual's generated tables. `python -m tests.reference` rewrites them from the declarations.

The table of a section's keys stands between `<!-- keys: reservoir -->` and `<!-- end -->`. All else
is written by hand. A new section is added at the page's end, and one that is gone is taken out.
"""

import inspect
import re
import typing
from pathlib import Path

from pydantic import BeforeValidator

from climres.core.errors import listing
from climres.core.version import FORMAT
from climres.features import StudyKeys
from climres.io.key_units import forms_of
from climres.io.settings import Settings, models_in
from climres.io.source import SeriesSource, TableSource
from climres.study.keys import descriptions
from climres.study.keys.forms import as_list
from climres.study.keys.schema import FORMAT_KEY
from tests import reference_outputs
from tests.support import ROOT

DOCS = ROOT / "docs"
MARKED = re.compile(r"(?s)<!-- keys: ([\w. ]+) -->.*?<!-- end -->")
TOP = "top level"
WORDS = {
    bool: "true or false",
    int: "whole number",
    float: "number",
    str: "text",
    Path: "file",
    SeriesSource: "series",
    TableSource: "table",
    Settings: "keys",
}
NAMED_FORMS = {
    "number, or list": "seasonal",
    "number, or by name: number": "dated",
    "table, or by name: table": "dated table",
    "number, or by year: number": "by horizon",
    "number, or by year: number, or by name: by horizon": "by horizon, or by name: by horizon",
}


def form(annotation, marks=()):
    """The form of a value in words, which the head of study-file.md explains."""
    alternatives = [*forms_of(annotation), *marks]
    takes_one = any(isinstance(a, BeforeValidator) and a.func is as_list for a in alternatives)
    words = []
    for alternative in alternatives:
        origin, inner = typing.get_origin(alternative), typing.get_args(alternative)
        if origin is typing.Literal:
            words.append(listing((f'`"{choice}"`' for choice in inner), "or"))
        elif origin is list and form(inner[0]) == ", or ".join(words):
            words.append("list")
        elif origin is list:
            words.append(f"{'one or more' if takes_one else 'list'}: {form(inner[0])}")
        elif origin is dict:
            words.append(f"by {'year' if int in forms_of(inner[0]) else 'name'}: {form(inner[1])}")
        elif isinstance(alternative, type) and alternative is not type(None):
            kinds = (word for kind, word in WORDS.items() if issubclass(alternative, kind))
            words.append(next(kinds, alternative.__name__))
    text = ", or ".join(words)
    return NAMED_FORMS.get(text, text)


def declarer(table, key):
    return next(base for base in table.__mro__ if key in inspect.get_annotations(base))


class KeyTables:
    """Makes the tables in the order of the page. A key that recurs is described the first time."""

    def __init__(self, study, sections):
        self.study, self.sections = study, sections
        self.described = {}
        """The heading under which each declaration has its row."""

    def find(self, section):
        """The class of a section, and its heading, as `[[system.node]]`. None if it is gone."""
        if section in (TOP, "series"):
            return (self.study if section == TOP else SeriesSource), section
        table = self.study
        for key in section.split("."):
            if key not in table.model_fields:
                return None
            annotation = table.model_fields[key].annotation
            table = models_in(annotation)[0]
        is_list = typing.get_origin(annotation) is list
        return table, f"`[[{section}]]`" if is_list else f"`[{section}]`"

    def text(self, section):
        table, heading = self.find(section)
        rows = [["Key", "Form", "Unit", "Default", "Meaning"]]
        if section == TOP:
            rows.append(["`format`", WORDS[int], "", str(FORMAT), FORMAT_KEY["description"]])
        shared = {}
        rows += self._rows(table, "" if section == TOP else f"{section}.", "", heading, shared)
        lines = [f"| {' | '.join(row)} |".replace("  ", " ") for row in rows]
        lines.insert(1, "|---" * 5 + "|")
        blocks = ["\n".join(lines)] if len(rows) > 1 else []
        blocks += [f"As under {place}: {', '.join(keys)}." for place, keys in shared.items()]
        return "\n\n".join([f"<!-- keys: {section} -->", *blocks, "<!-- end -->"])

    def _rows(self, table, section, prefix, heading, shared):
        fields = list(table.model_fields.items())
        if table is not SeriesSource:  # the required keys lead, and the inherited ones come last
            fields.sort(key=lambda f: (not f[1].is_required(), declarer(table, f[0]) is not table))
        for key, field in fields:
            name, declaration = prefix + key, (declarer(table, key), key)
            if section + name in self.sections:
                continue  # it has a table of its own
            if prefix and declaration[0] in (TableSource, SeriesSource):
                continue  # input-formats.md has these
            if declaration in self.described:
                if self.described[declaration] != heading:
                    shared.setdefault(self.described[declaration], []).append(f"`{name}`")
                continue
            self.described[declaration] = heading
            yield [
                f"**`{name}`**" if field.is_required() else f"`{name}`",
                form(field.annotation, field.metadata),
                descriptions.unit(table, key),
                descriptions.default(table, key),
                descriptions.meaning(table, key),
            ]
            for inner in dict.fromkeys(models_in(field.annotation)):
                yield from self._rows(inner, section, f"{name}.", heading, shared)


def with_key_tables(page, study=StudyKeys):
    tables = KeyTables(study, MARKED.findall(page))
    chapters = re.split(r"(?m)^(?=## )", page)
    page = "".join(c for c in chapters if all(map(tables.find, MARKED.findall(c))))
    return MARKED.sub(lambda marked: tables.text(marked[1]), page).rstrip() + "\n"


def study_page(page, study=StudyKeys):
    """`page`, with a table for every section of `study` and for no other."""
    marked = MARKED.findall(page)
    for key, field in study.model_fields.items():
        if key not in marked and models_in(field.annotation):
            _, heading = KeyTables(study, marked).find(key)
            about = descriptions.meaning(study, key)
            page += f"\n## {heading}\n\n{about}\n\n<!-- keys: {key} -->\n<!-- end -->\n"
    return with_key_tables(page, study)


PAGES = {
    "study-file.md": study_page,
    "input-formats.md": with_key_tables,
    "outputs.md": lambda _: reference_outputs.current_text(),
}
"""For each page, what makes its current text from the text that it has."""


if __name__ == "__main__":
    for name, current in PAGES.items():
        path = DOCS / name
        path.write_text(current(path.read_text("utf-8")), "utf-8", newline="\n")
