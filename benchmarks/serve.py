"""How soon the web app answers a slider, alone and during a long sweep; and one design's rating with its series.

Run `python benchmarks/serve.py`. It prints a table and exits with 1 if a target is missed.
An answer is timed by the clock, from the request to its last byte, at designs along each product's front.
"""

import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import chdir, contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

import numpy as np

from heatfront.models import product, product_names
from heatfront.studies import Results, Study
from heatfront.studies.api.folders import DesignEvaluator
from heatfront.studies.web.app import listening, server_on

MOVES, EVALUATIONS = 40, 1000
MOST_TO_ANSWER, MOST_TO_RATE = 200, 50  # ms
SWEEP = 'model = "storage-heater"\nclimates = ["-20:10:0.05"]\n'

Ask = Callable[..., bytes]


@contextmanager
def serving() -> Iterator[Ask]:
    with listening(0) as listener:
        server, opener = server_on(listener, Path.cwd()), build_opener(ProxyHandler({}))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()

        def ask(path: str, query: dict[str, Any], body: bytes | None = None) -> bytes:
            with opener.open(
                "http://{}:{}{}?{}".format(*listener.getsockname(), path, urlencode(query)), body
            ) as answer:
                return answer.read()

        try:
            yield ask
        finally:
            server.should_exit = True
            thread.join()


def milliseconds(calls: Sequence[Callable[[], object]], clock: Callable[[], float] = time.perf_counter) -> list[float]:
    """Of each call, once the first has warmed the process."""
    calls[0]()
    times = []
    for call in calls:
        start = clock()
        call()
        times.append(1000 * (clock() - start))
    return times


def designs_of(name: str, results: Results) -> tuple[str, list[dict[str, Any]]]:
    """The case's key, and designs along its front."""
    rows = results.front.iloc[np.linspace(0, len(results.front) - 1, MOVES).astype(int)]
    return next(iter(results.outcomes.values())).key, rows[list(product(name).study.vary)].to_dict("records")


def slide(ask: Ask, name: str, key: str, design: dict[str, Any]) -> None:
    answer = ask("/rate", {"name": name, "case": key} | {f"input.{each}": value for each, value in design.items()})
    assert b'class="tiles"' in answer


def main() -> int:
    with tempfile.TemporaryDirectory() as folder, chdir(folder), serving() as ask:
        moves, rated = {}, {}
        for name in product_names():
            key, designs = designs_of(name, Study.load(name, evaluations=EVALUATIONS).run(f"{name}-run", workers=1))
            moves[name] = [partial(slide, ask, f"{name}-run", key, each) for each in designs]
            bench = DesignEvaluator(Path(f"{name}-run"))
            rated[name] = milliseconds([partial(bench.tried, key, each) for each in designs], time.process_time)
        spent = {name: milliseconds(calls, time.process_time) for name, calls in moves.items()}
        idle = {name: milliseconds(calls) for name, calls in moves.items()}
        Path("sweep.toml").write_text(SWEEP, encoding="utf-8")
        ask("/resume", {"name": "results/sweep"}, b"")
        while b'class="state searched"' not in (progress := ask("/progress", {"name": "results/sweep"})):
            assert progress, "The sweep has ended."
            time.sleep(1)
        busy = {name: milliseconds(calls) for name, calls in moves.items()}
        assert ask("/progress", {"name": "results/sweep"}), "The sweep has ended."
    print("| Product | Rating with series, CPU ms | Answer, CPU ms | Answer, ms | During a sweep, ms |")
    print("|---|---|---|---|---|")
    for name in product_names():
        spreads = ["{:.0f} / {:.0f}".format(*np.percentile(each[name], [50, 95])) for each in (idle, busy)]
        print(f"| `{name}` | {np.median(rated[name]):.0f} | {np.median(spent[name]):.0f} | {' | '.join(spreads)} |")
    slowest = max(np.percentile(times, 95) for times in (*idle.values(), *busy.values()))
    if missed := slowest > MOST_TO_ANSWER or max(map(np.median, rated.values())) > MOST_TO_RATE:
        print("A target is missed.", file=sys.stderr)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
