"""Picking rows out of an outcome's tables."""

import pandas as pd


def where(table: pd.DataFrame, **labels: object) -> pd.DataFrame:
    """The rows that have all of these values."""
    for column, value in labels.items():
        table = table[table[column] == value]
    return table
