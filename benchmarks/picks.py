"""Whether an engineer could sign the default picks: in five climates at three sizes, and against a long search.

Run `python benchmarks/picks.py`. It prints its tables, and each pick on standard error.
"""

import argparse
import sys
from typing import Any

import pandas as pd

from heatfront.models import product
from heatfront.optimizer import optimize
from heatfront.studies import Outcome, Study
from heatfront.studies.presentation.text.verdict import doubts

CLIMATES = ("dublin", "madrid", "kyiv", "helsinki", "yakutsk")
SIZES = {
    "digester": ("feed_rate", (0.12, 40, 400)),
    "storage-heater": ("heat_loss_coefficient", (10, 35, 100)),
    "heat-pipe-exchanger": ("boiler_output", (5, 120, 2000)),
    "glycol-loop": ("heat_load", (5, 120, 2000)),
}
FRESH = {"samples": 4096, "seed": 1000}
LONG_SEARCH = 2000


def fresh_reliability(name: str, climate: str, fixed: dict[str, Any]) -> float:
    study = {"model": name, "climates": climate, "fixed": fixed, "vary": {}, "reliability": 0, "search": FRESH}
    (outcome,) = Study.load(study).run(workers=1).outcomes.values()
    return outcome.sheet.risk.reliability


def sized(study: Study) -> Outcome:
    (outcome,) = study.run(workers=1).outcomes.values()
    return outcome


def default_picks(name: str) -> str:
    duty, sizes = SIZES[name]
    shares, margins, cautions, ends, verdicts = [], [], 0, 0, []
    for climate in CLIMATES:
        for size in sizes:
            study = Study.load(name, climates=climate, fixed={duty: size})
            outcome = sized(study)
            if (sheet := outcome.sheet) is None:
                verdicts.append(outcome.status)
                print(name, climate, size, outcome.message, file=sys.stderr)
                continue
            design = {key: sheet.design.inputs[key] for key in study.problem()["vary"]}
            shares.append(fresh_reliability(name, climate, {duty: size} | design))
            verdicts.append(sheet.verdict)
            found = list(doubts(study._definition, outcome))
            if sheet.verdict != "nothing":
                costs = sheet.design.outputs
                nominal = (sheet.nominal or sheet.design).outputs["annual_cost"]
                margins.append((costs["annual_cost"] - nominal) / max(abs(nominal), costs["annual_capital"]))
                cautions += bool(sheet.design.warnings)
                ends += any("end of the study's range" in each for each in found)
            print(name, climate, size, sheet.verdict, f"{shares[-1]:.3f}", design, *found, file=sys.stderr, flush=True)
    counted = ", ".join(f"{verdict} {count}" for verdict, count in pd.Series(verdicts).value_counts().items())
    held = f"{100 * min(shares):.1f} to {100 * max(shares):.1f}"
    return f"| `{name}` | {counted} | {held} | {cautions} | {ends} | {100 * pd.Series(margins).median():.1f} |"


def against_long_search(name: str) -> str:
    """With cost as the only objective there are no ties to break, and the rule is a plain constraint."""
    document = {"model": name, "climates": "kyiv", "minimize": "annual_cost"}
    pick = sized(Study.load(document)).sheet.design
    problem = Study.load(document, constraints="reliability >= 0.95").problem()
    problem["constraints"] = [*problem["constraints"], *(f"{each.name} <= 0" for each in product(name).cautions)]
    start = pd.DataFrame([{key: pick.inputs[key] for key in problem["vary"]}])
    best = optimize(**problem, start=start, evaluations=LONG_SEARCH).pick
    excess = (pick.outputs["annual_cost"] - best["annual_cost"]) / max(abs(best["annual_cost"]), best["annual_capital"])
    return f"| `{name}` | {pick.outputs['annual_cost']:.1f} | {best['annual_cost']:.1f} | {100 * excess:.2f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--product", choices=SIZES, action="append")
    parser.add_argument("--only", choices=("defaults", "long"))
    options = parser.parse_args()
    names = options.product or list(SIZES)
    if options.only != "long":
        print("| Product | Verdicts | All limits hold, % | With a caution | On an unexplained end | Margin's cost, % |")
        print("|---|---|---|---|---|---|")
        for name in names:
            print(default_picks(name), flush=True)
    if options.only != "defaults":
        print("\n| Product | Reliable pick, EUR/yr | Long search, EUR/yr | Excess, % |\n|---|---|---|---|")
        for name in names:
            print(against_long_search(name), flush=True)


if __name__ == "__main__":
    main()
