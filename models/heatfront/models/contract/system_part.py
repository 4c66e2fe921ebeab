"""One part of a system: its model's declarations under the system's names, less what its connections settle."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import or_
from typing import Any, TypeVar

import numpy as np

from heatfront.models.arrays import Columns, Design, Outputs
from heatfront.models.climate.climate import DAYS, Climate
from heatfront.models.contract.declarations import (
    NOTHING,
    Caution,
    Declaration,
    Declared,
    Input,
    Job,
    Limit,
    Output,
    Series,
    Value,
    When,
    conditions,
    matches,
)
from heatfront.models.contract.function import batch_of, rows_of, shaped
from heatfront.models.contract.model import Model
from heatfront.models.contract.parts import Column, PartKind
from heatfront.models.contract.ports import DEMAND, POWER, Port
from heatfront.models.contract.product import Product
from heatfront.models.messages import Name, Note, joined, with_parts

T = TypeVar("T")
BUILT, LEFT_OUT, WEATHER = "built", "left_out", "outdoor_temperature"
_BUILT = Input(BUILT, "", "yes", "Whether this part is built at all", choices=("yes", "no"), role="hardware")
_LEFT_OUT = Output(LEFT_OUT, "", "1 if it is not built", low=0, high=1, when=When(BUILT, "==", "no", "it is built"))


@dataclass(frozen=True)
class Link:
    """A connection from the outgoing port of the part `giver` to the incoming port of the part `taker`."""

    giver: str
    out: Port
    taker: str
    into: Port

    @property
    def source(self) -> str:
        return f"{self.giver}.{self.out.name}"

    @property
    def energy(self) -> str:
        """The name of the output that holds its year's energy, or "" if it carries none."""
        return self.out.energy and f"{self.source}_energy"


class Part:
    """`model` has what its ports add. A part whose baseline is to build nothing is `optional`, and may be left out.

    `held` are the values of the inputs that the system does not offer, and `linked` the inputs that ports set.
    """

    def __init__(self, name: str, model: Model, links: Sequence[Link], shared: Collection[str]) -> None:
        self.name, self.title, self.shared = name, name.replace("_", " ").capitalize(), tuple(shared)
        self.optional = model.baseline == NOTHING
        self.outgoing = [link.out for link in links if link.giver == name]
        self.incoming: dict[str, list[Link]] = {}
        for link in (link for link in links if link.taker == name):
            self.incoming.setdefault(link.into.name, []).append(link)
        self.ports = [*self.outgoing, *(first.into for first, *_ in self.incoming.values())]
        self.model = self._extended(model)
        self.product = Product(self.model)
        money = model.economics
        self.totals = money.capital, money.annual_cost, money.annual_capital, money.upkeep, "annual_carbon"
        self.linked = {
            target: (port, value)
            for port, sources in self.incoming.items()
            for target, value in sources[0].into.sets.items()
            if all(value in link.out.values for link in sources)
        }
        self._replaced = {name for port in self.ports for name in port.replaces}
        self.held = self._held_inputs()
        self.inputs = [item for item in self.model.inputs if item.name not in (*self.held, *self.linked)]
        self.outputs = self._outputs()
        self.series = [item for item in self.model.series_outputs if self._applies(item)]
        self.cautions = [item for item in self.model.cautions if item.name not in self._replaced]
        self._offered = {item.name: self.outer(item.name) for item in self.inputs}
        self.names = {*self._offered, *(item.name for item in self.outputs)}
        reported = [*(item.name for item in self.outputs), *(item.name for item in self.cautions)]
        self._reported = {self.outer(name): ".".join(self.linked.get(name, [name])) for name in reported}

    def _extended(self, model: Model) -> Model:
        added = [item for port in self.ports for item in port.adds] + ([_BUILT, _LEFT_OUT] if self.optional else [])

        def of(kind: type[T]) -> tuple[T, ...]:
            return tuple(item for item in added if isinstance(item, kind))

        inputs = {item.name for item in model.inputs}
        outputs = model.outputs or [Output(name, unit) for name, unit in model.units.items() if name not in inputs]
        return replace(
            model,
            inputs=(*of(Input), *model.inputs),
            outputs=(*outputs, *of(Output)),
            series_outputs=(*model.series_outputs, *of(Series)),
            limits=(*model.limits, *of(Limit)),
        )

    def _held_inputs(self) -> dict[str, Value | None]:
        """What the ports settle, and then at their defaults the inputs that this leaves without a part to play."""
        inputs = {item.name: item for item in self.model.inputs}
        implied = (item for sources in self.incoming.values() for link in sources for item in link.out.implies.items())
        self.held = {name: value for name, value in implied if name in inputs}
        self.held |= {name: value for port in self.ports for name, value in port.holds.items()}
        defaults = self.model.with_defaults(self.held)
        while idle := [name for name, item in inputs.items() if name not in self.held and not self._applies(item)]:
            self.held |= {name: defaults[name] for name in idle}
        return self.held

    def _outputs(self) -> list[Output]:
        own = {item.name for item in self.inputs} & set(self.model.derived)
        outputs = {item.name: item for item in self.model.outputs if item.name in own or self._applies(item)}
        for name, (port, _) in self.linked.items():
            item, source = self.model.input(name), self.incoming[port][0].source
            headline = name in outputs and outputs[name].headline
            outputs[name] = Output(
                name, item.unit, f"From {source}", label=item.label, kind=item.kind, headline=headline
            )
            meaning = f"How far the values from {source} lie outside this part's limits"
            outputs[f"{port}_misfit"] = Output(f"{port}_misfit", "", meaning, low=0, high=1)
        return [item for name, item in outputs.items() if name not in self.shared]

    def _applies(self, declared: Declaration) -> bool:
        return declared.name not in self._replaced and self._conditions(declared) is not None

    def _conditions(self, declared: Declaration | Limit) -> list[When] | None:
        """Its conditions that the system's inputs decide, under their names; None if one can never hold."""
        remaining = []
        for condition in conditions(declared.when):
            options = condition.options
            if any(when.name in self.linked or (when.name in self.held and when.holds(self.held)) for when in options):
                continue
            options = [replace(when, name=self.outer(when.name)) for when in options if when.name not in self.held]
            if not options:
                return None
            remaining.append(replace(reduce(or_, options), reason=condition.reason))
        return remaining

    def outer(self, name: str) -> str:
        """The system's name for one of the model's."""
        return name if not name or name in self.shared else f"{self.name}.{name}"

    def outer_values(self, values: Mapping[str, T]) -> dict[str, T]:
        """Those of these inputs that the system offers, under its names."""
        return {self.outer(name): value for name, value in values.items() if name in self._offered}

    def inner_values(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The part's own among a system's values, under the model's names."""
        return {name: values[self.outer(name)] for name in self.names if self.outer(name) in values}

    def text(self, text: str) -> str:
        """A note with the system's names in it."""
        return with_parts(text, lambda part: Name(self.outer(part.name)) if isinstance(part, Name) else part)

    def titled(self, text: str) -> str:
        return f"{self.title}: " + self.text(text) if text else ""

    def declared(self, item: Declared) -> Declared:
        """An input, an output or a series as the system declares it."""
        when = self._conditions(item) or () if item.name in (BUILT, LEFT_OUT) else self._shown_when(item)
        label = item.label if item.label[1:2].isupper() else item.label[:1].lower() + item.label[1:]
        label = f"{self.title} {label.removeprefix(f'{self.title.lower()} ')}"
        changes: dict[str, Any] = {"when": tuple(when), "label": label, "meaning": self.text(item.meaning)}
        if isinstance(item, Input) and item.group:
            changes["group"] = f"{self.title}: {item.group}"
        if isinstance(item, Output):
            changes |= {"part_of": self._reference(item.part_of), "quantity": self._reference(item.quantity)}
        if isinstance(item, Series):
            limit = (self._reference(item.limit) or None) if isinstance(item.limit, str) else item.limit
            changes |= {"part_of": self.outer(item.part_of), "total": self._reference(item.total), "limit": limit}
            changes["headline"] = item.headline and bool(item.total)
        return replace(item, name=self.outer(item.name), **changes)

    def _shown_when(self, item: Declaration | Limit) -> tuple[When, ...]:
        built = When(self.outer(BUILT), "==", "yes", f"{self.name} is not built")
        return (*([built] if self.optional else []), *(self._conditions(item) or ()))

    def _reference(self, name: str) -> str:
        return self.outer(name) if name in self.names else ""

    def limits(self) -> Iterator[Limit]:
        """The model's limits on what it still shows, after one for the values that each port brings."""
        waiver = self.outer(LEFT_OUT) if self.optional else None
        for port in dict.fromkeys(port for port, _ in self.linked.values()):
            inputs = [self.model.input(name) for name, (source, _) in self.linked.items() if source == port]
            ranges = joined((Note("{} of {}", Name(self.outer(item.name)), item.allowed) for item in inputs), ", ")
            reason: str = Note("It cannot take what {} brings. It allows {}.", self.incoming[port][0].source, ranges)
            yield Limit(self.outer(f"{port}_misfit"), "<=", 0, f"{self.title}: " + reason, waiver)
        for limit in self.model.limits:
            bound = limit.bound
            if isinstance(bound, str):
                bound = self._reference(bound) or self.held.get(bound)  # type: ignore[assignment]
            if limit.output in self.names and bound is not None:
                unless = self.outer(limit.unless) if limit.unless else waiver
                limit = replace(limit, reason=self.titled(limit.reason), when=self._shown_when(limit))
                yield replace(limit, output=self.outer(limit.output), bound=bound, unless=unless)

    def caution(self, caution: Caution) -> Caution:
        return replace(caution, name=self.outer(caution.name), text=self.titled(caution.text))

    def jobs(self) -> Iterator[Job]:
        """The model's jobs that the held inputs allow. A job that they settle has no conditions left."""
        for job in self.model.jobs:
            if matches({name: options for name, options in job.when.items() if name in self.held}, self.held):
                yield Job(
                    self.outer(job.name),
                    f"{job.title} ({self.name})",
                    when=self.outer_values(job.when),
                    defaults=self.outer_values(job.defaults),
                    baseline=NOTHING if job.baseline == NOTHING else "",
                    source=job.source,
                )

    def baseline(self) -> dict[str, Value]:
        """The part as its own baseline has it, or not built."""
        return self.outer_values({BUILT: "no"} if self.optional else self.model.designs.get(self.model.baseline, {}))

    def buys(self) -> Iterator[PartKind]:
        """The kinds of part whose inputs the system offers. A listing's columns keep their names."""
        for kind in self.model.buys:
            if any(kind.name == listing.key for listing in self.model.listings):
                yield kind
            elif any(column.input in self.names for column in kind.columns):
                # A size that a port sets differs from design to design.
                columns = (column for column in kind.columns if not (column.site and self.linked))
                yield replace(kind, columns=tuple(map(self._column, columns)))

    def _column(self, column: Column) -> Column:
        bases = (
            replace(base, amount=base.amount and partial(self._on_own_values, base.amount)) for base in column.bases
        )
        site = column.site and partial(self._on_own_values, column.site)
        return replace(column, input=self.outer(column.input), site=site, bases=tuple(bases))

    def _on_own_values(self, function: Callable[[Design], float], values: Design) -> float:
        return function(self.held | self.inner_values(values))

    def columns(self, given: Columns, upstream: Mapping[str, Columns]) -> tuple[Outputs, Outputs]:
        """What the model receives, and how far the values that each port brings lie outside its limits."""
        rows, columns = rows_of(given), {own: given[outer] for own, outer in self._offered.items()}
        if not self.model.broadcasts:
            columns = {name: np.ascontiguousarray(values) for name, values in columns.items()}
        columns |= batch_of(self.held, rows, broadcasts=self.model.broadcasts)
        columns |= {port.marker: np.ones(rows, dtype=bool) for port in self.ports}
        for port, sources in self.incoming.items():
            for name in (*sources[0].out.daily, *sources[0].out.values):
                keys = [(link.giver, f"{link.out.name}.{name}") for link in sources]
                arrays = [upstream[giver][key] for giver, key in keys if key in upstream[giver]]
                columns[f"{port}.{name}"] = reduce(np.add if name in (POWER, DEMAND) else np.minimum, arrays)
        misfits: Outputs = {}
        for name, (port, value) in self.linked.items():
            # The model gets a value that it can compute with, and the row breaks a limit.
            item, brought = self.model.input(name), columns[f"{port}.{value}"]
            columns[name] = allowed = np.clip(np.nan_to_num(brought), item.low, item.high)
            misfit = np.abs(brought - allowed) / np.maximum(np.abs(brought) + np.abs(allowed), 1e-300)
            misfits[f"{port}_misfit"] = np.maximum(misfits.get(f"{port}_misfit", 0), misfit)
        return columns, misfits

    def run(self, given: Columns, upstream: Mapping[str, Columns], climate: Climate | None) -> Outputs:
        """The part's inputs, outputs and ports' values under its own names. `upstream` holds those of earlier parts."""
        columns, misfits = self.columns(given, upstream)
        rows, is_built = rows_of(given), columns[BUILT] == "yes" if self.optional else np.True_
        computed = {**self.model.compute(columns, climate), LEFT_OUT: 1.0 - is_built}
        single = [*(item.name for item in self.model.outputs), *(item.name for item in self.cautions)]
        single += [f"{port.name}.{name}" for port in self.outgoing for name in port.values]
        daily = [f"{port.name}.{name}" for port in self.outgoing for name in port.daily]
        if "error" in computed:  # A part whose designs all failed may return nothing else.
            computed = dict.fromkeys(single + daily, np.nan) | computed
            single.append("error")
        title = f"The part {self.name}"
        results = shaped(title, computed, single, (rows,)) | shaped(title, computed, daily, (rows, DAYS)) | misfits
        for name in () if is_built.all() else self._amounts():
            results[name] = np.where(is_built, results[name].T, np.zeros((), results[name].dtype)).T
        return columns | results

    def _amounts(self) -> set[str]:
        """What is zero where the part is not built. Its other outputs say what it would do."""
        totals = {*self.totals, *(item.total for item in self.series)}
        amounts = {item.name for item in self.outputs if item.name in totals or (item.part_of or item.name) in totals}
        energy = {f"{port.name}.{port.energy}" for port in self.outgoing if port.energy}
        return amounts | energy | {item.name for item in self.cautions}

    def reported(self, results: Columns) -> Outputs:
        """The system's outputs from what `run` gave. A linked input is reported as it was brought."""
        return {outer: results[own] for outer, own in self._reported.items()}
