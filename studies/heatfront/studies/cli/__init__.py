"""The `heatfront` command: a thin layer over the Python API.

The API's names are imported on first use, so that `--help` loads no numerical library.
"""

import atexit
import gc
import os

from heatfront.studies.cli import terminal
from heatfront.studies.cli.commands import app as app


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
