"""How every template is filled in, for the web page and the Word file alike."""

import jinja2


def templates_of(package: str) -> jinja2.Environment:
    """Load from the package's folder `templates`. Users' text is escaped, so it stays text."""
    return jinja2.Environment(
        loader=jinja2.PackageLoader(package),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
