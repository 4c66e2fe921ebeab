"""Sweeps: a country's CPU time, workers against one process, and a sweep's designs against those of climates alone."""

import argparse
import itertools
import statistics
from functools import partial

import moocore
import numpy as np
from waiting import CLI, PRODUCTS, UNIT, usage

from heatfront.models import Climate
from heatfront.studies import Results, Study
from heatfront.studies.search.optimum import cost_scale
from heatfront.studies.search.warm_start import warm_starts

REGIONS = ("Canada", "China", "United Kingdom")


def country(products: list[str], quick: bool, other_python: str) -> None:
    unit = statistics.median(usage(UNIT).cpu_seconds for _ in range(3))
    print("| One worker, every file | Stations | Units | Units for 100 | Times the other Python's speed |")
    print("|---|---:|---:|---:|---:|")
    for name in products:
        region = "all:Lithuania" if quick else "all:Poland"
        command = [*CLI, "run", name, "--climate", region, "--workers", "1"]
        stations, seconds = len(Study.load(name, climates=[region]).climates), usage(command).cpu_seconds
        ratio = f"{usage(command, python=other_python).cpu_seconds / seconds:.1f}" if other_python else ""
        print(f"| {name} | {stations} | {seconds / unit:.1f} | {100 * seconds / unit / stations:.0f} | {ratio} |")


def workers(quick: bool) -> None:
    """This part needs two idle cores."""
    print("\n| By the clock | One worker | Two | Gain | Gain of two commands at once | Share |\n|---|" + "---:|" * 5)
    jobs = {"A country": "digester --climate all:Poland", "12 temperatures": "storage-heater --outdoor=-14:8:2"}
    for title, words in list(jobs.items())[quick:]:
        one, two, both = (
            usage([*CLI, "run", *words.split(), "--workers", count], copies=copies).wall_seconds
            for count, copies in (("1", 1), ("2", 1), ("1", 2))
        )
        gains = f"{one / two:.2f} | {2 * one / both:.2f} | {100 * both / (2 * two):.0f} %"
        print(f"| {title} | {one:.1f} s | {two:.1f} s | {gains} |")


def against_alone(name: str, swept: Results, climate: Climate) -> tuple[float, float, float]:
    """By how many per cent the sweep's nominal and final picks cost more, and the ratio of the fronts' hypervolumes."""
    study = Study.load(name, climates=[climate])
    definition, alone = study.problem()["function"].study, study.run(workers=1)
    (label,) = alone.outcomes
    sheets = [results.outcomes[label].sheet for results in (swept, alone)]
    if not all(sheets):
        return (0, 0, 1) if sheets[1] is None else (np.inf, np.inf, 0)
    nominal, final = (
        100 * (ours.values["annual_cost"] - best.values["annual_cost"]) / cost_scale(definition, best.values)
        for ours, best in ([sheet.nominal or sheet.design for sheet in sheets], [sheet.design for sheet in sheets])
    )
    fronts = [table.loc[table["climate"] == label, list(definition.minimize)] for table in (swept.front, alone.front)]
    low, span = np.vstack(fronts).min(axis=0), np.ptp(np.vstack(fronts), axis=0)
    ours, best = (moocore.hypervolume((front.to_numpy() - low) / np.where(span, span, 1), ref=1.1) for front in fronts)
    return nominal, final, ours / best


def quality(products: list[str], quick: bool) -> None:
    """The last rows compare another seed's runs alone, to show how much of a difference is the search's own noise."""
    sweeps = {"Temperatures": [f"-20:10:{6 if quick else 3}"], "Lithuania": ["all:Lithuania"]}
    print("\n| Product | Climates | Nominal pick, % over alone, worst | Reliable pick, mean | Worst |", end="")
    print(" HV over alone, mean | Worst |\n|---|---|" + "---:|" * 5)
    for name, (title, climates) in itertools.product(products, sweeps.items()):
        study = Study.load(name, climates=climates)
        swept, cases = study.run(workers=1), [study.problem(climate.name)["function"] for climate in study.climates]
        warm = [case.climate for case in cases if case.key in warm_starts(cases)][:: 4 if quick else 1]
        print_quality(name, title, [against_alone(name, swept, climate) for climate in warm])
    for name in products:
        climates = Study.load(name, climates=sweeps["Temperatures"]).climates[:: 3 if quick else 1]
        runs = (Study.load(name, climates=[climate], seed=2).run(workers=1) for climate in climates)
        print_quality(name, "Another seed", list(map(partial(against_alone, name), runs, climates)))


def print_quality(name: str, title: str, rows: list[tuple[float, float, float]]) -> None:
    nominal, final, ratios = np.transpose(rows)
    picks = f"{nominal.max():.2f} | {final.mean():.2f} | {final.max():.2f}"
    print(f"| {name} | {title} | {picks} | {ratios.mean():.3f} | {ratios.min():.3f} |", flush=True)


def atlas() -> None:
    climates = [f"--climate=all:{region}" for region in REGIONS]
    used = usage([*CLI, "run", "digester", *climates, "--evaluations", "300", "--workers", "1"])
    print(f"The digester in {', '.join(REGIONS)}: {used.cpu_seconds:.0f} CPU-seconds, {used.peak_megabytes:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("country", "workers", "quality", "atlas"), help="The atlas runs only so.")
    parser.add_argument("--product", action="append", choices=PRODUCTS)
    parser.add_argument("--quick", action="store_true", help="Fewer climates.")
    parser.add_argument("--against", default="", metavar="PYTHON", help="A Python with another release of heatfront.")
    options = parser.parse_args()
    products = options.product or list(PRODUCTS)
    parts = {
        "country": lambda: country(products, options.quick, options.against),
        "workers": lambda: workers(options.quick),
        "quality": lambda: quality(products, options.quick),
        "atlas": atlas,
    }
    for name in [options.only] if options.only else ["country", "workers", "quality"]:
        parts[name]()


if __name__ == "__main__":
    main()
