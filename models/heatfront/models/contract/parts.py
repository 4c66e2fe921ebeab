"""The kinds of part that a product buys, with the words and units in which merchants list them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from heatfront.models.arrays import Design

PRICE = r"(unit |net |list |trade |your |our )?(price|cost)( net| each)?|(netto|listen|einzel)?preis|prix|ціна|цена"
THICKNESS = r"(insulation |nominal |wall )?thick(ness)?|(dämm)?(dicke|stärke)|épaisseur|товщина|толщина"
CONDUCTIVITY = r"(declared |thermal )*(conductivity|(lambda|λ|k)[ -]?(d|value|wert)?)|wärmeleitfähigkeit"


@dataclass(frozen=True)
class Basis:
    """A way in which the trade writes a unit, such as a price by the m² where the input is by the m³.

    Attributes:
        pattern: A regular expression that is sought in the unit, in any letter case.
        replacement: What takes its place, so that the unit fits the input.
        amount: `amount(row)` divides the value: the m³ in one m², say. A row has the inputs that the part sets.
        implied: A pattern of the units that may be on this basis without saying so.
        name: What messages call an implied basis.
    """

    pattern: str
    replacement: str = ""
    amount: Callable[[Design], float] | None = None
    implied: str = ""
    name: str = ""


@dataclass(frozen=True)
class Column:
    """One column of a merchant's list.

    Attributes:
        input: The input that it sets.
        words: A regular expression for its header, in lower case and without the unit.
        bases: Other ways of writing its unit.
        usual: The range of real values. It settles an implied basis, and a value between 0 and the range is refused.
        site: For a size that the part must fit: `site(inputs)` gives the study's own. Parts of another size are
            left out, and the input is not set.
    """

    input: str
    words: str
    bases: tuple[Basis, ...] = ()
    usual: tuple[float, float] | None = None
    site: Callable[[Design], float] | None = None


@dataclass(frozen=True)
class PartKind:
    """A kind of part, or a listing's kind of row if `name` is the listing's key.

    Attributes:
        name: What the trade calls it.
        columns: What its lists hold. A column comes after those that its bases need.
        words: A regular expression that tells this kind from the name of a catalogue or of its file.
    """

    name: str
    columns: tuple[Column, ...]
    words: str = ""

    def column(self, name: str) -> Column | None:
        """The column that sets this input, if there is one."""
        return next((column for column in self.columns if column.input == name), None)


def board(thickness: str, conductivity: str, price: str, words: str = "") -> PartKind:
    """Insulation boards, which set these three inputs. Their price may be by the m²."""
    by_area = Basis(r"/ ?(m[2²]|sq\.? ?m)$", "/m³", partial(_depth, thickness, 1000))
    by_square_foot = Basis(r"/ ?(ft[2²]|sq\.? ?ft|sf)$", "/ft³", partial(_depth, thickness, 304.8))
    columns = (
        Column(thickness, THICKNESS),
        Column(conductivity, CONDUCTIVITY),
        Column(price, PRICE, (by_area, by_square_foot)),
    )
    return PartKind("board", columns, words)


def _depth(thickness: str, millimetres: float, row: Design) -> float:
    return float(row[thickness] / millimetres)
