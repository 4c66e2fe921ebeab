"""What programs may rely on. Taking a name or an argument away needs an upgrade step in the changelog."""

import importlib
import inspect

import pytest

from heatfront.studies.cli import app

PROMISED = {
    "models": "Caution Climate DefaultStudy Economics Input InputError Limit Model Output Range check_model product "
    "product_names Chart Curve Dimension Drawing Reference Series Shape Table Job Note Quantity When Port System",
    "optimizer": "Best Choice Constraint EvaluationError Integer Knee NativeAlgorithm ProblemError Real Result Weights "
    "optimize",
    "studies": "Results Study fit_surrogate load_surrogate read_weather Band Calibration Cancelled ClimateFacts "
    "Comparison Convergence DataSheet Exploration Family FittedSurrogate Margin NearBest Outcome Progress Rating "
    "Ratings Risk Sensitivity Text describe_climate CashYear Difference Move Simulation OtherYear Condition "
    "Profile ProfileCurve",
}
ARGUMENTS = {
    "models.check_model": "model climate rows seed",
    "optimizer.optimize": "function vary minimize maximize constraints evaluations seed algorithm front_size pick "
    "start known surrogate",
    "studies.Study.load": "study climates fixed pick evaluations seed algorithm vary constraints weather "
    "catalogues reliability currency exchange_rate unit_system",
    "studies.Study.run": "out workers client overwrite progress cancel",
    "studies.Results.save": "folder overwrite",
    "studies.Results.family": "tolerance workers client common",
    "studies.Results.series": "climate",
    "studies.Results.repick": "pick reliability",
    "studies.Results.sensitivity": "workers client",
    "studies.fit_surrogate": "source outputs inputs samples methods workers progress",
    "studies.read_weather": "name column unit date_order utc_offset design_temperature extreme_minimum shift",
}
STUDY = "--climate --outdoor --set --json --column --unit --date-order --design-temperature --extreme-minimum --shift"
STUDY += " --catalogue --currency --exchange-rate --unit-system"
SEARCH = f"{STUDY} --out --overwrite --seed --evaluations --algorithm --pick --reliability --workers --scheduler"
OPTIONS = {
    "run": SEARCH,
    "size": SEARCH,
    "family": f"{SEARCH} --tolerance --common",
    "sensitivity": SEARCH,
    "evaluate": STUDY,
    "simulate": f"{STUDY} --out --overwrite",
    "diff": "--json",
    "serve": "--port --no-browser",
    "explore": f"{STUDY} --out --overwrite --seed --evaluations --workers --scheduler --method --samples --levels",
    "surrogate": f"{STUDY} --out --overwrite --seed --samples --output",
    "calibrate": f"{STUDY} --out --overwrite --fit",
    "plot": "--x --y --colour --out --json",
    "report": "--out --json",
    "new": "",
    "models": "--json",
    "climate": "--plot --json --column --unit",
    "validate": "--json",
}


@pytest.mark.parametrize("package", PROMISED)
def test_the_public_names(package):
    module = importlib.import_module(f"heatfront.{package}")
    assert sorted(module.__all__) == sorted(PROMISED[package].split())
    assert all(callable(getattr(module, name)) for name in module.__all__)


@pytest.mark.parametrize("path", ARGUMENTS)
def test_the_public_arguments(path):
    package, *names = path.split(".")
    member = importlib.import_module(f"heatfront.{package}")
    for name in names:
        member = getattr(member, name)
    assert set(ARGUMENTS[path].split()) <= set(inspect.signature(member).parameters)


def test_the_commands_and_their_options():
    commands = app.commands
    assert set(commands) == set(OPTIONS)
    offered = {name: {flag for each in command.params for flag in each.opts} for name, command in commands.items()}
    assert {name: set(flags.split()) - offered[name] for name, flags in OPTIONS.items()} == {
        name: set() for name in OPTIONS
    }
