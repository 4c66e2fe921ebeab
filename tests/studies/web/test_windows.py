"""What differs on Windows, as far as it can be played on any system."""

import errno
import mimetypes
import os
import sys
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from starlette.testclient import TestClient

from command_line import heatfront
from heatfront.models import product, product_names
from heatfront.studies import Study, cli
from heatfront.studies.presentation.text.products import study_template
from heatfront.studies.web.app import create_app
from web_forms import faults_of


def test_scripts_keep_their_type_whatever_the_registry_says(tmp_path):
    mimetypes.add_type("text/plain", ".js")
    client = TestClient(create_app(tmp_path, 8642), base_url="http://127.0.0.1:8642")
    assert client.get("/static/setup.js").headers["content-type"].startswith("text/javascript")


def test_a_pattern_of_files_stays_one_argument(monkeypatch):
    given = {}
    monkeypatch.setattr(cli, "app", lambda **options: given.update(options))
    cli.main()
    assert given["windows_expand_args"] is False


def test_a_text_that_cannot_be_a_files_name_is_no_fault(form, monkeypatch):
    def stat(path, real=os.stat, **options):
        if '"' in str(path):
            error = OSError(errno.EINVAL, "The filename syntax is incorrect")
            error.winerror = 123
            raise error
        return real(path, **options)

    monkeypatch.setattr(os, "stat", stat)
    assert faults_of(form("digester").send({"input.wall_insulation": '4"'})) == {}


@pytest.mark.parametrize("name", product_names())
def test_a_new_study_file_survives_any_code_page(name, monkeypatch):
    text = study_template(product(name))
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        printed = heatfront(f"new {name}").stdout
    assert printed.isascii()
    assert tomllib.loads(printed) == tomllib.loads(text)


def test_excel_is_told_that_a_table_is_utf8_and_pandas_still_reads_it(client):
    Study.load("lagging.toml").run("made", workers=1)
    for name in ("front.csv", "sizing.csv"):
        assert Path("made", name).read_bytes().startswith(b"\xef\xbb\xbfclimate,")
        assert "-10 °C" in set(pd.read_csv(Path("made", name))["climate"])
