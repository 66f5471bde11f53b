"""The declaration of a file that a run writes. The workbook and docs/outputs.md follow it."""

from collections.abc import Callable, Mapping, Sequence

from climres.study.inputs import Inputs
from climres.study.results.columns import SHARED, OutputColumn


class OutputFile:
    """A file's name and description, the `SHARED` columns that it has, and its other columns.

    A text in place of an `OutputColumn` is the column's meaning; a shared column that is given a
    meaning in this way keeps its unit and title. `others` has the columns whose names cannot be
    keywords. A `*` in such a name stands for any text, and may recur in the column's title.

    `when` says whether a study may write the file. A feature that has a section writes its files
    only in a study with that section.
    """

    def __init__(
        self,
        name: str,
        description: str,
        shared: Sequence[str] = (),
        others: Mapping[str, OutputColumn | str] | None = None,
        /,
        when: Callable[[Inputs], object] = lambda _: True,
        **columns: OutputColumn | str,
    ):
        self.name, self.description, self.when = name, description, when
        self.columns = {column: SHARED[column] for column in shared}
        for column, declared in {**columns, **(others or {})}.items():
            if isinstance(declared, str):
                declared = SHARED.get(column, OutputColumn())._replace(meaning=declared)
            self.columns[column] = declared

    def declared_as(self, column: str) -> str | None:
        """The name or the pattern under which a written column is declared, if it is."""
        if column in self.columns:
            return column
        for pattern in self.columns:
            start, star, end = pattern.partition("*")
            if star and column.startswith(start) and column.endswith(end):
                return pattern
        return None
