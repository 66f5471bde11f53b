"""Sharing out the columns of a table that is too wide, on the page and in the Word file."""

from collections.abc import Sequence


def column_groups(widths: Sequence[float], labels: int, room: float) -> list[list[int]]:
    """The columns of the fewest tables that fit. Each repeats the first `labels` columns.

    Where the labels leave no room for a number, all the columns stay in one table.
    """
    columns = list(range(len(widths)))
    first, numbers = columns[:labels], columns[labels:]
    for count in range(1, len(numbers) + 1):
        size = -(-len(numbers) // count)
        groups = [first + numbers[start : start + size] for start in range(0, len(numbers), size)]
        if all(sum(widths[column] for column in group) <= room for group in groups):
            return groups
    return [columns]
