"""The JSON Schema of a study file."""

from climres.features import Study
from climres.study.keys.schema import schema_text


def study_schema() -> str:
    """The schema as JSON, with the sections of every feature."""
    return schema_text(Study)
