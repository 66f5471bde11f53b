"""Holding a series to what its table says of it: in its name, its rows' labels or a title."""

import re
from dataclasses import replace

from climres.core.errors import InputError, listing, warn
from climres.core.vocabulary import is_word, plain
from climres.io.choice import could_be
from climres.io.readers.row_labels import descriptions, statistics
from climres.io.source import SeriesSource
from climres.io.text.multipliers import require_unscaled
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind
from climres.io.validation.month_ends import at_month_ends
from climres.io.validation.names import cannot_be, other_quantities, quantities_named, warn_of_name
from climres.io.validation.record import Record

_MOST_WORDS = 12
"""A longer line is a remark, not a title."""


def as_described(record: Record, table: Table, source: SeriesSource, kind: Kind) -> Record:
    """`record`, once it is found to be of `kind`. A storage is put at the end of each month."""
    require_unscaled(table, kind, record.unit, source.unit)
    labels, headings = descriptions(table), _headings(record, table, source)
    titles = [title for title in headings if set(quantities_named(title)) - {"quality code"}]
    about_it = [heading for heading in headings if _may_describe(heading, kind)]
    record = replace(record, titles=(*labels.values(), *statistics(table), *about_it))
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
    return at_month_ends(record, [*names, *statistics(table)], source.storage_at)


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
