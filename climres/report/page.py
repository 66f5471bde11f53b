"""The report as one HTML page that needs nothing else."""

import base64
import hashlib
from collections.abc import Mapping

import jinja2

from climres.report.blocks import Chart, Findings, Interactive, Missed, Report
from climres.report.pictures import Picture
from climres.report.templating import templates_of


def page(report: Report, pictures: Mapping[str, Picture]) -> str:
    images = {name: base64.b64encode(picture.svg).decode() for name, picture in pictures.items()}
    blocks = [block for section in report.sections for block in section.blocks]
    scripts = [block.script for block in blocks if isinstance(block, Interactive)]
    return template("report.html").render(
        report=report, images=images, script_hashes=list(map(_hash, scripts))
    )


def _hash(script: str) -> str:
    """The browser runs the scripts that the page names in this way, and no other."""
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


def template(name: str) -> jinja2.Template:
    environment = templates_of("climres.report")
    environment.tests["chart"] = lambda block: isinstance(block, Chart)
    environment.tests["findings"] = lambda block: isinstance(block, Findings)
    environment.tests["interactive"] = lambda block: isinstance(block, Interactive)
    environment.tests["missed"] = lambda cell: isinstance(cell, Missed)
    return environment.get_template(name)
