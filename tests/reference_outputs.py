"""The reference tables of docs/outputs.md, from the declarations of the files."""

import re
from collections.abc import Iterator, Sequence

from climres.core.glossary import INDICES, TALLIES
from climres.features import StudyKeys
from climres.study.results.columns import ALL_INDICES, SHARED, OutputColumn, UnitByRow, unit_of_name
from climres.study.results.common_tables import OF_THE_CATCHMENT, OF_THE_SCHEME
from climres.study.results.output_file import OutputFile
from tests.support import ROOT

PAGE = ROOT / "docs" / "outputs.md"


def current_text() -> str:
    """The page, with what lies between each pair of markers written anew."""
    indices = TALLIES | INDICES
    blocks = {
        "shared columns": _table({n: c for n, c in SHARED.items() if n not in indices}),
        "files": "\n\n".join(_files()),
        "indices": _table({name: SHARED[name] for name in indices}),
    }
    marked = r"(?s)(<!-- generated: ([\w ]+) -->\n).*?(<!-- end -->)"
    return re.sub(marked, lambda m: f"{m[1]}\n{blocks[m[2]]}\n\n{m[3]}", PAGE.read_text("utf-8"))


def _files() -> Iterator[str]:
    groups: list[tuple[str, str, Sequence[OutputFile]]] = [
        (
            "The scheme",
            "The tables of a reservoir or a `[system]`, and of the inflow.",
            OF_THE_SCHEME,
        ),
        ("The catchment", "The files of a catchment and its model.", OF_THE_CATCHMENT),
    ]
    for feature in StudyKeys.features:
        if files := feature.get("tables", "TABLES"):
            title = feature.name.replace("_", " ").capitalize()
            groups.append((title, feature.get("tables", "__doc__") or "", files))
    # A file that two features write is described under the one that writes fewer.
    largest_first = sorted(groups, key=lambda group: -len(group[2]))
    home = {file.name: title for title, _, files in largest_first for file in files}
    for title, introduction, files in groups:
        yield f"### {title}"
        elsewhere = [_link(file.name) for file in files if home[file.name] != title]
        yield introduction + (f" See also {', '.join(elsewhere)}." if elsewhere else "")
        for file in files:
            if home[file.name] == title:
                yield from _file(file)


def _link(name: str) -> str:
    return f"[`{name}`](#{name.replace('.', '')})"


def _file(file: OutputFile) -> Iterator[str]:
    yield f"#### `{file.name}`"
    shared = [name for name, column in file.columns.items() if column == SHARED.get(name)]
    names = [f"`{name}`" for name in shared]
    lacking = [f"`{name}`" for name in ALL_INDICES if name not in shared]
    if len(lacking) < 3:
        names = [f"`{name}`" for name in shared if name not in ALL_INDICES]
        names.append(
            "the [indices](#indices)" + (f" but for {' and '.join(lacking)}" if lacking else "")
        )
    yield file.description + (f"\nShared columns: {', '.join(names)}." if names else "")
    if others := {name: column for name, column in file.columns.items() if name not in shared}:
        yield _table(others)


def _table(columns: dict[str, OutputColumn]) -> str:
    rows = [f"| `{name}` | {_unit(name, c)} | {c.meaning} |" for name, c in columns.items()]
    return "\n".join(["| Column | Unit | Meaning |", "|---|---|---|", *rows]).replace("|  |", "| |")


def _unit(name: str, column: OutputColumn) -> str:
    unit = column.unit or unit_of_name(name)
    if isinstance(unit, UnitByRow):
        return f"by `{unit.column}`"
    return "by study" if callable(unit) or column.kind == "variant" else unit.label()
