"""A finished picture, and the formats that it is written in."""

from __future__ import annotations

import os
from dataclasses import dataclass, field

from opbsat.drawing import raster
from opbsat.drawing.scene import Scene
from opbsat.drawing.svg import svg
from opbsat.drawing.tikz import tikz
from opbsat.formats.atomic import PathLike, atomic_file
from opbsat.model.errors import InputError, brief

FORMATS = ("svg", "png", "pdf", "tikz")

_SUFFIXES = {f".{form}": form for form in FORMATS} | {".tex": "tikz"}


@dataclass(frozen=True, eq=False)
class Picture:
    """It shows itself in a notebook. `view` is what it shows, and `description` says so in words."""

    view: str
    description: str
    scene: Scene = field(repr=False)

    def svg(self) -> str:
        return svg(self.scene, self.description)

    def tikz(self) -> str:
        """A file for pdfLaTeX, to compile as it is or to \\input."""
        return tikz(self.scene)

    def render(self, format: str) -> bytes:
        """The content of a file. PNG and PDF need matplotlib."""
        form = choose_format(None, format)
        if form in ("png", "pdf"):
            return raster.render(self.scene, form)
        return (self.svg() if form == "svg" else self.tikz()).encode()

    def save(self, path: PathLike, format: str | None = None) -> None:
        """Writes the format that the suffix names: .svg, .png, .pdf, or .tex or .tikz."""
        content = self.render(choose_format(path, format))
        with atomic_file(path, binary=True) as stream:
            stream.write(content)

    def _repr_svg_(self) -> str:
        return self.svg()


def choose_format(path: PathLike | None, form: str | None) -> str:
    """The format that is named, or else the suffix's; SVG without either. It is refused now if it cannot be written."""
    by_suffix = "svg" if path is None else _SUFFIXES.get(os.path.splitext(path)[1].lower())
    if form is not None and form not in FORMATS:
        raise InputError(f"--format: {brief(form)} is not one of {', '.join(FORMATS)}.")
    if path is not None and form and by_suffix and form != by_suffix:
        raise InputError(f"{os.fspath(path)}: the suffix asks for {by_suffix}, but --format for {form}. Drop --format.")
    form = form or by_suffix
    if form is None:
        raise InputError(f"{path}: the suffix names no format. Use .svg, .png, .pdf or .tex, or give --format.")
    if form in ("png", "pdf"):
        raster.require_matplotlib(form)
    return form
