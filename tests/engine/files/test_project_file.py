import codecs
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dtm_engine.errors import InputError
from dtm_engine.files import project_file
from dtm_engine.files.project_file import (
    VERSION,
    fingerprint,
    load_project,
    parse_project,
    save_project,
    serialize_project,
)
from dtm_engine.files.resources import EXAMPLES
from dtm_engine.model.declaration import Declared, Many, Part
from dtm_engine.model.distributions import Mixture, MixturePart, Weibull, WeibullShapeScale
from dtm_engine.model.policies import FirstInterval, Periodic
from dtm_engine.model.project import Project
from tests.instances import BASE

FIXTURES = Path(__file__).parent / "fixtures"
NEWEST = sorted(FIXTURES.glob(f"version-{VERSION}*.dtm"))
NAMED = Project([BASE.replace(name="Lager Süd", currency="€")])
TEXT = serialize_project(NAMED).decode()
STATED = f'"version": {VERSION}'


def edited(old, new):
    assert old in TEXT
    return TEXT.replace(old, new, 1).encode()


def declared_in(value):
    if isinstance(value, Declared):
        yield value
        value = tuple(getattr(value, name) for name in value.specs())
    for item in value if isinstance(value, tuple) else ():
        yield from declared_in(item)


def classes_under(family, found):
    for cls in set(family.kinds() or [family]) - found:
        found.add(cls)
        for spec in cls.specs().values():
            part = spec.item if isinstance(spec, Many) else spec
            if isinstance(part, Part):
                classes_under(part.family, found)
    return found


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_the_fixture_of_every_format_version_opens_with_its_values(version):
    first, second, *_ = load_project(FIXTURES / f"version-{version}.dtm").components
    assert first.name == "Lager Süd <b>&=1+1"
    assert first.time_to_defect == Mixture(
        [MixturePart(0.1, WeibullShapeScale(1.5, 200_000)), MixturePart(0.9, Weibull(1_200_000, 0.45))]
    )
    assert (first.max_failure_rate, first.yearly_usage) == (2e-9, 180_000)
    assert first.chosen_policy == FirstInterval(100_000, 20, 25_000)
    assert second.current_policy == Periodic(None, 0.1 + 0.2)


def test_a_version_1_project_keeps_the_fingerprints_that_release_1_printed():
    project = load_project(FIXTURES / "version-1.dtm")
    printed = ["bf7a-9b76-d778-64a8", "e884-e485-b2e3-441e", "a1d0-2ad0-6083-f377", "9b14-ca9d-bb58-1ec3"]
    for each in (project, parse_project(serialize_project(project))):
        assert list(map(fingerprint, each.components)) == printed


def test_estimates_have_intervals_from_version_2():
    old, new = (load_project(FIXTURES / f"version-{n}.dtm").components[0].estimates[0] for n in (1, 2))
    assert new.intervals == ((95_000, 150_000), (0.4, None))
    assert new.replace(intervals=()) == old


def test_the_newest_fixtures_use_every_field_of_every_kind():
    """Fields that exclude each other are spread over several files."""
    projects = tuple(map(load_project, NEWEST))
    used = {
        (type(value), name)
        for value in declared_in(projects)
        for name in ("", *value.specs())
        if name not in value.defaults() or getattr(value, name) != value.defaults()[name]
    }
    assert {
        (cls, name) for cls in classes_under(Project, set()) for name in ("", *cls.specs())
    } - used == set()


@pytest.mark.parametrize(
    "path", sorted([*FIXTURES.glob("*.dtm"), *EXAMPLES.glob("*.dtm")]), ids=lambda path: path.name
)
def test_save_and_load_lose_nothing(path, tmp_path):
    project = load_project(path)
    save_project(project, tmp_path / "copy.dtm")
    assert load_project(tmp_path / "copy.dtm") == project
    assert json.loads((tmp_path / "copy.dtm").read_bytes()) == json.loads(path.read_bytes()) | {
        "version": VERSION
    }


@given(mean=st.floats(1e-30, 1e30), notes=st.text(), interval=st.floats(1e-30, 1e30))
def test_any_number_and_any_text_come_back_exactly(mean, notes, interval):
    component = BASE.replace(delay_time=Weibull(mean, 0.5), notes=notes, chosen_policy=Periodic(6, interval))
    assert parse_project(serialize_project(Project([component]))).components == (component,)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "cp1252"),
    ],
)
def test_a_project_saved_by_notepad_opens(mark, encoding, line_end):
    assert parse_project(mark + TEXT.replace("\n", line_end).encode(encoding)) == NAMED


BAD_FILES = {
    "empty": (b"", "the file is empty"),
    "only a byte-order mark": (codecs.BOM_UTF8 + b" \r\n", "the file is empty"),
    "zeroed by a power cut": (bytes(4096), "not a DTM Planner project"),
    "cut short": ("\n".join(TEXT.splitlines()[:12]).encode(), "cut short at line 12"),
    "a picture": (b"\x89PNG\r\n\x1a\n\x00\xff", "not a DTM Planner project"),
    "other JSON": (b"[1, 2]", "not a DTM Planner project"),
    "newer": (
        edited(STATED, f'"version": {VERSION + 1}'),
        f"version {VERSION + 1}, from a newer DTM Planner",
    ),
    "version as text": (edited(STATED, '"version": "1"'), '"version": must be a whole number'),
    "version NaN": (edited(STATED, '"version": NaN'), '"version": must be a whole number'),
    "unknown kind": (
        edited('"weibull"', '"weibul"'),
        '"weibul" is not a known kind. Did you mean "weibull"?',
    ),
    "kind as a list": (edited('"weibull"', "[]"), "not a known kind"),
    "missing field": (edited('"inspection": 100,', ""), '"costs": the field "inspection" is missing'),
    "missing unit": (edited('"time_unit": "day",', ""), 'the field "time_unit" is missing'),
    "misspelt field": (edited('"visit_interval"', '"visit_intervall"'), 'Did you mean "visit_interval"?'),
    "field twice": (edited('"mean": 900', '"mean": 900, "mean": 90'), '"mean" stands twice'),
    "two forms": (edited('"mean": 900', '"shape": 2'), "not a mix"),
    "NaN": (edited("900", "NaN"), '("Lager Süd"), "time_to_defect.mean": nan is not a number'),
    "infinite": (edited("900", "1e999"), "not a finite number"),
    "number as text": (edited("900", '"900"'), '"900" is not a number'),
    "true as a number": (edited("900", "true"), "true is not a number"),
    "null as a number": (edited("900", "null"), "an empty value is not a number"),
    "negative": (edited("900", "-900"), "must be above 0, not -900"),
    "decimal comma": (edited("0.5", "0,5"), "line 12, column"),
    "space from a word processor": (edited(" 900", "\u00a0900"), "but found a no-break space"),
    "probability": (edited("0.05", "1.5"), "a probability must be between 0 and 1, not 1.5"),
    "sum of probabilities": (edited("0.05", "0.6"), "must be at most 1, not 1.1"),
    "no components": (b'{"format": "dtm-project", "version": 1, "components": []}', "at least 1 entry"),
    "null component": (b'{"format": "dtm-project", "version": 1, "components": [null]}', "component 1"),
    "deep": (edited("900", "[" * 40 + "]" * 40), "more than 32 levels deep"),
    "absurdly deep": (b"[" * 200_000, "more than 32 levels deep"),
    "huge number": (edited("900", "9" * 400), "more than 30 digits"),
    "absurd number": (edited("900", "9" * 10_000), "thousands of digits"),
    "long name": (edited("Lager", "x" * 300), "at most 200 characters"),
    "broken character": (edited("Lager", r"\ud800"), "broken character"),
}


@pytest.mark.parametrize("case", BAD_FILES)
def test_a_bad_file_gets_a_message_that_names_the_file_and_the_cause(case, tmp_path):
    content, cause = BAD_FILES[case]
    (tmp_path / "bad.dtm").write_bytes(content)
    with pytest.raises(InputError, match=rf'bad\.dtm": .*{re.escape(cause)}'):
        load_project(tmp_path / "bad.dtm")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_file_cut_at_any_byte_is_reported_as_cut_short_with_its_line(encoding):
    content = TEXT.rstrip().encode(encoding)
    for length in range(4, len(content)):
        kept = content[:length].decode(encoding, "ignore")
        with pytest.raises(InputError, match=f"cut short at line {kept.rstrip().count(chr(10)) + 1}\\."):
            parse_project(content[:length])


def test_the_size_limit_holds_for_opening_and_for_saving(tmp_path, monkeypatch):
    monkeypatch.setattr(project_file, "MOST_BYTES", 2**20)
    (tmp_path / "large.dtm").write_bytes(TEXT.encode() + b" " * 2**20)
    with pytest.raises(InputError, match="too large: a project file may hold at most"):
        load_project(tmp_path / "large.dtm")
    with pytest.raises(InputError, match="too large to save"):
        serialize_project(Project([BASE.replace(notes="x" * 100_000)] * 11))


def test_a_missing_file_and_a_folder_are_named_as_such(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        load_project(tmp_path / "none.dtm")
    with pytest.raises(InputError, match="it is a folder"):
        load_project(tmp_path)


def test_the_terminal_gets_the_message_and_status_2(tmp_path):
    (tmp_path / "bad.dtm").write_bytes(BAD_FILES["probability"][0])
    command = [sys.executable, "-m", "dtm_engine", "optimize", tmp_path / "bad.dtm", "--json"]
    run = subprocess.run(command, capture_output=True, text=True, errors="replace")
    assert (run.returncode, run.stdout) == (2, "")
    assert "between 0 and 1" in run.stderr
    assert "Traceback" not in run.stderr
