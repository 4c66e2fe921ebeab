"""The search for one best design."""

import numpy as np

from heatfront.optimizer.archive import Archive
from heatfront.optimizer.picking import Best
from heatfront.optimizer.variation import mutate


def refine(archive: Archive, rule: Best, limit: int, rng: np.random.Generator) -> bool:
    """Improve the best design until it settles (True) or the archive holds `limit` evaluations (False)."""
    score, violation, read, stalled = np.empty(0), np.empty(0), 0, 0
    while len(archive) < limit and stalled < 30:
        for batch in archive.batches[read:]:
            extra = sum(c.violation(batch.columns) for c in rule.where) if np.isfinite(batch.violation).any() else 0
            score = np.append(score, batch.numbers(rule.name) * (-1 if rule.maximize else 1))
            violation = np.append(violation, batch.violation + extra)
        read = len(archive.batches)
        order = np.lexsort((score, violation))[:40]
        stalled = 0 if order[0] >= len(archive) - 32 and stalled != 1 else stalled + 1
        unit = archive.unit[order]
        base, a, b = rng.integers(len(unit), size=(3, 64))
        children = unit[base] + 0.7 * (unit[base // 5] - unit[base] + unit[a] - unit[b])
        archive.add(mutate(children, archive.space, rng, 0.7), min(32, limit - len(archive)))
    return stalled >= 30
