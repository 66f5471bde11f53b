"""The report as one HTML page that needs nothing else."""

import base64
import hashlib
from collections.abc import Mapping

import jinja2

from climres.report import page_tables
from climres.report.blocks import Chart, Findings, Interactive, Report
from climres.report.pictures import Picture
from climres.report.references import References
from climres.report.templating import templates_of


def page(report: Report, pictures: Mapping[str, Picture]) -> str:
    scripts = [block.script for block in report.blocks if isinstance(block, Interactive)]
    return template("report.html").render(
        report=report,
        references=References(report),
        pictures=pictures,
        script_hashes=list(map(_hash, scripts)),
    )


def _hash(script: str) -> str:
    """The browser runs the scripts that the page names in this way, and no other."""
    return _base64(hashlib.sha256(script.encode()).digest())


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def template(name: str) -> jinja2.Template:
    environment = templates_of("climres.report")
    environment.tests["chart"] = lambda block: isinstance(block, Chart)
    environment.tests["findings"] = lambda block: isinstance(block, Findings)
    environment.tests["interactive"] = lambda block: isinstance(block, Interactive)
    environment.tests["brief"] = page_tables.is_brief
    environment.tests["long_worded"] = page_tables.has_a_long_word
    environment.filters["page_tables"] = page_tables.page_tables
    environment.filters["base64"] = _base64
    return environment.get_template(name)
