"""The look that all figures share, and saving them.

Draw inside `with styled():` (or under `@styled()`), on `new_figure()` or `axes_or_new(ax)`. There, text is never read
as mathematics, so a user's `$a_b$` stays as typed.
"""

import os
import textwrap
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from heatfront.models import InputError
from heatfront.studies.files import whole_file

FORMATS = ("png", "svg", "pdf")
WIDTH = 7.2
INK = "#1f2933"
MUTED = "#66727f"
RULE = "#e3e7eb"
PALETTE = ("#1f66ac", "#d1542b", "#2a9174", "#8459a8", "#c9971c", "#4aa8d0", "#c2558c", "#5c6773")
BLUE, RED = PALETTE[:2]
# No pale middle, which would vanish on white paper.
COLD_TO_WARM = LinearSegmentedColormap.from_list(
    "cold_to_warm", ["#27348b", "#2b7bba", "#2fa79b", "#d9a21b", "#e2672a", "#a81c2c"]
)

_SETTINGS: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 9,
    "text.color": INK,
    "text.parse_math": False,
    "text.usetex": False,
    "axes.edgecolor": MUTED,
    "axes.facecolor": "white",
    "axes.labelcolor": INK,
    "axes.labelsize": 9,
    "axes.linewidth": 0.7,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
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
    "figure.titlesize": 10.5,
    "savefig.bbox": "standard",
    "svg.fonttype": "none",
    "svg.hashsalt": "heatfront",
    "pdf.fonttype": 42,
}
_UNDATED: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
# rcParams are global, so two threads must not swap them at once.
_LOCK = threading.RLock()


@contextmanager
def styled() -> Iterator[None]:
    """Our settings, with the user's own restored afterwards."""
    with _LOCK, mpl.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def new_figure(width: float = WIDTH, height: float = 4.4) -> Figure:
    """A figure, sized in inches, that pyplot knows nothing of."""
    return Figure(figsize=(width, height), layout="constrained")


def axes_or_new(ax: Axes | None, width: float = WIDTH, height: float = 4.4) -> Axes:
    return new_figure(width, height).add_subplot() if ax is None else ax


def wrapped(text: str, width: int) -> str:
    return "\n".join(textwrap.wrap(text, width))


@styled()
def save(figure: Figure, path: str | os.PathLike[str]) -> Path:
    """Write one file, whose suffix names its format. The same figure gives the same bytes."""
    path = Path(path)
    kind = path.suffix[1:].lower()
    if kind not in FORMATS:
        raise InputError(f"A figure cannot be saved as {path.name}. End the name in .png, .svg or .pdf.")
    with whole_file(path) as partial:
        figure.savefig(partial, format=kind, dpi=170, metadata=_UNDATED[kind])
    return path


def save_all(figure: Figure, folder: Path, name: str) -> list[Path]:
    """Write `name` in every format."""
    return [save(figure, folder / f"{name}.{kind}") for kind in FORMATS]
