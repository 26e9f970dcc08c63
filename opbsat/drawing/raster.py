"""A scene as PNG or PDF, through matplotlib. No pyplot and no mathtext: labels are never parsed."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from typing import TYPE_CHECKING, Any

from opbsat.drawing.scene import LOWER, PAPER, RAISE, SCRIPT, Box, Line, Scene, Text
from opbsat.model.errors import InputError

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.figure import Figure
    from matplotlib.font_manager import FontProperties
    from matplotlib.path import Path

_DOTS_PER_INCH = 300
_MAX_PIXELS = 30e6
# Both come with matplotlib, so that a picture looks the same everywhere.
_FONTS = ["STIXGeneral", "DejaVu Sans"]
# Journals refuse the default Type 3 fonts, and hinting would change the widths that the runs are placed by.
_STYLE: Any = {"pdf.fonttype": 42, "text.hinting": "no_hinting"}


def require_matplotlib(form: str) -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError(
            f'{form.upper()} needs matplotlib. Install the plot extra (`pip install ".[plot]"` in a clone of opbsat), '
            "or write .svg or .tex, which need nothing."
        ) from None


def render(scene: Scene, form: str) -> bytes:
    require_matplotlib(form)
    import matplotlib.style
    from matplotlib.figure import Figure

    stream = io.BytesIO()
    # The user's own style could send labels through TeX.
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(scene.width / 72, scene.height / 72), facecolor=PAPER)
        for layer, artist in enumerate(_artists(scene, figure)):
            artist.set_zorder(layer)
            figure.add_artist(artist)
        dpi = min(_DOTS_PER_INCH, 72 * math.sqrt(_MAX_PIXELS / (scene.width * scene.height)))
        figure.savefig(stream, format=form, dpi=dpi, metadata={"CreationDate": None} if form == "pdf" else None)
    return stream.getvalue()


def _artists(scene: Scene, figure: Figure) -> Iterator[Artist]:
    from matplotlib import collections, text, transforms

    page = transforms.Affine2D().translate(0, -scene.height).scale(1 / 72, -1 / 72) + figure.dpi_scale_trans
    for _, group in groupby(scene.shapes, type):
        shapes = list(group)
        if lines := [shape for shape in shapes if isinstance(shape, Line)]:
            yield collections.PathCollection(
                list(map(_line_path, lines)),
                facecolors="none",
                edgecolors=[line.colour for line in lines],
                linewidths=[line.width for line in lines],
                linestyles=[(0, line.dashes) if line.dashes else "solid" for line in lines],
                transform=page,
            )
        if boxes := [shape for shape in shapes if isinstance(shape, Box)]:
            yield collections.PathCollection(
                list(map(_box_path, boxes)),
                facecolors=[box.fill for box in boxes],
                edgecolors=[box.stroke or "none" for box in boxes],
                linewidths=0.6,
                transform=page,
            )
        for label in (shape for shape in shapes if isinstance(shape, Text)):
            for x, y, content, font in _runs(label):
                yield text.Text(
                    x, y, content, color=label.colour, fontproperties=font, parse_math=False, transform=page
                )


def _line_path(line: Line) -> Path:
    from matplotlib.path import Path

    return Path(line.points, [Path.MOVETO, Path.CURVE3, Path.CURVE3] if line.curved else None)


def _box_path(box: Box) -> Path:
    from matplotlib.patches import BoxStyle
    from matplotlib.path import Path

    if box.round:
        return Path.circle((box.x, box.y), box.radius)
    style = BoxStyle.Round(0, box.radius) if box.radius else BoxStyle.Square(0)
    return style(box.x - box.width / 2, box.y - box.height / 2, box.width, box.height, 1)


def _runs(label: Text) -> list[tuple[float, float, str, FontProperties]]:
    """Each run of one font, with the left end of its baseline."""
    runs, x, small = [], 0.0, SCRIPT * label.size
    for span in label.spans:
        italic = span.symbol and span.text != "Γ"
        runs.append((x, 0.0, span.text, _font(label.size, italic)))
        x += label.size * _ems(span.text, italic)
        scripts = [(content, y) for content, y in ((span.subscript, LOWER), (span.superscript, -RAISE)) if content]
        runs += [(x, y * label.size, content, _font(small, False)) for content, y in scripts]
        x += small * max((_ems(content, False) for content, _ in scripts), default=0)
    left = label.x - x * {"start": 0, "middle": 0.5, "end": 1}[label.anchor]
    return [(left + dx, label.baseline + dy, content, font) for dx, dy, content, font in runs]


@cache
def _font(size: float, italic: bool) -> FontProperties:
    from matplotlib.font_manager import FontProperties

    return FontProperties(family=_FONTS, style="italic" if italic else "normal", size=size)


@cache
def _ems(content: str, italic: bool) -> float:
    """The advance of a run. It is measured between two bars, because a bounding box leaves spaces out."""
    from matplotlib.textpath import text_to_path

    full, bars = (
        text_to_path.get_text_width_height_descent(sample, _font(100, italic), ismath=False)[0]
        for sample in (f"|{content}|", "||")
    )
    return float(full - bars) / 100
