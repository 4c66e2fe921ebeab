"""The look that all figures share, and saving them.

Draw under `@styled()` on a `new_figure()`, or under `@in_users_style()` on `axes_or_new(ax)`. In both, text is never
read as mathematics, so a user's `$a_b$` stays as typed.
"""

import io
import math
import os
import re
import textwrap
import threading
import warnings
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure, SubFigure

from heatfront.models import InputError
from heatfront.studies.common.files import write_file
from heatfront.studies.presentation.figures.fonts import add_fallback_fonts

FORMATS = ("png", "svg", "pdf")
WIDTH = 7.2
POINTS_PER_INCH = 72
INK = "#1f2933"
MUTED = "#66727f"
RULE = "#e3e7eb"
PALETTE = ("#1f66ac", "#d1542b", "#2a9174", "#8459a8", "#c9971c", "#4aa8d0", "#c2558c", "#5c6773")
BLUE, RED = PALETTE[:2]
# No pale middle, which would vanish on white paper.
COLD_TO_WARM = LinearSegmentedColormap.from_list(
    "cold_to_warm", ["#27348b", "#2b7bba", "#2fa79b", "#d9a21b", "#e2672a", "#a81c2c"]
)

_PLAIN_TEXT = {"text.parse_math": False, "text.usetex": False}
_SETTINGS: dict[Any, Any] = {
    **{name: value for name, value in mpl.rcParamsDefault.items() if not name.startswith(("backend", "interactive"))},
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 9,
    "text.color": INK,
    **_PLAIN_TEXT,
    # Text is measured once for all resolutions, so its width must not depend on them.
    "text.hinting": "no_hinting",
    "axes.edgecolor": MUTED,
    "axes.facecolor": "white",
    "axes.labelcolor": INK,
    "axes.labelsize": 9,
    "axes.linewidth": 0.7,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "grid.color": RULE,
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.5,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.title_fontsize": 8,
    "figure.facecolor": "white",
    "figure.titlesize": 12,
    "figure.constrained_layout.h_pad": 0.06,
    "figure.constrained_layout.w_pad": 0.06,
    "svg.fonttype": "none",
    "svg.hashsalt": "heatfront",
    "pdf.fonttype": 42,
}
_OPTIONS: dict[str, dict[str, Any]] = {
    "png": {"metadata": {"Software": None}, "pil_kwargs": {"compress_type": zlib.Z_RLE}},
    "svg": {"metadata": {"Date": None, "Creator": None}},
    "pdf": {"metadata": {"CreationDate": None, "Creator": None, "Producer": None}},
}
# rcParams are global, so two threads must not swap them at once.
_LOCK = threading.RLock()
_INSIDE = ContextVar("inside", default=False)
_NOT_XML = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]")


@contextmanager
def _drawing(settings: Mapping[Any, Any]) -> Iterator[None]:
    if _INSIDE.get():
        yield
        return
    with _LOCK, mpl.rc_context(dict(settings)), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        token = _INSIDE.set(True)
        try:
            yield
        finally:
            _INSIDE.reset(token)


@contextmanager
def styled() -> Iterator[None]:
    """Our settings, for files, with the user's own restored afterwards."""
    with _drawing(_SETTINGS):
        yield


@contextmanager
def in_users_style() -> Iterator[None]:
    """The user's settings, for their own axes."""
    with _drawing(_PLAIN_TEXT):
        yield


def ink() -> Any:
    """The colour of text in the style in use."""
    return mpl.rcParams["text.color"]


def paper() -> Any:
    return mpl.rcParams["axes.facecolor"]


def new_figure(width: float = WIDTH, height: float = 4.4) -> Figure:
    """A figure, sized in inches, that pyplot knows nothing of."""
    return Figure(figsize=(width, height), layout="constrained")


def axes_or_new(ax: Axes | None, height: float = 4.4) -> Axes:
    return new_figure(height=height).add_subplot() if ax is None else ax


def wrapped(text: str, width: int, lines: int | None = None) -> str:
    return "\n".join(textwrap.wrap(text, width, max_lines=lines, placeholder="…"))


def set_title(figure: Figure, title: str) -> None:
    """Not in bold, as each further font costs a PDF more than all its strokes."""
    figure.suptitle(wrapped(title, int(10 * figure.get_figwidth())), x=0.012, ha="left")


def set_legend(owner: Axes | Figure, entries: Mapping[str, Artist], **options: Any) -> None:
    """A figure's legend goes below its panels. Labels are set afterwards, as matplotlib hides any that start with _."""
    if not entries:
        return
    labels = [wrapped(label, 52) for label in entries]
    if isinstance(owner, Figure):
        columns = _columns_that_fit(labels, owner.get_figwidth())
        options = {"loc": "outside lower left", "ncols": columns, "columnspacing": 1.4} | options
    legend = owner.legend(list(entries.values()), ["-"] * len(labels), **options)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)


def _columns_that_fit(labels: Sequence[str], inches: float) -> int:
    letters = np.array([max(map(len, label.split("\n"))) for label in labels])
    for columns in range(len(labels), 1, -1):
        if sum(0.062 * column.max() + 0.5 for column in np.array_split(letters, columns)) <= inches:
            return math.ceil(len(labels) / math.ceil(len(labels) / columns))
    return 1


@styled()
def rendered(figure: Figure, kinds: Sequence[str] = FORMATS, *, true_type: bool = True) -> dict[str, bytes]:
    """The figure in each format, with one layout for all. The same figure gives the same bytes."""
    # Many fonts for other scripts have outlines of a kind that cannot be embedded as TrueType.
    embedding = {"pdf.fonttype": 3} if add_fallback_fonts(figure) or not true_type else {}
    engine, files = figure.get_layout_engine(), {}
    if engine:
        # A panel of fixed shape moves within its cell, so one pass finds only part of the room that its legend needs.
        for _ in range(4 if any(ax.get_legend() and ax.get_aspect() != "auto" for ax in figure.axes) else 1):
            engine.execute(figure)
        figure.set_layout_engine(None)
    try:
        for kind in kinds:
            with mpl.rc_context(embedding):  # type: ignore[arg-type]
                figure.savefig(file := io.BytesIO(), format=kind, dpi=200, **_OPTIONS[kind])
            files[kind] = _NOT_XML.sub(b"", file.getvalue()) if kind == "svg" else file.getvalue()
    finally:
        figure.set_layout_engine(engine)
    return files


def save(figure: Figure | SubFigure, path: str | os.PathLike[str]) -> Path:
    """Write one file, whose suffix names its format."""
    path = Path(path)
    kind = path.suffix[1:].lower()
    if kind not in FORMATS:
        raise InputError(f"A figure cannot be saved as {path.name}. End the name in .png, .svg or .pdf.")
    return write_file(path, rendered(figure.figure, [kind])[kind])


def save_all(figure: Figure, folder: Path, name: str) -> list[Path]:
    """Write `name` in every format."""
    return write_all(rendered(figure), folder, name)


def write_all(files: Mapping[str, bytes], folder: Path, name: str) -> list[Path]:
    return [write_file(folder / f"{name}.{kind}", content) for kind, content in files.items()]
