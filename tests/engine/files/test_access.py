"""Files that another program holds, and names that Windows does not allow."""

import os
import sys

import pytest

from dtm_engine.cli.main import main
from dtm_engine.errors import InputError
from dtm_engine.export.calendar_identity import memory_in
from dtm_engine.files import access
from dtm_engine.files.access import usable_name
from dtm_engine.files.atomic import write_atomically
from dtm_engine.files.overwriting import require_same_format
from dtm_engine.files.project_file import load_project, save_project
from dtm_engine.files.tables.grid import read_bytes
from dtm_engine.model.project import Project
from tests.holding import held
from tests.instances import BASE

MOMENT = 0.1


@pytest.fixture
def path(tmp_path):
    save_project(Project([BASE]), tmp_path / "plan.dtm")
    return tmp_path / "plan.dtm"


@pytest.fixture
def windows_names(monkeypatch):
    monkeypatch.setattr(access, "ON_WINDOWS", True)


def test_a_save_waits_for_a_file_that_is_held_for_a_moment(path):
    with held(path, MOMENT):
        write_atomically(path, b"new")
    assert (path.read_bytes(), list(path.parent.iterdir())) == (b"new", [path])


def test_a_save_waits_for_a_scanner_that_reads_the_new_file(path, monkeypatch):
    def scanned(new, target):
        monkeypatch.undo()
        with held(new, MOMENT):
            os.replace(new, target)

    monkeypatch.setattr(os, "replace", scanned)
    write_atomically(path, b"new")
    assert (path.read_bytes(), list(path.parent.iterdir())) == (b"new", [path])


def test_a_file_that_stays_held_is_left_whole_and_the_cause_named(path):
    with held(path), pytest.raises(InputError, match="another program has it open"):
        write_atomically(path, b"new")
    assert (load_project(path), list(path.parent.iterdir())) == (Project([BASE]), [path])


@pytest.mark.parametrize("read", [load_project, read_bytes])
def test_reading_waits_too(path, read):
    expected = read(path)
    with held(path, MOMENT):
        assert read(path) == expected
    with held(path), pytest.raises(InputError, match="another program has it open"):
        read(path)


def test_a_held_file_does_not_pass_for_one_with_nothing_to_lose(path):
    with held(path, MOMENT), pytest.raises(InputError, match="holds a project"):
        require_same_format(path, ".json")
    with held(path):
        for look in (lambda: require_same_format(path, ".json"), lambda: memory_in(path)):
            with pytest.raises(InputError, match="another program has it open"):
                look()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("CON.dtm", 'keeps the name "CON" for a device'),
        ("aux .pump.dtm", 'keeps the name "aux"'),
        ("Nul", 'keeps the name "Nul"'),
        ("COM1.dtm", 'keeps the name "COM1"'),
        ("lpt².dtm", 'keeps the name "lpt²"'),
        ("gear 1:2.dtm", "does not allow : in"),
        ("why?.dtm", "does not allow [?] in"),
        ("tab\t.dtm", "does not allow a control character"),
    ],
)
def test_a_name_that_windows_does_not_allow_is_explained(windows_names, tmp_path, name, cause):
    for use in (load_project, read_bytes, lambda path: write_atomically(path, b"new")):
        with pytest.raises(InputError, match=cause):
            use(tmp_path / name)
    assert not list(tmp_path.iterdir())
    write_atomically(tmp_path / usable_name(name), b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"new"]


@pytest.mark.parametrize("name", ["Conveyor.dtm", "aux pump.dtm", "COM10.dtm", "pump.con", "Łożysko.dtm"])
def test_a_name_that_only_resembles_one_is_kept(windows_names, tmp_path, name):
    write_atomically(tmp_path / usable_name(name), b"new")
    assert os.listdir(tmp_path) == [name]


@pytest.mark.parametrize(
    "command",
    [
        ["export", "{}", "--out", "CON.csv"],
        ["sensitivity", "{}", "--out", "CON.xlsx"],
        ["fleet", "{}", "--export-register", "CON.csv"],
        ["optimize", "CON.csv"],
        ["fit-life", "CON.csv"],
        ["due", "{}", "--units", "CON.csv"],
    ],
)
def test_commands_explain_such_a_name(windows_names, path, monkeypatch, capsys, command):
    monkeypatch.chdir(path.parent)
    assert main([word.format(path) for word in command]) == 2
    assert 'keeps the name "CON"' in capsys.readouterr().err


def test_a_name_that_is_too_long_is_not_blamed_on_the_folder(tmp_path):
    with pytest.raises(InputError, match="too long"):
        write_atomically(tmp_path / ("x" * 300), b"new")
    assert not list(tmp_path.iterdir())


def _access_list(path, entries=None):
    """In Windows' own notation, after setting it to `entries` if those are given."""
    import ctypes

    security, dacl = ctypes.WinDLL("advapi32"), 4
    if entries:
        given = ctypes.c_void_p()
        assert security.ConvertStringSecurityDescriptorToSecurityDescriptorW(
            entries, 1, ctypes.byref(given), None
        )
        assert security.SetFileSecurityW(str(path), dacl, given)
    found, text = ctypes.create_string_buffer(4096), ctypes.c_wchar_p()
    assert security.GetFileSecurityW(str(path), dacl, found, len(found), ctypes.byref(ctypes.c_ulong()))
    assert security.ConvertSecurityDescriptorToStringSecurityDescriptorW(
        found, 1, dacl, ctypes.byref(text), None
    )
    return text.value.partition("(")[2]


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has these access lists")
def test_a_save_keeps_the_access_list(path):
    inherited = _access_list(path)
    open_to_everyone = _access_list(path, "D:P(A;;FA;;;WD)")
    write_atomically(path, b"new")
    assert _access_list(path) == open_to_everyone != inherited
