"""Uses each library once through heatfront's commands, in a scratch folder. `make lowest` runs it on their oldest."""

import contextlib
import importlib
import pkgutil
import tempfile
from pathlib import Path

from click.testing import CliRunner

import heatfront
from heatfront.studies.cli import app

COMMANDS = (
    "--help",
    "run digester --climate kyiv --evaluations 200 --set 'wall_insulation=4 in' --out digester",
    "plot digester",
    "evaluate storage-heater --climate kyiv",
    "evaluate heat-pipe-exchanger --climate kyiv",
    "evaluate glycol-loop --climate kyiv",
    "size heater-wall --evaluations 100 --algorithm nsga2 --workers 2",
    "surrogate runs.csv --output loss --out surrogate",
)


def main() -> None:
    for part in ("models", "optimizer", "studies"):
        package = importlib.import_module(f"{heatfront.__name__}.{part}")
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if not module.name.endswith("__main__"):
                importlib.import_module(module.name)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("runs.csv").write_text("thickness,loss\n" + "".join(f"{row},{1 / row}\n" for row in range(5, 25)))
        for command in COMMANDS:
            result = CliRunner().invoke(app, command, catch_exceptions=False)
            if result.exit_code:
                raise SystemExit(f"heatfront {command} ended with status {result.exit_code}: {result.stderr}")
    print(f"{len(COMMANDS)} commands ran.")


if __name__ == "__main__":
    main()
