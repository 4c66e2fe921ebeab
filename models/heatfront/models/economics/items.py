"""Cost items. Each is declared once, and gives its price inputs, its line of the bill, its renewal and its carbon."""

from collections.abc import Collection, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property, partial, reduce
from operator import add
from typing import Any

import numpy as np

from heatfront.models.arrays import Array, Columns
from heatfront.models.contract.declarations import Input, Output, When, conditions, grouped, holds
from heatfront.models.economics.carbon import CARBON_PRICE
from heatfront.models.economics.costs import capital_recovery_factor

__all__ = ["Charge", "CostItem", "Costs"]


@dataclass(frozen=True)
class Charge:
    """One term of a cost: `price × reference × (quantity / reference)^exponent`.

    Attributes:
        price: The price's input, or the name of a column that the model calculates.
        quantity: The name of the column that says how much is bought; none for a price that is paid once.
        exponent: The power of its size that the cost follows. It is below 1 where there is an economy of scale.
        reference: The quantity at which the price holds as it stands.
        carbon: For energy in kWh/yr: the input that gives its emissions [kg/kWh].

    Examples:
        >>> from heatfront.models.economics.costs import price
        >>> engine = Charge(price("engine_price", "EUR/kW", 1000, "Engine"), "power", exponent=0.5, reference=100)
        >>> float(engine.cost({"engine_price": 1000, "power": 400}))
        200000.0
    """

    price: Input | str
    quantity: str = ""
    _: KW_ONLY
    exponent: float = 1.0
    reference: float = 1.0
    carbon: Input | None = None

    def cost(self, columns: Mapping[str, Any]) -> Any:
        """Calculate the charge [EUR or EUR/yr] from the columns that hold its price and its quantity."""
        amount = columns[self.quantity] if self.quantity else 1.0
        if self.exponent != 1:
            amount = self.reference * (amount / self.reference) ** self.exponent
        return columns[self.price if isinstance(self.price, str) else self.price.name] * amount


@dataclass(frozen=True)
class CostItem:
    """One line of the bill of materials, or of the yearly costs.

    Attributes:
        name: The name of its output.
        meaning: A phrase for help and data sheets.
        charges: The terms that add up to it.
        yearly: Whether it is paid every year, and not once.
        credit: Whether it is sold or saved. Its cost and its carbon are then negative.
        when: Where it is bought. Elsewhere it costs nothing, and it is not shown, nor are prices that only it uses.
        life: The name of the column that gives its life [yr], if that can be shorter than the product's.
        renewal: The name of the output that holds the yearly cost of renewing it.
        quote: An input that replaces the estimate where it is above zero.
        quantity: The input or output that the bill of materials shows beside it.
        label: Its name in figures and tables.

    Examples:
        >>> from heatfront.models.economics.costs import price
        >>> CostItem("board_cost", "Boards", (Charge(price("board_price", "EUR/m³", 150, "Boards"), "volume"),)).name
        'board_cost'
    """

    name: str
    meaning: str
    charges: tuple[Charge, ...]
    _: KW_ONLY
    yearly: bool = False
    credit: bool = False
    when: When | tuple[When, ...] = ()
    life: str = ""
    renewal: str = "renewal_cost"
    quote: Input | None = None
    quantity: str = ""
    label: str = ""

    @property
    def inputs(self) -> list[Input]:
        """Its prices, its carbon factors and its quotation."""
        declared = [*(item for charge in self.charges for item in (charge.price, charge.carbon)), self.quote]
        return [item for item in declared if isinstance(item, Input)]

    @property
    def output(self) -> Output:
        """Its line."""
        unit, total = ("EUR/yr", "annual_cost") if self.yearly else ("EUR", "capital_cost")
        line = Output(self.name, unit, self.meaning, part_of=total, quantity=self.quantity, label=self.label)
        return replace(line, when=self.when, low=-np.inf if self.yearly else 0)


@dataclass(frozen=True)
class Costs:
    """A product's cost items, with the totals that all products share.

    Attributes:
        items: The lines of its bill of materials and of its yearly costs.
        interest: The default real interest [%].
        lifetime: The default years over which capital is repaid.
        upkeep: The default yearly maintenance [% of the capital cost].

    Examples:
        >>> import numpy as np
        >>> from heatfront.models.economics.costs import price
        >>> by_volume = Charge(price("board_price", "EUR/m³", 150, "Boards"), "volume")
        >>> costs = Costs((CostItem("board_cost", "Boards", (by_volume,)),), interest=0, lifetime=10, upkeep=0)
        >>> defaults = {declared.name: np.array([declared.default]) for declared in costs.inputs}
        >>> costs.compute(defaults | {"volume": np.array([2.0])})["annual_cost"].round(6).tolist()
        [30.0]
    """

    items: tuple[CostItem, ...]
    _: KW_ONLY
    interest: float
    lifetime: float
    upkeep: float

    @cached_property
    def inputs(self) -> tuple[Input, ...]:
        """The prices, the carbon factors and the terms of finance. A price takes the conditions of its items."""
        users: dict[Input, list[CostItem]] = {}
        for item in self.items:
            for declared in item.inputs:
                users.setdefault(declared, []).append(item)
        prices = []
        for declared, (first, *others) in users.items():
            shared = [when for when in conditions(first.when) if all(when in conditions(item.when) for item in others)]
            prices.append(replace(declared, when=(*shared, *conditions(declared.when))))
        upkeep = "Yearly maintenance, as a share of the capital cost"
        finance = (
            Input("interest_rate", "%", self.interest, "Real interest on capital", low=0, high=50, spread=(0.6, 1.4)),
            Input("lifetime", "yr", self.lifetime, "Years over which capital is repaid", low=1, high=100),
            Input("upkeep", "%", self.upkeep, upkeep, low=0, high=30, spread=(0.5, 1.5)),
        )
        return grouped({"Prices and carbon": (*prices, CARBON_PRICE), "Interest, life and upkeep": finance})

    @cached_property
    def outputs(self) -> tuple[Output, ...]:
        """The totals, and a line for each item and each renewal."""
        renewals = dict.fromkeys(item.renewal for item in self.items if item.life)
        meaning = "Renewing the parts that wear out sooner than the rest"
        lines = [_yearly(name, meaning=meaning, low=0) for name in renewals]
        return (*_TOTALS, *(item.output for item in self.items), *lines, *_LAST_LINES)

    def compute(self, columns: Columns, *, without: Collection[str] = ()) -> dict[str, Array]:
        """Calculate every one of `outputs`.

        Args:
            columns: The model's inputs, and the quantities that the charges name.
            without: The items that another part of a system bears. They cost nothing here.

        Returns:
            The costs [EUR, EUR/yr] and the carbon [t/yr], by name.
        """
        interest = columns["interest_rate"] / 100
        repayment = capital_recovery_factor(interest, columns["lifetime"])
        lines: dict[str, Array] = dict(zip(self._lines, np.zeros((len(self._lines), *repayment.shape)), strict=True))
        capital = running = carbon = np.zeros(repayment.shape)
        for item in self.items:
            bought = item.name not in without and holds(item.when, columns)
            if not np.count_nonzero(bought):
                continue
            cost = reduce(add, [charge.cost(columns) for charge in item.charges])
            if item.quote:
                cost = np.where(columns[item.quote.name] > 0, columns[item.quote.name], cost)
            factor = -1.0 * bought if item.credit else bought
            cost = lines[item.name] = lines[item.name] + factor * cost
            capital, running = (capital, running + cost) if item.yearly else (capital + cost, running)
            if item.life:
                # The first one is in the capital already, which is repaid more slowly.
                renewal = cost * np.maximum(capital_recovery_factor(interest, columns[item.life]) - repayment, 0)
                lines[item.renewal], running = lines[item.renewal] + renewal, running + renewal
            for charge in item.charges:
                if charge.carbon:
                    carbon = carbon + factor * columns[charge.quantity] * columns[charge.carbon.name] / 1000
        lines["annual_upkeep"] = upkeep = capital * columns["upkeep"] / 100
        lines["carbon_cost"] = carbon_cost = 0.0 + carbon * columns["carbon_price"]
        totals = {"capital_cost": capital, "annual_capital": capital * repayment, "annual_carbon": carbon}
        return lines | totals | {"annual_cost": totals["annual_capital"] + running + upkeep + carbon_cost}

    @cached_property
    def _lines(self) -> list[str]:
        return [name for item in self.items for name in (item.name, *([item.renewal] if item.life else []))]


_yearly = partial(Output, unit="EUR/yr", part_of="annual_cost")
_TOTALS = (
    Output("capital_cost", "EUR", "Cost to build, at the assumed prices", low=0, headline=True),
    Output("annual_cost", "EUR/yr", "Annualised capital plus running cost, less savings", headline=True),
    Output("annual_carbon", "t/yr", "CO₂ equivalent of the energy that is bought, saved or sold", headline=True),
    _yearly("annual_capital", meaning="Capital spread over the lifetime", low=0, label="Capital"),
)
_LAST_LINES = (
    _yearly("annual_upkeep", meaning="Maintenance", low=0, label="Upkeep"),
    _yearly("carbon_cost", meaning="The carbon at its price", when=When("carbon_price", ">", 0, "carbon has no price")),
)
