"""How every template is filled in, for the web page and the Word file alike."""

import jinja2

from climres.report.blocks import Column, Missed, Subheading
from climres.report.references import definition_anchor


def templates_of(package: str) -> jinja2.Environment:
    """Load from the package's folder `templates`. Users' text is escaped, so it stays text."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(package),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["column"] = lambda cell: isinstance(cell, Column)
    environment.tests["missed"] = lambda cell: isinstance(cell, Missed)
    environment.tests["subheading"] = lambda cell: isinstance(cell, Subheading)
    environment.filters["definition_anchor"] = definition_anchor
    return environment
