"""Checking that the rows below a title or a note go on with the table that they are joined to."""

import re
from collections.abc import Sequence
from typing import NoReturn

from climres.core.errors import InputError, listing, warn
from climres.core.units import Unit, split_name, unread_unit
from climres.io.text.cells import SPACES
from climres.io.text.remarks import Remark, size_of, states_multiplier, units_stated
from climres.io.text.shape import units_in
from climres.io.text.table import Table
from climres.io.validation.names import quantities_named

_MOST_WORDS_IN_A_TITLE = 12
_SOME_YEARS = r"(?i)\b(from|since|after|before|until|to|for|in) (\w+ )?(1[89]|20)\d\d\b"
_FOOTNOTE = r"(?i)[*†(\[]|(notes?|remarks?|source)\b|\w ?[=:)-] |.*\.$"


def require_continued(table: Table, remarks: Sequence[Remark], names_return: bool) -> None:
    """Refuse `remarks`, which stand between two rows, if they change the quantity or the unit.

    `names_return` says that the column names are repeated there, as on a new page.
    """
    titles = [remark for remark in remarks if _is_a_title(remark, names_return)]
    _require_same_quantity(table, titles)
    _require_same_unit(table, remarks)
    if not any(map(states_multiplier, [*table.preamble, *table.names])):
        for remark in remarks:
            if states_multiplier(remark.text) and not units_stated(remark.text):
                _refuse("mixed_units", remark, "has a multiplier, but the rows above have none")
    if names_return and titles:
        _warn_of_unread_unit(table, titles[-1])


def warn_of_footnote(table: Table, footnote: Remark) -> None:
    """Warn of a note below the table that gives some of its years another unit."""
    if not re.search(_SOME_YEARS, footnote.text):
        return
    first = _units_at_the_top(table)
    for unit in units_stated(footnote.text):
        if _measure(unit) in map(_measure, first) and size_of(unit) not in map(size_of, first):
            warn(
                "unit_further_down",
                f"line {footnote.line}, '{footnote.text[:60]}', gives some years the unit "
                f"{unit.text}, but all were read alike. Give all the rows one unit.",
            )


def _is_a_title(remark: Remark, names_return: bool) -> bool:
    """Without the names below it, only a unit tells a title from a note such as "No flow"."""
    text = remark.text
    if len(text.split()) > _MOST_WORDS_IN_A_TITLE or re.match(_FOOTNOTE, text):
        return False
    return names_return or bool(units_stated(text))


def _require_same_quantity(table: Table, titles: list[Remark]) -> None:
    """The title that is nearest to the rows counts."""

    def quantities(text: str) -> set[str]:
        return {"flow" if name == "inflow" else name for name in quantities_named(text)}

    named = [title for title in titles if quantities(title.text) - {"quality code"}]
    if not named:
        return
    later = quantities(named[-1].text)
    in_columns = set[str]().union(*map(quantities, table.names))
    in_titles = [quantities(title) for title in table.preamble]
    texts = [*table.preamble, *table.names]
    first = dict.fromkeys(name for text in texts for name in quantities_named(text))
    if first and later not in in_titles and not later <= in_columns:
        cause = f"is a title of {listing(quantities_named(named[-1].text))}, but the rows above"
        _refuse("mixed_quantities", named[-1], f"{cause} hold {listing(first)}")


def _require_same_unit(table: Table, remarks: Sequence[Remark]) -> None:
    """The remark that is nearest to the rows counts, if its unit could be that of the values."""
    for remark in reversed(remarks):
        by_column = units_in(remark.cells) if table.separator != SPACES else {}
        for column, unit in by_column.items():
            above = table.unit(column) if column < len(table.names) else None
            if above and size_of(above) != size_of(unit):
                _refuse_unit(remark, unit, [above])
        later = [*by_column.values(), *units_stated(remark.text)]
        later += filter(None, (split_name(cell)[1] for cell in remark.cells[1:] if "_" in cell))
        if not later:
            continue
        first = _units_at_the_top(table)
        rivals = [unit for unit in later if _measure(unit) in map(_measure, first)]
        for unit in rivals:
            if size_of(unit) not in map(size_of, first):
                _refuse_unit(remark, unit, [u for u in first if _measure(u) == _measure(unit)])
        if rivals:
            return
        if not first:
            warn(
                "unit_further_down",
                f"line {remark.line} gives a unit, {later[0].text}, but the top of the table "
                "gives none. Check that the rows above and below it are in the same unit.",
            )
            return


def _units_at_the_top(table: Table) -> list[Unit]:
    of_columns = filter(None, map(table.unit, range(len(table.names))))
    return [*of_columns, *(unit for title in table.preamble for unit in units_stated(title))]


def _measure(unit: Unit) -> str:
    """A flow may be given as a volume or as a depth."""
    return "volume" if unit.dimension == "depth" else unit.dimension


def _warn_of_unread_unit(table: Table, title: Remark) -> None:
    """A title such as "Generation (GWh)" has neither a quantity nor a unit to compare."""
    unit = split_name(title.text)[1] if title.text.endswith((")", "]")) else None
    text = unit.text if unit else unread_unit(title.text)
    first = [stated for line in table.preamble for stated in units_stated(line)]
    if not text or not first or (unit and size_of(unit) in map(size_of, first)):
        return
    is_about_the_page = re.search(r"(?i)cont|page|suite|forts|^[\d\W]{2,}$|^\d$", text)
    if not is_about_the_page and not any(text in line for line in table.preamble):
        warn(
            "title_changes",
            f"line {title.line} has another title, '{title.text[:60]}', but its rows were joined "
            "on. If they are of another series, save them in a file of their own.",
        )


def _refuse_unit(remark: Remark, unit: Unit, above: list[Unit]) -> NoReturn:
    first = listing(dict.fromkeys(unit.text for unit in above))
    _refuse("mixed_units", remark, f"gives the unit {unit.text}, but the rows above are in {first}")


def _refuse(code: str, remark: Remark, cause: str) -> NoReturn:
    raise InputError(
        code,
        "line {line}, '{text}', {cause}. Save each part in a file of its own, or give all the "
        "rows one quantity and unit. If the line does not describe the rows below it, delete it.",
        line=remark.line,
        text=remark.text[:60],
        cause=cause,
    )
