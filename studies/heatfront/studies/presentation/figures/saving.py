"""A figure as the content of files. The same figure gives the same bytes."""

import io
import re
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, get_font, get_font_names
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator
from matplotlib.transforms import offset_copy

from heatfront.studies.common.files import write_file
from heatfront.studies.presentation.figures.style import POINTS_PER_INCH, styled

_OPTIONS: dict[str, dict[str, Any]] = {
    "png": {"metadata": {"Software": None}, "pil_kwargs": {"compress_type": zlib.Z_RLE}},
    "svg": {"metadata": {"Date": None, "Creator": None}},
    "pdf": {"metadata": {"CreationDate": None, "Creator": None, "Producer": None}},
}
FORMATS = tuple(_OPTIONS)
_DPI = 200
_NOT_XML = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_FALLBACK_FONTS = (
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "WenQuanYi Zen Hei", "WenQuanYi Micro Hei", "Droid Sans Fallback"),
    *("Noto Sans Thai", "Noto Sans Devanagari", "Noto Sans Bengali", "Noto Sans Tamil", "Noto Sans Ethiopic"),
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Leelawadee UI", "Nirmala UI", "Ebrima"),  # Windows
    "Arial Unicode MS",  # macOS
    "STIXGeneral",  # comes with matplotlib
)
# In points, from an axis to its label, besides the ticks' labels.
_LABEL_GAP = 11


def add_fallback_fonts(drawn: Artist) -> bool:
    """Give a list of fonts to each text with letters that its own font lacks. Returns whether there is any."""
    texts = [text for text in drawn.findobj(Text) if not text.get_text().isascii() and _lacks_letters(text)]
    for text in texts:
        installed = [name for name in _FALLBACK_FONTS if name in get_font_names()]
        text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *installed])))
    return bool(texts)


def _lacks_letters(text: Text) -> bool:
    font = get_font(findfont(text.get_fontproperties()))
    return not all(letter.isascii() or font.get_char_index(ord(letter)) for letter in text.get_text())


def _fix_ticks(axis: Axis) -> None:
    low, high = sorted(axis.get_view_interval())
    axis.set_major_locator(FixedLocator([tick for tick in axis.get_majorticklocs() if low <= tick <= high]))


def _fix_labels(figure: Figure) -> None:
    """Each clear of its ticks' labels, and those of one column of panels in line."""
    panels = [(ax, cell.colspan.start) for ax in figure.axes if (cell := ax.get_subplotspec())]
    points, widths = POINTS_PER_INCH / figure.dpi, dict[int, float]()
    for ax, column in panels:
        width = max((label.get_window_extent().width for label in ax.get_yticklabels()), default=0) * points
        widths[column] = max(widths.get(column, 0), width)
    for ax, column in panels:
        height = max((label.get_window_extent().height for label in ax.get_xticklabels()), default=0) * points
        ax.xaxis.set_label_coords(0.5, 0, offset_copy(ax.transAxes, figure, 0, -height - _LABEL_GAP, "points"))
        ax.yaxis.set_label_coords(0, 0.5, offset_copy(ax.transAxes, figure, -widths[column] - _LABEL_GAP, 0, "points"))


@styled()
def rendered(figure: Figure, kinds: Sequence[str] = FORMATS, *, true_type: bool = False) -> dict[str, bytes]:
    """The figure in each format. `true_type` embeds such fonts in a PDF, which is slow.

    Ticks, labels and the layout are fixed first, as matplotlib would work them out several times for each file.
    """
    for axis in (axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)):
        _fix_ticks(axis)
    # Many fonts for other scripts have outlines of a kind that cannot be embedded as TrueType.
    font_type = 42 if not add_fallback_fonts(figure) and true_type else 3
    # matplotlib 3.11 splits a PDF's fonts by the setting for PostScript.
    mpl.rcParams.update({"pdf.fonttype": font_type, "ps.fonttype": font_type})
    figure.set_dpi(_DPI)
    if engine := figure.get_layout_engine():
        FigureCanvasAgg(figure)  # It keeps the sizes of texts once they are measured.
        _fix_labels(figure)
        engine.execute(figure)
        figure.set_layout_engine(None)
    files = {}
    for kind in kinds:
        figure.savefig(file := io.BytesIO(), format=kind, dpi=_DPI, **_OPTIONS[kind])
        files[kind] = _NOT_XML.sub(b"", file.getvalue()) if kind == "svg" else file.getvalue()
    return files


def save(figure: Figure, path: Path) -> Path:
    """Write one file, whose suffix names one of the formats."""
    kind = path.suffix[1:].lower()
    return write_file(path, rendered(figure, [kind], true_type=True)[kind])


def save_all(figure: Figure, folder: Path, name: str) -> list[Path]:
    """Write `name` in every format."""
    files = rendered(figure, true_type=True)
    return [write_file(folder / f"{name}.{kind}", content) for kind, content in files.items()]
