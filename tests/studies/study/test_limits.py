"""Study files that would take long to read, or fill the screen when refused."""

import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from tomli_w import dumps

from command_line import heatfront
from heatfront.studies.study.file import MAX_LEVELS, read_toml

pytestmark = pytest.mark.usefixtures("here")
DEEP = "a." * 30_000 + "a"


def refusal(text):
    Path("s.toml").write_text(f'model = "digester"\n{text}\n')
    return heatfront("size s.toml", status=2).stderr


@pytest.mark.parametrize(
    "text",
    [
        f"{DEEP} = 1",
        f"[{DEEP}]",
        f"[[{DEEP}]]",
        f"x = {{ {DEEP} = 1 }}",
        '"a" . ' * 30_000 + "a = 1",
        "'#'." * 30_000 + "a = 1",
        f'x = {{ y = """a"""", {DEEP} = 1 }}',
        "x = " + "[" * 30_000,
        "x = " + "{a=" * 30_000,
    ],
    ids=lambda text: text[:12],
)
def test_deep_keys_and_brackets_are_refused_before_parsing(text):
    assert f"line 2, nests keys or brackets deeper than the {MAX_LEVELS} levels" in refusal(text)


def test_so_are_endless_keys():
    assert "more than the 50,000 keys" in refusal("".join(f"[k{row}{'.a' * 14}]\n" for row in range(4000)))


@given(st.lists(st.text("a.[{#\"'\\\n", max_size=8).map(lambda text: 20 * text), max_size=3), st.booleans())
def test_dots_and_brackets_in_text_comments_and_numbers_do_not_count(texts, multiline):
    text = dumps({"texts": texts, "numbers": [0.5] * 40}, multiline_strings=multiline) + "# " + ".[" * 40
    Path("s.toml").write_text(text)
    assert read_toml(Path("s.toml")) == tomllib.loads(text)


@pytest.mark.parametrize(
    "text",
    ["{} = 1", '[fixed]\n"{}" = 1', 'fixed.feed_rate = "{}"', 'constraints = ["{}"]', 'pick = "{}"', 'fixed = "{}"'],
)
@pytest.mark.parametrize("long", ["x" * 40_000, "x " * 20_000], ids=["word", "words"])
def test_a_refusal_does_not_echo_a_long_input(text, long):
    assert len(refusal(text.format(long))) < 1600


def test_a_study_copied_with_its_code_fence_is_read():
    Path("s.toml").write_text('```toml\nmodel = "digester"\n```\n')
    assert read_toml(Path("s.toml")) == {"model": "digester"}
