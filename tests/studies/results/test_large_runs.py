"""What a large sweep does to spare memory changes nothing that it writes."""

import json

import numpy as np
import pytest

from heatfront.studies import Results, Study
from heatfront.studies.results import folder
from toy_wall import WALL


def test_a_run_written_in_pieces_is_the_same(tmp_path, monkeypatch):
    study = Study.load({"model": WALL, "climates": ["kyiv", "madrid", -5]}, evaluations=60)
    whole = study.run(tmp_path / "whole", workers=1)
    monkeypatch.setattr(folder, "_MAX_HELD", 0)
    pieces = study.run(tmp_path / "pieces", workers=1)

    for name in ("run.json", "front.csv"):
        assert (tmp_path / "pieces" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()
    assert len(json.loads((tmp_path / "pieces/run.json").read_bytes())["climates"]) == 3
    assert pieces.front.equals(whole.front)
    assert list(pieces._run.fronts.sizes.values()) == whole.front.groupby("climate", sort=False).size().tolist()
    with pytest.raises(KeyError):
        pieces._run.fronts["oslo"]
    for stored, given in zip(Results.load(tmp_path / "pieces")._run.study.climates, study.climates, strict=True):
        np.testing.assert_equal({"air": stored.hourly, **stored.channels}, {"air": given.hourly, **given.channels})
