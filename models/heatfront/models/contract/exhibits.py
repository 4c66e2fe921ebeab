"""What a product shows beside its numbers, as plain data: drawings, charts and comparisons with outside values."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from heatfront.models.arrays import Array
from heatfront.models.messages import Kind, Message

Point = tuple[float, float]
Gap = tuple[float, float]
Look = Literal["insulation", "solid", "metal", "fluid", "hot", "air", "ground"]


@dataclass(frozen=True)
class Shape:
    """A filled polygon of a `Drawing`.

    Attributes:
        label: Its entry in the legend, which shapes with one label share.
        look: How it is filled: "insulation", "solid", "metal", "fluid", "hot", "air" or "ground".
        outline: Its corners, as (x, y).

    Examples:
        >>> Shape.box("Brick", "solid", 0, 0, 240, 70).outline
        ((0, 0), (240, 0), (240, 70), (0, 70))
    """

    label: str
    look: Look
    outline: tuple[Point, ...]

    @classmethod
    def box(cls, label: str, look: Look, x: float, y: float, width: float, height: float) -> "Shape":
        """The rectangle of that `width` and `height` whose lower left corner is at `x`, `y`."""
        return cls(label, look, ((x, y), (x + width, y), (x + width, y + height), (x, y + height)))

    @classmethod
    def disc(cls, label: str, look: Look, x: float, y: float, diameter: float) -> "Shape":
        """The circle of that `diameter` whose centre is at `x`, `y`."""
        angles = [2 * math.pi * corner / 36 for corner in range(36)]
        return cls(label, look, tuple((x + diameter / 2 * math.cos(a), y + diameter / 2 * math.sin(a)) for a in angles))


@dataclass(frozen=True)
class Dimension:
    """A dimension line of a `Drawing`.

    Attributes:
        start: One end, as (x, y).
        end: The other end.
        text: What is written on it. A `Note` is shown in the reader's units.

    Examples:
        >>> Dimension((0, -10), (240, -10), "240 mm").text
        '240 mm'
    """

    start: Point
    end: Point
    text: Message


@dataclass(frozen=True)
class Drawing:
    """One view of a design, to scale, as `Model.drawings` returns it.

    Attributes:
        title: What the view shows.
        unit: The unit of all coordinates; y points upwards.
        shapes: Its polygons; later ones cover earlier ones.
        dimensions: Its dimension lines.

    Examples:
        >>> Drawing("Section", "mm", (Shape.box("Brick", "solid", 0, 0, 240, 70),)).shapes[0].label
        'Brick'
    """

    title: str
    unit: str
    shapes: tuple[Shape, ...]
    dimensions: tuple[Dimension, ...] = ()


@dataclass(frozen=True, eq=False)
class Curve:
    """A line of a `Chart`.

    Attributes:
        label: Its entry in the legend. Curves with one label share a colour.
        x: Its points along the horizontal axis.
        y: Its value at each.
        dashed: Marks an extrapolation.

    Examples:
        >>> import numpy as np
        >>> Curve("Basalt fibre", np.array([25.0, 300.0]), np.array([0.04, 0.08])).dashed
        False
    """

    label: str
    x: Array
    y: Array
    dashed: bool = False


@dataclass(frozen=True)
class Chart:
    """A figure that belongs to the product and not to a design, as `Model.charts` returns it.

    Attributes:
        name: Becomes the file's name.
        x_label: The horizontal axis.
        y_label: The vertical axis.
        curves: Its lines.
        units: The units of x and y, which are converted for the reader and added to the labels.

    Examples:
        >>> from heatfront.models import product
        >>> [chart.name for chart in product("heater-wall").charts()]
        ['conductivity', 'diffusivity']
    """

    name: str
    x_label: str
    y_label: str
    curves: tuple[Curve, ...]
    units: tuple[str, str] = ("", "")


@dataclass(frozen=True)
class Table:
    """A table of a data sheet. Its numbers are shown in the study's units and currency.

    Attributes:
        title: Heads it.
        columns: Each column's label and unit. The first column names the rows.
        rows: Numbers in those units, text, or None for a blank.
        note: Goes under it.
        kinds: What each column measures, as for an `Input`, if any needs it.

    Examples:
        >>> Table("Bill", (("Band", ""), ("Cost", "EUR/yr")), (("Night", 410.0),)).rows[0]
        ('Night', 410.0)
    """

    title: Message
    columns: tuple[tuple[str, str], ...]
    rows: tuple[tuple[float | Message | None, ...], ...]
    note: Message = ""
    kinds: tuple[Kind, ...] = ()

    def __post_init__(self) -> None:
        rows = ([cell if isinstance(cell, str | None) else float(cell) for cell in row] for row in self.rows)
        object.__setattr__(self, "rows", tuple(map(tuple, rows)))


@dataclass(frozen=True)
class Reference:
    """A published value beside ours, as `Model.references` returns it.

    A value that is not reproduced needs an `erratum` or a `reason`, and an `expected_gap` that holds it. Otherwise its
    verdict is "unexplained", and `heatfront validate` fails.

    Attributes:
        source: Who published it.
        quantity: What is compared.
        unit: Of both values, the tolerance and the gap.
        published: The source's value.
        computed: The model's value.
        tolerance: The largest difference that counts as reproduced, from the precision of the source.
        kind: Whether the outside value was measured, is a maker's figure, or was computed by a formula or a program.
        erratum: What is wrong in the source.
        reason: Why ours differs from a sound source.
        expected_gap: The least and the most of `computed - published` that the erratum or the reason accounts for.

    Examples:
        >>> why = {"reason": "The book uses another correlation.", "expected_gap": (5, 8)}
        >>> [Reference("Book", "Duty", "W", 100, ours, 0.5, **why).verdict for ours in (100.2, 106, 120)]
        ['reproduced', 'differs', 'unexplained']
    """

    source: str
    quantity: str
    unit: str
    published: float
    computed: float
    tolerance: float
    _: KW_ONLY
    kind: Literal["measured", "makers", "computed"] = "computed"
    erratum: str = ""
    reason: str = ""
    expected_gap: Gap | None = None

    @property
    def verdict(self) -> Literal["reproduced", "source in error", "differs", "unexplained"]:
        """Whether the value is reproduced, and if not, whether its gap is both explained and as large as expected."""
        gap = self.computed - self.published
        if abs(gap) <= self.tolerance:
            return "reproduced"
        if self.expected_gap is None or not self.expected_gap[0] <= gap <= self.expected_gap[1]:
            return "unexplained"
        if self.erratum:
            return "source in error"
        return "differs" if self.reason else "unexplained"


def percent_of(published: float, low: float, high: float) -> Gap:
    """The gap of a value that is expected from `low` to `high` percent off the published one."""
    ends = published * low / 100, published * high / 100
    return min(ends), max(ends)
