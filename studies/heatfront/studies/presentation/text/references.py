"""Outside values beside ours, each with a verdict."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import groupby
from typing import Any

from heatfront.models.contract.exhibits import Reference
from heatfront.models.messages import number, unit_text
from heatfront.studies.presentation.text.blocks import Block, Heading, TextTable

_KINDS = {"measured": "measurements", "makers": "makers' figures", "computed": "computed values"}
References = Mapping[str, Sequence[Reference]]


def reference_document(products: References) -> dict[str, Any]:
    rows = [{"product": name, **asdict(row), "verdict": row.verdict} for name in products for row in products[name]]
    return {"references": rows, "verdicts": Counter(row["verdict"] for row in rows)}


def reference_blocks(products: References) -> Iterator[Block]:
    for name, references in products.items():
        for kind, words in _KINDS.items():
            for source, group in groupby((row for row in references if row.kind == kind), key=lambda row: row.source):
                yield from (Heading(f"{name}, against {words}: {source}"), *_source_blocks(group), "")
        if not any(row.kind == "measured" for row in references):
            yield from (f"{name} is not checked against any measurement.", "")
    for kind, words in _KINDS.items():
        counts = Counter(row.verdict for references in products.values() for row in references if row.kind == kind)
        yield f"Against {words}: {'; '.join(f'{verdict}: {count}' for verdict, count in counts.items()) or 'none'}"


def _source_blocks(references: Iterable[Reference]) -> Iterator[Block]:
    explanations: dict[str, int] = {}
    rows = []
    for row in references:
        verdict: str = row.verdict
        if verdict != "reproduced":
            gap, in_kelvin = row.computed - row.published, row.unit in ("°C", "K")
            size = f"{gap:+.3g} K" if in_kelvin else f"{gap:+.3g}"
            size = f"{100 * gap / abs(row.published):+.3g} %" if row.published and not in_kelvin else size
            verdict = f"the paper is in error ({size})" if verdict == "source in error" else f"{verdict} by {size}"
            if why := row.erratum or row.reason:
                verdict += f" [{explanations.setdefault(why, len(explanations) + 1)}]"
        rows.append((row.quantity, unit_text(row.unit), number(row.published, 6), number(row.computed, 4), verdict))
    yield TextTable("", ("", "Unit", "Published", "Computed", "Verdict"), rows)
    yield from (f"[{index}] {why}" for why, index in explanations.items())
