"""The look that all figures share.

Draw under `@styled()` on a `new_figure()`, or under `@in_users_style()` on a user's own axes. In both, text is never
read as mathematics, so a user's `$a_b$` stays as typed.
"""

import math
import textwrap
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D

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

LETTER_WIDTH = 0.56
"""Of an average letter, as a share of the font's size."""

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
    "axes.labelcolor": INK,
    "axes.linewidth": 0.7,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "grid.color": RULE,
    "grid.linewidth": 0.6,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "figure.titlesize": 12,
    "figure.constrained_layout.h_pad": 0.06,
    "figure.constrained_layout.w_pad": 0.06,
    # The size of a panel decides its ticks, so it must be about right before the layout is worked out.
    "figure.subplot.left": 0.1,
    "figure.subplot.right": 0.98,
    "figure.subplot.top": 0.92,
    "svg.fonttype": "none",
    "svg.hashsalt": "heatfront",
}
# rcParams are global, so two threads must not swap them at once.
_LOCK = threading.RLock()


@contextmanager
def _under(settings: dict[Any, Any]) -> Iterator[None]:
    with _LOCK, mpl.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


styled = partial(_under, _SETTINGS)
in_users_style = partial(_under, _PLAIN_TEXT)


def ink() -> Any:
    """The colour of text in the style in use."""
    return mpl.rcParams["text.color"]


def paper() -> Any:
    return mpl.rcParams["axes.facecolor"]


def new_figure(width: float = WIDTH, height: float = 4.4, title: str = "") -> Figure:
    """A figure, sized in inches, that pyplot knows nothing of."""
    figure = Figure(figsize=(width, height), layout="constrained")
    if title:
        # Not in bold, as each further font costs a PDF more than all its strokes.
        figure.suptitle(wrapped(title, int(10 * width)), x=0.012, ha="left")
    return figure


def wrapped(text: str, width: int, lines: int | None = None) -> str:
    return "\n".join(textwrap.wrap(text, width, max_lines=lines, placeholder="…"))


def symbol(marker: str = "", **look: Any) -> Line2D:
    """For a legend. With no marker and no `linestyle`, its entry is words alone."""
    return Line2D([], [], marker=marker, **{"color": ink(), "linestyle": "", "markersize": 4.5} | look)


def set_legend(owner: Axes | Figure, entries: Mapping[str, Artist], width: float = 0, **options: Any) -> None:
    """In as many columns as fit in `width` points. A figure's legend goes below its panels, across the page."""
    if not entries:
        return
    if isinstance(owner, Figure) and "loc" not in options:
        width, options["loc"] = owner.get_figwidth() * POINTS_PER_INCH, "outside lower left"
    labels = [wrapped(label, 52) for label in entries]
    size = FontProperties(size=mpl.rcParams["legend.fontsize"]).get_size_in_points()
    spacing: dict[str, Any] = {"handlelength": 1.6, "handletextpad": 0.5, "columnspacing": 1.2}
    needs = [sum(spacing.values()) + LETTER_WIDTH * max(map(len, label.split("\n"))) for label in labels]
    widths = {count: size * sum(map(max, np.array_split(needs, count))) for count in range(1, len(needs) + 1)}
    rows = math.ceil(len(labels) / max((count for count in widths if widths[count] <= width), default=1))
    options = {"ncols": math.ceil(len(labels) / rows)} | spacing | options
    legend = owner.legend(list(entries.values()), ["-"] * len(labels), **options)
    # The labels are set afterwards, as matplotlib hides any that start with an underscore.
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    if isinstance(owner, Figure) and width:
        # A long legend lengthens the page, and does not squeeze the panels.
        lines = rows * max(label.count("\n") + 1 for label in labels)
        owner.set_figheight(owner.get_figheight() + 0.13 * max(lines - 2, 0))


def add_colour_bar(ramp: ScalarMappable, owner: Axes | Figure, label: str = "") -> Axes:
    axes = list(owner.axes) if isinstance(owner, Figure) else [owner]
    bar = owner.figure.colorbar(ramp, ax=axes, aspect=32, pad=0.02, fraction=0.05)
    bar.set_label(label, parse_math=False)
    bar.ax.spines["outline"].set_visible(False)
    return bar.ax
