"""Insulation materials."""

from dataclasses import dataclass

from heatfront.models.arrays import Array


@dataclass(frozen=True, kw_only=True)
class Insulation:
    """`coefficients` give `k = c0 + c1 t + c2 t²` [W/(m K)] at t [°C]; `price` [EUR/m³] is an assumption."""

    label: str
    coefficients: tuple[float, float, float]
    price: float
    source: str

    def conductivity(self, temperature: Array) -> Array:
        c0, c1, c2 = self.coefficients
        return c0 + temperature * (c1 + temperature * c2)
