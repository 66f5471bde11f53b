"""The pictures in a report that was written earlier. A damaged report raises a ValueError."""

import base64
import io
import re
import zipfile
from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from climres.report.pictures import DOTS_PER_INCH, FONT, NotebookFigure

_ON_THE_PAGE = re.compile(
    rb'<figure[^>]*>\s*(?:<div>\s*)?<img[^>]* src="data:image/svg\+xml;base64,([^"]*)"'
)


def svgs_of(page: bytes) -> list[bytes]:
    """The page's figures in their order, still in base64."""
    return _ON_THE_PAGE.findall(page)


def figure_from_page(page: bytes, number: int, total: int) -> Figure:
    """Figure `number` of a page that was written with `total` figures."""
    import resvg_py

    if len(svgs := svgs_of(page)) != total:
        raise ValueError(f"it has {len(svgs)} of its {total} figures")
    png = resvg_py.svg_to_bytes(
        base64.b64decode(svgs[number - 1]).decode(),
        background="white",
        dpi=96,
        zoom=DOTS_PER_INCH / 96,
        font_dirs=[str(Path(mpl.get_data_path(), "fonts", "ttf"))],
        sans_serif_family=FONT,
    )
    return _showing(png)


def figure_from_word_file(content: bytes, number: int) -> Figure:
    """The figure is found by its name, which stays when the text around it is edited."""
    import docx

    try:
        document = docx.Document(io.BytesIO(content))
        (key,) = document.element.xpath(
            f'//wp:docPr[@name="Figure {number}"]/..//a:blip/@r:embed'
        ) or [None]
        return _showing(document.part.related_parts[key].blob)
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError, ValueError):
        raise ValueError(f"Figure {number} is not to be found in it") from None


def _showing(png: bytes) -> Figure:
    image = Image.open(io.BytesIO(png)).convert("RGB")
    figure = NotebookFigure(
        (image.width / DOTS_PER_INCH, image.height / DOTS_PER_INCH), dpi=DOTS_PER_INCH
    )
    axes = figure.add_axes((0, 0, 1, 1))
    axes.imshow(np.asarray(image))
    axes.set_axis_off()
    return figure
