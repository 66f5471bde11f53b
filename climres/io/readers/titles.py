"""Holding a series to what its table says of it: in its name, its rows' labels or a title."""

import re
from dataclasses import replace

from climres.core.errors import InputError, listing, warn
from climres.core.units import Unit, find_unit
from climres.core.vocabulary import is_word, plain
from climres.io.choice import could_be
from climres.io.readers.labels import QUANTITY
from climres.io.source import SeriesSource
from climres.io.text.remarks import Remark, size_of, states_multiplier, units_stated
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind
from climres.io.validation.month_ends import at_month_ends
from climres.io.validation.names import cannot_be, other_quantities, quantities_named, warn_of_name
from climres.io.validation.record import Record

_MOST_WORDS = 12
"""A longer line is a remark, not a title."""
_DESCRIPTIONS = (
    rf"{QUANTITY}|(param\w*|variable|measure(ment)?|characteristic|sensor|data|(time )?series)"
    r" ?(name|type|description|label)|parametr[eo]|measure(ment)?|grandeur|(mess|kenn)grosse"
)
_STATISTIC = r"aggregation|statistic( name)?"
_HAS_A_SCALE = (
    r"(?i:10|000|0[.,]0*1|thousand|mill|tenth|hundredth|lakh|crore|mcm|^[tkm]af|^k(cfs|ac))|Mm[3³]"
)


def as_described(record: Record, table: Table, source: SeriesSource, kind: Kind) -> Record:
    """`record`, once it is found to be of `kind`. A storage is put at the end of each month."""
    require_unscaled(table, kind, record.unit, source.unit)
    labels, headings = _only_labels(table, _DESCRIPTIONS), _headings(record, table, source)
    statistics = _only_labels(table, _STATISTIC).values()
    titles = [title for title in headings if set(quantities_named(title)) - {"quality code"}]
    about_it = [heading for heading in headings if _may_describe(heading, kind)]
    record = replace(record, titles=(*labels.values(), *statistics, *about_it))
    is_named = any(is_word(kind.words, word) for word in plain(record.label).split())
    if source.column is None and not is_named:
        chosen_by_hand = {plain(str(label)) for label in source.where.values()}
        for column, label in labels.items():
            if plain(label) not in chosen_by_hand:
                _check_label(record, column, label, kind)
    names = [record.label, *labels.values()]
    if not is_named and not any(map(quantities_named, names)):
        names += [title for title in titles if not other_quantities(title, kind)] or titles[:1]
    for name in names:
        warn_of_name(name, kind)
    if kind.title != "storage":
        return record
    names += [title for title in titles if quantities_named(title) == ["storage"]]
    return at_month_ends(record, [*names, *statistics], source.storage_at)


def _only_labels(table: Table, pattern: str) -> dict[str, str]:
    """The label that all rows have in each column that `pattern` names, by the column's name."""
    columns = [c for c, name in enumerate(table.names) if is_word(pattern, name)]
    labels = {table.names[column]: set(table.cells(column)) - {""} for column in columns}
    return {name: cells.pop() for name, cells in labels.items() if len(cells) == 1}


def _check_label(record: Record, column: str, label: str, kind: Kind) -> None:
    """The label of the rows counts as the name of their column would."""
    if cannot_be(label, kind):
        raise InputError(
            "wrong_quantity",
            f"its {column} is '{label}', which is {listing(other_quantities(label, kind))}, not "
            f"the {kind.title}. Give another file or, to take it all the same, set column to "
            f"'{record.label}'.",
        )
    if not could_be(label, kind):
        warn(
            "doubtful_quantity",
            f"its {column} is '{label}', which may not be the {kind.title} that is needed. To "
            f"confirm that it is, set column to '{record.label}'.",
        )


def _headings(record: Record, table: Table, source: SeriesSource) -> list[str]:
    """What stands over the table. A line such as "Elevation: 230 m" describes the site."""
    lines = [
        re.sub(r"(?i)^\W*(parameter|variable|statistic)\W+", "", line) for line in table.preamble
    ]
    titles = [line.strip() for line in lines if not re.search(r"[:=]|\d ?(m|ft)\b", line)]
    titles = [title for title in titles if len(title.split()) <= _MOST_WORDS]
    titles.append(str(source.sheet or ""))
    if record.label not in table.names:  # the corner of a yearbook's table
        titles.append(table.names[0])
    return list(filter(None, titles))


def _may_describe(heading: str, kind: Kind) -> bool:
    """Whether it names no quantity but `kind`, or is as short as "Monthly maxima"."""
    named = set(quantities_named(heading))
    return named <= set(kind.holds) and bool(named or len(heading.split()) <= 3)


def require_unscaled(
    table: Table, kind: Kind, unit: Unit | None, stated: str | None, key: str = "unit"
) -> None:
    """Refuse the file's own `unit` for values of `kind`, if a remark may scale them.

    A multiplier, such as "All figures in thousands", is never applied: only the source knows which
    columns it is meant for. `stated` is the value of the setting `key`, which settles the doubt.
    """
    for remark in table.remarks:
        if not states_multiplier(remark.text) or other_quantities(remark.text, kind):
            continue
        values = {"line": remark.line, "text": remark.text[:60], "setting": key, "to_set": (key,)}
        if unit and not stated and _may_scale(remark, unit):
            raise InputError(
                "multiplier_in_title",
                "line {line}, '{text}', has a multiplier that the unit {unit} lacks. Set {setting} "
                'to what the numbers stand for: "1000 {unit}" for thousands, "0.1 {unit}" for '
                'tenths, or "{unit}" if the line is not about them.',
                unit=unit.text,
                **values,
            )
        # The user was asked for a unit that the file lacks, and may not have seen the remark.
        set_unit = None if unit or units_stated(remark.text) else find_unit(stated or "")
        if set_unit and _may_scale(remark, set_unit):
            warn(
                "multiplier_in_title",
                "line {line}, '{text}', has a multiplier, but the values were read as {unit}. If "
                'it is about them, set {setting} with its scale, such as "1000 {unit}".',
                unit=stated,
                **values,
            )


def _may_scale(remark: Remark, unit: Unit) -> bool:
    """It does not if it is about another sort of unit, or if `unit` holds its multiplier."""

    def sort_of(unit: Unit) -> Unit:
        return replace(size_of(unit), factor=1)

    scaled = [named for named in units_stated(remark.text) if re.search(_HAS_A_SCALE, named.text)]
    if not scaled:
        return not re.search(_HAS_A_SCALE, unit.text)
    return sort_of(unit) in map(sort_of, scaled) and size_of(unit) not in map(size_of, scaled)
