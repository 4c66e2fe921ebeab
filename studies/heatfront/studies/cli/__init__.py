"""The `heatfront` command: a thin layer over the Python API.

The API's names are imported on first use, so that `--help` loads no numerical library.
"""

import atexit
import gc
import os

import click

from heatfront.studies.cli import design, experiments, lookup, terminal


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        """In the order of their use, and not of the alphabet."""
        return list(self.commands)


@click.group(
    cls=_Commands,
    commands=[*design.COMMANDS, *experiments.COMMANDS, *lookup.COMMANDS],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)
@click.version_option(package_name="heatfront", message="heatfront %(version)s")
def app() -> None:
    """Find the design to build for your climate, and compare it with the alternatives.

    Start with `heatfront serve`, or: heatfront run digester --climate kyiv --climate madrid
    """


def main() -> None:
    """Exit status: 0 done, 1 a fault while running, 2 bad input, 3 no feasible design in some climate."""
    # The arrays are small, so BLAS threads only compete with the workers.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # The libraries' many objects never become garbage. Looking through them would take a fifth of a short command.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    terminal.transliterate_output()
    app(prog_name="heatfront", windows_expand_args=False)  # a pattern of weather files is one argument
