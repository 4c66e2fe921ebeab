"""A system at work: it runs the parts in order, adds up their money, and gathers what they say about a design."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from heatfront.models.arrays import Array, Columns, Design, Outputs, as_columns
from heatfront.models.climate.climate import HOURS, Climate, as_climate
from heatfront.models.contract.declarations import Output, Range, Value
from heatfront.models.contract.exhibits import Chart, Dimension, Drawing, Shape, Table
from heatfront.models.contract.ports import DEMAND
from heatfront.models.contract.product import SitedDesign
from heatfront.models.contract.system_part import BUILT, WEATHER, Link, Part
from heatfront.models.messages import Note, Quantity

RUNNING_COST = "running_cost"
_TOTALS = (
    Output("capital_cost", "EUR", "Cost to build all the parts, at the assumed prices", low=0, headline=True),
    Output("annual_cost", "EUR/yr", "Annualised capital plus running cost, less savings and sales", headline=True),
    Output("annual_capital", "EUR/yr", "Capital spread over the lifetime", low=0, label="Capital"),
    Output("annual_upkeep", "EUR/yr", "Maintenance", low=0, label="Upkeep"),
    Output("annual_carbon", "t/yr", "CO₂ equivalent of the energy that is bought, saved or sold", headline=True),
)
# The parts' duties are those of this climate only where a design comes without one, as outside a study.
_DEFAULT_CLIMATE = "kyiv"
# Of the energy diagram: from one part to the next, the width of a part, and the height of a row of arrows.
_PITCH, _BOX, _ROW = 100.0, 40.0, 28.0


class Assembly:
    """`parts` are in the order of the flow. `totals` names, for each total, the output of each part that adds to it."""

    def __init__(self, parts: Sequence[Part], links: Sequence[Link]) -> None:
        self.parts, self.flows = parts, [link for link in links if link.energy]
        self.totals: dict[str, dict[str, str]] = {total.name: {} for total in _TOTALS}
        for part in parts:
            for total, name in zip(self.totals.values(), part.totals, strict=True):
                total |= {part.name: name} if name in part.names else {}
        # A total of money that lacks a part with a cost would make that part free.
        costed = self.totals["capital_cost"].keys() | self.totals["annual_cost"].keys()
        for name in ("capital_cost", "annual_cost", "annual_capital"):
            needed = costed if name == "annual_cost" else self.totals["capital_cost"].keys()
            self.totals[name] = self.totals[name] if needed <= self.totals[name].keys() else {}
        self.totals = {name: terms for name, terms in self.totals.items() if terms}

    def outputs(self) -> tuple[Output, ...]:
        """The parts' lines add up to the system's totals, so that there is one bill."""
        declared = {output.name: output for part in self.parts for output in map(part.declared, part.outputs)}
        totals = {total.name: total for total in _TOTALS if total.name in self.totals}
        for total, terms in self.totals.items():
            for name in (f"{part}.{own}" for part, own in terms.items()):
                declared[name] = replace(declared[name], headline=False)
                lines = [line for line in declared.values() if line.part_of == name] or [declared[name]]
                if total in ("capital_cost", "annual_cost"):
                    declared |= {line.name: replace(line, part_of=total) for line in lines}
        for total in self.totals.keys() & {"annual_capital", "annual_upkeep"}:
            lines = [declared[f"{part}.{own}"] for part, own in self.totals[total].items()]
            if all(line.part_of == "annual_cost" for line in lines):
                declared |= {line.name: replace(line, part_of="") for line in lines}
                totals[total] = replace(totals[total], part_of="annual_cost")
        if {"annual_cost", "annual_capital"} <= totals.keys():
            totals[RUNNING_COST] = Output(RUNNING_COST, "EUR/yr", "Energy and upkeep, less savings and sales")
        flows = [
            Output(link.energy, "MWh/yr", f"Between {link.giver} and {link.taker}", label=_flow_label(link))
            for link in self.flows
        ]
        return (*totals.values(), *flows, *declared.values())

    def _run(self, columns: Columns, climate: Climate | None, count: int | None = None) -> dict[str, Outputs]:
        results: dict[str, Outputs] = {}
        for part in self.parts[:count]:
            results[part.name] = part.run(columns, results, climate)
        return results

    def compute(self, columns: Columns, climate: Climate | None) -> Outputs:
        results = self._run(columns, climate)
        outputs: dict[str, Any] = {}
        for part in self.parts:
            outputs |= part.reported(results[part.name])
        for total, terms in self.totals.items():
            outputs[total] = sum(results[part][name] for part, name in terms.items())
        if {"annual_cost", "annual_capital"} <= self.totals.keys():
            outputs[RUNNING_COST] = outputs["annual_cost"] - outputs["annual_capital"]
        for link in self.flows:
            outputs[link.energy] = results[link.giver][f"{link.out.name}.{link.out.energy}"].mean(axis=1) * HOURS / 1000
        for own in reversed([own for own in results.values() if "error" in own]):
            outputs["error"] = np.where(own["error"] != "", own["error"], outputs.get("error", ""))
        return outputs

    def _batch(self, design: Design) -> Outputs:
        """One design's inputs as a batch. Those that it lacks take their defaults."""
        inputs: dict[str, Any] = {}
        for part in reversed(self.parts):
            inputs |= part.outer_values(part.model.with_defaults(part.held | part.inner_values(design)))
        return as_columns(inputs)

    def _duty(self, place: int, inputs: Design, climate: Climate | None) -> dict[str, Any]:
        """A part's inputs, with None where it derives them, and with what the earlier parts bring it."""
        part, batch = self.parts[place], self._batch(inputs)
        columns, _ = part.columns(batch, self._run(batch, climate, place) if part.incoming else {})
        return _first_row(columns) | part.held | part.inner_values(inputs)

    def _designs(self, design: Design, climate: Climate | None) -> Iterator[tuple[Part, dict[str, Any]]]:
        """Each part that is built, with its inputs, its outputs and its ports' values."""
        results = self._run(self._batch(design), climate)
        for part in self.parts:
            own = _first_row(results[part.name])
            own |= {name: value for name, value in part.inner_values(design).items() if name not in part.linked}
            if own.get(BUILT) != "no":
                yield part, own

    def _climate_of(self, design: Design) -> Climate | None:
        if isinstance(design, SitedDesign) and design.climate:
            return design.climate
        return as_climate(_DEFAULT_CLIMATE) if any(part.model.uses_climate for part in self.parts) else None

    def ranges(self, inputs: Design) -> dict[str, Range | tuple[Value, ...]]:
        ranges: dict[str, Range | tuple[Value, ...]] = {}
        climate = self._climate_of(inputs)
        for place, part in enumerate(self.parts):
            own = part.product.ranges(self._duty(place, inputs, climate), climate)
            ranges |= part.outer_values({BUILT: ("yes", "no"), **own})
        return ranges

    def size_baseline(self, inputs: Design, climate: Climate | None, held: Collection[str] = ()) -> dict[str, Value]:
        """Each part's baseline, sized for the duty that the earlier parts' baselines bring."""
        baseline: dict[str, Value] = {}
        for place, part in enumerate(self.parts):
            if part.model.size_baseline:
                duty, own = self._duty(place, {**inputs, **baseline}, climate), part.inner_values(dict.fromkeys(held))
                baseline |= part.outer_values(part.product.size_baseline(duty, climate, list(own)))
        return baseline

    def unused(self, inputs: Design) -> dict[str, str]:
        reasons: dict[str, str] = {}
        for place, part in enumerate(self.parts):
            own = part.model.unused(self._duty(place, inputs, self._climate_of(inputs))) if part.model.unused else {}
            reasons |= {part.outer(name): reason for name, reason in own.items() if name not in part.shared}
        return reasons

    def not_needed(self, inputs: Design, climate: Climate) -> str:
        """The first part is what the others serve, so it decides."""
        return self.parts[0].product.not_needed(self._duty(0, inputs, climate), climate)

    def remarks(self, design: Design, climate: Climate | None) -> list[str]:
        absent = [part for part in self.parts if design.get(part.outer(BUILT)) == "no"]
        return [part.titled("It is not built.") for part in absent] + self.notes("remarks", design, climate)

    def notes(self, hook: str, design: Design, climate: Climate | None) -> list[str]:
        return [
            part.titled(note)
            for part, own in self._designs(design, climate)
            if (write := getattr(part.model, hook))
            for note in part.model.fill(write(own, climate), own)
        ]

    def series(self, design: Design, climate: Climate | None) -> dict[str, Array]:
        series = {part.outer(item.name): np.zeros(HOURS) for part in self.parts for item in part.series}
        for part, own in self._designs(design, climate):
            year = part.model.year(own, climate) if part.series else {}
            series |= {part.outer(item.name): year[item.name] for item in part.series}
        weather = [series.pop(part.outer(WEATHER)) for part in self.parts if part.outer(WEATHER) in series]
        return series | ({WEATHER: climate.hourly if climate else weather[0]} if weather else {})

    def details(self, design: Design, climate: Climate | None) -> list[Table | Chart]:
        exhibits: list[Table | Chart] = [self._cost_table(design)] if self.totals else []
        if flows := tuple((_flow_label(link), design[link.energy]) for link in self.flows):
            exhibits.append(Table("Energy between the parts", (("Flow", ""), ("Energy", "MWh/yr")), flows))
        for part, own in self._designs(design, climate):
            for item in part.product.details(own, climate):
                if isinstance(item, Table):
                    exhibits.append(replace(item, title=part.titled(item.title), note=part.text(item.note)))
                else:
                    exhibits.append(replace(item, name=f"{part.name}-{item.name}"))
        return exhibits

    def _cost_table(self, design: Design) -> Table:
        totals = [total for total in _TOTALS if total.headline and total.name in self.totals]

        def cell(part: Part, total: Output) -> float | None:
            name = self.totals[total.name].get(part.name)
            return design[part.outer(name)] if name else None

        rows = [(part.title, *(cell(part, total) for total in totals)) for part in self.parts]
        rows.append(("All", *(design[total.name] for total in totals)))
        columns = (("Part", ""), *((total.label, total.unit) for total in totals))
        return Table("Costs by part", columns, tuple(rows), "What one part gives to another has no price.")

    def drawings(self, design: Design) -> list[Drawing]:
        drawings = [self._energy_diagram(design)] if self.flows else []
        climate = self._climate_of(design)
        for part, own in self._designs(design, climate):
            views = part.product.drawings(own | part.inner_values(design), climate)
            drawings += [replace(view, title=part.titled(view.title)) for view in views]
        return drawings

    def _energy_diagram(self, design: Design) -> Drawing:
        """A column for each part, and between them an arrow for each flow, as thick as its year's energy."""
        places = {part.name: _PITCH * place for place, part in enumerate(self.parts)}
        most = max(1e-9, *(design[link.energy] for link in self.flows))
        rows: list[float] = []  # Where the last arrow of each row ends.
        arrows, texts = [], []
        for link in self.flows:
            start, end = (places[name] for name in _ends(link))
            row = next((row for row, taken in enumerate(rows) if taken <= min(start, end)), len(rows))
            rows[row : row + 1] = [max(start, end)]
            side, half = float(np.sign(end - start)), 0.2 + 5 * design[link.energy] / most
            start, end, y = start + side * _BOX / 2, end - side * _BOX / 2, -9 - _ROW * row
            edge = ((start, half), (end - 5 * side, half), (end - 5 * side, half + 1.5))
            outline = (*((x, y + up) for x, up in edge), (end, y), *((x, y - up) for x, up in reversed(edge)))
            arrows.append(Shape(_carried(link), "hot", outline))
            text = Note("{}", Quantity(design[link.energy], "MWh/yr"))
            texts.append(Dimension((start, y - half - 4), (start + side * (_PITCH - _BOX), y - half - 4), text))
        height = _ROW * len(rows)
        boxes = [Shape.box("Parts", "air", x - _BOX / 2, -height, _BOX, height) for x in places.values()]
        for part in self.parts:
            texts.append(Dimension((places[part.name] - _BOX / 2, 3), (places[part.name] + _BOX / 2, 3), part.title))
        return Drawing("The year's energy between the parts", "", (*boxes, *arrows), tuple(texts))


def _carried(link: Link) -> str:
    return "Heat" if link.out.energy == DEMAND else link.out.kind.capitalize()


def _ends(link: Link) -> tuple[str, str]:
    """The parts from which and to which the energy flows."""
    return (link.taker, link.giver) if link.out.energy == DEMAND else (link.giver, link.taker)


def _flow_label(link: Link) -> str:
    start, end = (name.replace("_", " ") for name in _ends(link))
    return f"{_carried(link)} from {start} to {end}"


def _first_row(columns: Mapping[str, Any]) -> dict[str, Any]:
    """A batch of one as a design. Daily values stay a batch."""
    return {name: values if values.ndim == 2 else values.tolist()[0] for name, values in columns.items()}
