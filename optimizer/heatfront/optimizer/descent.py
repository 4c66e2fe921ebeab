"""Offspring that go downhill and keep inside the constraints, by slopes fitted to designs already evaluated."""

import numpy as np

from heatfront.optimizer.archive import Archive
from heatfront.optimizer.fronts import Scale
from heatfront.optimizer.variables import Floats, Indices
from heatfront.optimizer.variation import fittable

_RECENT_ROWS = 300
_REPAIR_STRIDE=.1
_STRETCH=.5
_TINY=.05
STEPS_PER_FIT = 3
_STEP_EXPONENTS = (-0.7, 0.8)
_SIDEWAYS = 0.4
_SHAPE_SHARE = 0.3
_PROJECTIONS = 2
_CLEARANCE = 1e-4


def descend(archive: Archive, population: Indices, origins: Indices, scale: Scale, rng: np.random.Generator) -> Floats:
    """Three offspring from each of the archive's rows `origins`. From an infeasible one, they are mainly repairs."""
    space, objective_count = archive.space, archive.objectives.shape[1]
    recent = np.arange(max(0, len(archive) - max(_RECENT_ROWS, 3 * len(space))), len(archive))
    rows = np.union1d(population, recent[archive.violation[recent] < np.inf])
    anchors = np.searchsorted(rows, origins)
    unit, excess = archive.unit[rows], archive.excess[rows]
    values = np.hstack([scale(archive.objectives[rows]).clip(-1e50, 1e50), fittable(excess[:, (excess > 0).any(axis=0)])])
    origin, level = unit[anchors, None], values[anchors, None]

    distance = (unit**2).sum(axis=1) - 2 * unit[anchors] @ unit.T
    near = distance.argsort(axis=1, kind="stable")[:, : 2 * len(space) + 6]
    offsets = unit[near] - origin
    length = np.sqrt((offsets**2).sum(axis=2, keepdims=True)) + 1e-12
    radius = length.mean(axis=1, keepdims=True)
    weight = 1 / (length + 0.1 * radius)
    offsets *= weight
    identity = np.eye(len(space))
    scatter = offsets.mT @ offsets + 1e-4 * identity
    slopes = np.linalg.solve(scatter, offsets.mT @ ((values[near] - level) * weight))
    # Steps lean towards the directions in which the neighbours are spread, which follow a narrow valley.
    shape = _SHAPE_SHARE * len(space) / near.shape[1] * scatter + (1 - _SHAPE_SHARE) * identity

    steps = (len(anchors), STEPS_PER_FIT)
    # Each parent presses hardest on the objective in which it already leads.
    emphasis = np.exp(0.5 * rng.standard_normal((*steps, objective_count))) / (level[..., :objective_count].clip(0) + 0.03)
    uphill = emphasis @ slopes[..., :objective_count].mT
    free = np.where(uphill > 0, origin > space.cell / 1.99, origin < 1 - space.cell / 1.99) & ~space.unordered
    step = -((uphill * free) @ shape) * free
    step *= 10 ** rng.uniform(*_STEP_EXPONENTS, (*steps, 1)) / np.sqrt((step**2).sum(axis=2, keepdims=True) + 1e-200)
    step += _SIDEWAYS / near.shape[1] ** 0.5 * (rng.standard_normal((*steps, near.shape[1])) @ offsets)
    stride = radius * np.maximum(_TINY / radius, 1) ** (_STRETCH * 2 * rng.random((*steps, 1)))
    stride = np.where(archive.violation[origins, None, None] > 0, _REPAIR_STRIDE * radius, stride)
    offspring = (origin + stride * step * ~space.unordered).clip(0, 1)

    excess_at_origin, excess_slopes = level[..., objective_count:] + _CLEARANCE, slopes[..., objective_count:]
    active = np.zeros((*steps, excess_slopes.shape[2]), dtype=bool)
    for _ in range(_PROJECTIONS):
        expected = excess_at_origin + (offspring - origin) @ excess_slopes
        active |= expected > 0
        if not active.any():
            break
        movable = ((offspring > 0) & (offspring < 1) & ~space.unordered)[:, :, None]
        normals = excess_slopes.mT[:, None] * active[..., None] * movable
        offspring = (offspring - _correction(normals, normals @ shape[:, None] * movable, expected * active)).clip(0, 1)
    return offspring.reshape(-1, len(space))


def _correction(normals: Floats, directions: Floats, excess: Floats) -> Floats:
    """The sum of `directions` that changes each constraint, whose slopes are `normals`, by its `excess`."""
    coupling = normals @ directions.mT
    identity = np.eye(excess.shape[-1])
    coupling = coupling * (1 + 1e-6 * identity) + 1e-12 * identity
    return np.asarray((np.linalg.solve(coupling, excess[..., None]) * directions).sum(axis=2))
