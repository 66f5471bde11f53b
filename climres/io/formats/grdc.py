"""The Global Runoff Data Centre's files."""

import re

from climres.core.errors import InputError, warn
from climres.core.messages import Count
from climres.io.formats.rows import agency_table, split_lines
from climres.io.text.table import Table

SIGNATURE = r"GRDC[\s\S]*^YYYY-MM(-DD)?;"


def read(text: str) -> Table:
    """GRDC day and month files. Its own calculated value goes before the provider's original."""
    if re.search(r"Data Set Content:.*LONG-TERM", text):
        raise InputError(
            "wrong_product", "this GRDC file holds long-term statistics. Use the day or month file."
        )
    (_, names), *body = split_lines(text, ";")
    monthly = re.search(r"Data Set Content:.*MONTHLY", text) is not None
    rows, doubted = [], 0
    for line, row in body:
        record = dict(zip((name.lower() for name in names), row, strict=False))
        values = [record.get(name, "") for name in ("value", "calculated", "original")]
        flag = record.get("flag", "").split(".")[0]
        if monthly and flag != "100":  # the flag is the share of the days that went into it
            values[1] = ""
        doubted += not monthly and flag == "99"
        given = [value for value in values if value and not value.startswith("-999")]
        rows.append((line, [row[0][:7] if monthly else row[0], given[0] if given else ""]))
    if doubted:
        warn(
            "flagged_values_used",
            "GRDC flags {values} as not recommended for use. They were read. Check them against "
            "the source.",
            values=Count(doubted, "day"),
        )
    return agency_table(["date", "flow"], rows, {1: "m3/s"}, "GRDC station file")
