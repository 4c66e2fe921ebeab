"""Runs the `heatfront` command, in this process for speed or as a real process."""

import json
import shlex
import subprocess
import sys
import time

from click.testing import CliRunner

import undrawn
from heatfront.studies.cli import app

COMMAND = [sys.executable, "-m", "heatfront.studies.cli"]


def heatfront(line, status=0):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    assert "Traceback" not in result.stderr
    return result


def heatfront_json(line, status=0):
    return json.loads(heatfront(f"{line} --json", status).stdout)


def start(line, drawn=True, **options):
    """A real process, in a process group of its own. Unless it is `drawn`, it writes no figures and no report."""
    command = COMMAND if drawn else [sys.executable, undrawn.__file__]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*command, *shlex.split(line)], start_new_session=True, **pipes | options)


def finish(process, status=0):
    stdout, stderr = process.communicate(timeout=240)
    assert process.returncode == status, stderr
    assert "Traceback" not in stderr
    return stdout + stderr


def wait_until(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.02)
