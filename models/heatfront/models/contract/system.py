"""Systems: models that are joined by their ports, and give one ordinary model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import Any

from heatfront.models.contract.declarations import DefaultStudy, Input, Job, Output, Value
from heatfront.models.contract.model import Model
from heatfront.models.contract.ports import Port
from heatfront.models.contract.system_assembly import RUNNING_COST, Assembly
from heatfront.models.contract.system_part import WEATHER, Link, Part
from heatfront.models.errors import InputError, about, match_name
from heatfront.models.messages import unit_text

SHARED = (
    "fuel_price",
    "electricity_price",
    "fuel_carbon",
    "heat_carbon",
    "electricity_carbon",
    "carbon_price",
    "interest_rate",
    "lifetime",
)
"""The inputs that all the parts have in common."""
_BASELINE = "conventional"


@dataclass(frozen=True, kw_only=True, eq=False)
class System:
    """Parts that are joined by their ports. Values flow one way, so no solver is needed, and a cycle is refused.

    A part's inputs and outputs are named `part.name`. The prices and the carbon of energy, the interest and the
    lifetime are shared, and have the first part's defaults.

    Attributes:
        parts: The models, by the names that they have here.
        connect: For each incoming port, as "part.port", the outgoing one that feeds it. If several do, their power
            adds up, and of their other values the least counts.
        name: What studies and commands call it.
        title: Its name in reports.
        description: What it is, in a few sentences.

    Raises:
        InputError: If two ports do not fit, or the connections make a cycle.

    Examples:
        >>> from heatfront.models import product
        >>> parts = {"tank": product("digester"), "loop": product("glycol-loop")}
        >>> plant = System(parts=parts, connect={"loop.demand": "tank.demand"}).model()
        >>> plant("kyiv", **{"tank.temperature": 38})["loop.room_temperature"].tolist()
        [38.0]
    """

    parts: Mapping[str, Model]
    connect: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    name: str = "system"
    title: str = ""
    description: str = ""

    def __post_init__(self) -> None:
        if not self.parts:
            raise InputError("A system has no parts.", field="parts", fix='Name them, as in tank = "digester".')
        for name, model in self.parts.items():
            if not (isinstance(name, str) and name.isidentifier()):
                raise InputError(f"{name!r} cannot name a part.", field="parts", fix="Use letters, digits and _.")
            if not isinstance(model, Model):
                raise InputError(f"The part {name} is not a Model.", field=f"parts.{name}", fix="Use product(NAME).")
        self._order(self._links())

    def model(self) -> Model:
        """Join the parts.

        Returns:
            A model like any other, with the limits, ranges, baseline and data sheet of its parts.
        """
        links, shared = self._links(), self._shared()
        parts = [Part(name, self.parts[name], links, shared) for name in self._order(links)]
        whole, models = Assembly(parts, links), list(self.parts.values())
        inputs, jobs = _inputs_and_jobs(parts, shared)
        outputs, seconds = whole.outputs(), [model.seconds_per_design for model in models]
        weather = [item for part in parts for item in part.series if item.name == WEATHER]
        series = [part.declared(item) for part in parts for item in part.series if item.name != WEATHER]
        baseline = {name: value for part in parts for name, value in part.baseline().items()}
        catalogue = next((model.catalogue for model in models if model.catalogue), None)
        listings = {listing.key: listing for model in models for listing in model.listings}
        return Model(
            name=self.name,
            title=self.title or f"System of {', '.join(self.parts)}",
            description=self.description,
            compute=whole.compute,
            uses_climate=any(model.uses_climate for model in models),
            seconds_per_design=None if None in seconds else sum(filter(None, seconds)),
            broadcasts=any(model.broadcasts for model in models),
            inputs=inputs,
            outputs=outputs,
            limits=tuple(limit for part in parts for limit in part.limits()),
            cautions=tuple(caution for part in parts for caution in map(part.caution, part.cautions)),
            jobs=jobs,
            series=whole.series if series else None,
            series_outputs=(*weather[:1], *series),
            sources=tuple(dict.fromkeys(source for model in models for source in model.sources)),
            designs={_BASELINE: baseline} if baseline else {},
            baseline=_BASELINE if baseline else "",
            study=_default_study(parts, outputs),
            catalogue=catalogue and replace(catalogue, extend=partial(self._extended, catalogue.section)),
            listings=tuple(replace(listing, apply=partial(self._applied, key)) for key, listing in listings.items()),
            buys=tuple(kind for part in parts for kind in part.buys()),
            ranges=whole.ranges,
            size_baseline=whole.size_baseline if baseline else None,
            unused=whole.unused if any(model.unused for model in models) else None,
            not_needed=whole.not_needed,
            remarks=whole.remarks,
            checks=partial(whole.notes, "checks"),
            details=whole.details,
            drawings=whole.drawings,
        )

    def _links(self) -> list[Link]:
        links: list[Link] = []
        for target, sources in self.connect.items():
            with about(f"connect.{target}"):
                for source in sources if isinstance(sources, list | tuple) and sources else [sources]:
                    link = Link(*self._port(source, "out"), *self._port(target, "in"))
                    if any(link.source == other.source for other in links):
                        raise InputError(f"{link.source} is connected twice, so what it carries would count twice.")
                    _check_fit(link, self.parts[link.taker])
                    links.append(link)
        return links

    def _port(self, name: object, direction: str) -> tuple[str, Port]:
        ports = {
            f"{part}.{port.name}": (part, port)
            for part, model in self.parts.items()
            for port in model.ports
            if port.direction == direction
        }
        what = "incoming port (left of =)" if direction == "in" else "outgoing port (right of =)"
        return ports[match_name(str(name), ports, what)]

    def _order(self, links: Sequence[Link]) -> list[str]:
        """The parts as they were given, but each after those that feed it."""
        givers = {name: [link.giver for link in links if link.taker == name] for name in self.parts}
        try:
            TopologicalSorter(givers).prepare()
        except CycleError as error:
            raise InputError(
                f"The connections make a cycle: {' → '.join(error.args[1])}.",
                field="connect",
                fix="Values flow one way. Remove one connection, and fix or vary the value that it carried.",
            ) from None
        order: list[str] = []
        while waiting := [name for name in self.parts if name not in order]:
            order.append(next(name for name in waiting if set(givers[name]) <= set(order)))
        return order

    def _shared(self) -> dict[str, Input]:
        shared: dict[str, Input] = {}
        for part, model in self.parts.items():
            for item in (item for item in model.inputs if item.name in SHARED and item.default is not None):
                first = shared.setdefault(item.name, item)
                if item.unit != first.unit:
                    problem = f"The parts share {item.name}, but {part} has it in {item.unit!r}, not in {first.unit!r}."
                    raise InputError(problem, field=f"parts.{part}", fix="Declare it in one unit, or rename it.")
                low, high = max(first.low, item.low), min(first.high, item.high)
                shared[item.name] = replace(first, low=low, high=high, when=())
        return shared

    def _extended(self, section: str, entries: Mapping[str, Mapping[str, Any]]) -> Model:
        """The model in which the parts that take this section have the study's entries."""
        parts = dict(self.parts)
        for name, part in self.parts.items():
            if part.catalogue and part.catalogue.section == section:
                parts[name] = part.catalogue.extend(entries)
        return replace(self, parts=parts).model()

    def _applied(self, key: str, _model: Model, rows: Sequence[Mapping[str, Any]]) -> Model:
        """The model in which the parts that take this listing have its rows."""
        parts = dict(self.parts)
        for name, part in self.parts.items():
            for listing in (listing for listing in part.listings if listing.key == key):
                parts[name] = listing.apply(part, rows)
        return replace(self, parts=parts).model()


def _check_fit(link: Link, taker: Model) -> None:
    out, into, target = link.out, link.into, f"{link.taker}.{link.into.name}"
    if out.kind != into.kind:
        raise InputError(f"{link.source} carries {out.kind}, but {target} takes {into.kind}.")
    linked = {value: taker.input(name).unit for name, value in into.sets.items() if value in out.values}
    for given, needed, what in (out.daily, into.daily, "daily"), (out.values, {**into.values, **linked}, "value"):
        for name, unit in needed.items():
            if name not in given:
                raise InputError(f"{target} needs the {what} {name} [{unit}], which {link.source} does not give.")
            if unit_text(given[name]) != unit_text(unit):
                raise InputError(f"{link.source} gives {name} in {given[name]!r}, but {target} takes it in {unit!r}.")
    if out.energy and out.daily[out.energy] != "kW":
        raise InputError(f"{link.source} gives {out.energy} in {out.daily[out.energy]!r}.", fix="Give it in kW.")


def _inputs_and_jobs(parts: Sequence[Part], shared: Mapping[str, Input]) -> tuple[tuple[Input, ...], tuple[Job, ...]]:
    """The defaults of a job that the connections have settled become the inputs' own, unless those are derived."""
    inputs = {item.name: item for item in shared.values() if any(item.name in part.names for part in parts)}
    own = {item.name: item for part in parts for item in map(part.declared, part.inputs) if item.name not in shared}
    inputs, jobs = own | inputs, list[Job]()
    for job in (job for part in parts for job in part.jobs()):
        if not job.when:
            settled = {name: value for name, value in job.defaults.items() if inputs[name].default is not None}
            inputs |= {name: replace(inputs[name], default=value) for name, value in settled.items()}
            jobs = [replace(old, defaults=_without(old.defaults, settled)) for old in jobs]
            job = replace(job, defaults=_without(job.defaults, settled))
        jobs.append(job)
    return tuple(inputs.values()), tuple(job for job in jobs if job.defaults or job.baseline)


def _without(values: Mapping[str, Value], names: Mapping[str, Value]) -> dict[str, Value]:
    return {name: value for name, value in values.items() if name not in names}


def _default_study(parts: Sequence[Part], outputs: Sequence[Output]) -> DefaultStudy:
    """Capital against running cost. `vary` is for the parts' own default duties; `ranges` follows the system's."""
    studies, names = [part.model.study for part in parts], {output.name for output in outputs}
    costs = ("capital_cost", RUNNING_COST) if RUNNING_COST in names else ("annual_cost",)
    return DefaultStudy(
        vary={name: values for part in parts for name, values in part.outer_values(part.model.study.vary).items()},
        minimize=tuple(name for name in costs if name in names),
        pick="annual_cost" if "annual_cost" in names else "knee",
        withstand=tuple(dict.fromkeys(year for study in studies for year in study.withstand)),
        reliability=max(study.reliability for study in studies),
        climates=next((study.climates for study in studies if study.climates), ()),
    )
