"""The command that prints the JSON Schema of a study file."""


def schema() -> None:
    """Print the JSON Schema of a study file, for an editor."""
    from climres.api.schema import study_schema

    print(study_schema(), end="")
