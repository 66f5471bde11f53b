"""The report as one HTML page that needs nothing else."""

import base64
import hashlib

import jinja2

from climres.progress import tracked
from climres.report import style
from climres.report.blocks import Chart, Findings, Interactive, Report


def page(report: Report) -> str:
    images = {
        name: base64.b64encode(style.svg(chart)).decode()
        for name, chart in tracked("Drawing the report", list(report.charts.items()))
    }
    blocks = [block for section in report.sections for block in section.blocks]
    scripts = [block.script for block in blocks if isinstance(block, Interactive)]
    return template("report.html").render(
        report=report, images=images, script_hashes=list(map(_hash, scripts))
    )


def _hash(script: str) -> str:
    """The browser runs the scripts that the page names in this way, and no other."""
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("climres.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["chart"] = lambda block: isinstance(block, Chart)
    environment.tests["findings"] = lambda block: isinstance(block, Findings)
    environment.tests["interactive"] = lambda block: isinstance(block, Interactive)
    return environment.get_template(name)
