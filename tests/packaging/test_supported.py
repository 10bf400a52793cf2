import ast
import re

import pytest

import environment
import oldest_systems
import run
import supported
from environment import ROOT, Environment
from supported import Computer, dotted, refusal

WINDOWS = Computer((3, 13, 1), "", "win32", "AMD64", (26100,))
MAC = Computer((3, 13, 1), "", "darwin", "arm64", (15, 1))
LINUX = Computer((3, 13, 1), "", "linux", "x86_64", (2, 36))
RANGE = f"Python {dotted(supported.OLDEST_PYTHON)} to {dotted(supported.NEWEST_PYTHON)}"


def text_of(name):
    return " ".join((ROOT / name).read_text(encoding="utf-8").split())


@pytest.mark.parametrize(
    "computer",
    [
        WINDOWS._replace(python=(3, 11, 0), release=(17763,)),
        WINDOWS._replace(python=(3, 14, 9), processor="ARM64"),
        MAC._replace(release=(14, 4)),
        MAC._replace(release=(10, 16)),
        LINUX._replace(release=(2, 34)),
        LINUX._replace(processor="aarch64", release=(2, 39)),
    ],
)
def test_the_ends_of_each_range_are_accepted(computer):
    assert refusal(computer) == ""


@pytest.mark.parametrize(
    ("computer", "words"),
    [
        (WINDOWS._replace(python=(3, 15, 0)), f"{RANGE}. This is Python 3.15.0."),
        (LINUX._replace(python=(3, 10, 13)), f"{RANGE}. This is Python 3.10.13."),
        (WINDOWS._replace(variant="32-bit"), f"64-bit {RANGE}. This is Python 3.13.1 (32-bit)."),
        (WINDOWS._replace(release=(17134,)), "version 1809 (build 17763) or later. This is build 17134."),
        (MAC._replace(release=(14, 3, 1)), "macOS 14.4 or later. This is macOS 14.3.1."),
        (LINUX._replace(python=(3, 8, 10), release=(2, 31)), "glibc 2.34 or later. This one has 2.31."),
        (LINUX._replace(processor="aarch64"), "glibc 2.39 or later"),
        (LINUX._replace(release=()), "another C library"),
        (LINUX._replace(processor="armv7l"), "This is linux on armv7l."),
        (LINUX._replace(system="freebsd14"), "This is freebsd14"),
    ],
)
def test_a_refusal_names_what_is_needed_and_what_is_there(computer, words):
    assert words in refusal(computer)


@pytest.mark.parametrize(
    ("name", "stand_in", "variant"),
    [
        ("sys.maxsize", 2**31 - 1, "32-bit"),
        ("platform.python_implementation", lambda: "PyPy", "PyPy"),
        ("sysconfig.get_config_var", {"Py_GIL_DISABLED": 1}.get, "free-threaded"),
    ],
)
def test_pythons_without_wheels_are_recognised(monkeypatch, name, stand_in, variant):
    with monkeypatch.context() as other:
        other.setattr(name, stand_in)
        found = supported.this_computer()
    assert found.variant == variant


@pytest.fixture
def steps(monkeypatch):
    """What run.py gets to do, on a Python that is too new."""
    done = []
    monkeypatch.setattr(supported, "this_computer", lambda: WINDOWS._replace(python=(3, 15, 0)))
    monkeypatch.setattr("system_packages.provide", lambda **_: done.append("system packages"))
    monkeypatch.setattr(Environment, "prepare", lambda *_: done.append("prepare"))
    return done


def test_the_version_is_checked_before_anything_is_installed(steps, monkeypatch):
    monkeypatch.setattr(Environment, "is_usable", lambda _: False)
    with pytest.raises(SystemExit, match=RANGE):
        run.main(["setup"])
    assert steps == []


def test_a_newer_python_may_start_an_environment_that_works(steps, monkeypatch):
    monkeypatch.setattr(Environment, "is_usable", lambda _: True)
    assert run.main(["setup"]) == 0 and "prepare" in steps


@pytest.mark.parametrize("name", ["run.py", "supported.py"])
def test_an_old_python_can_read_as_far_as_the_refusal(name):
    assert ast.parse((ROOT / "packaging" / name).read_bytes(), feature_version=(3, 6)).body


def test_the_oldest_systems_are_those_of_the_pinned_qt():
    oldest_systems.check_qt(environment.versions_in(environment.pinned().pins)["pyside6-essentials"])
    with pytest.raises(SystemExit, match=r"this is Qt 6\.120\.0"):
        oldest_systems.check_qt("6.120.0")


def test_a_binary_for_a_later_macos_stops_the_build():
    app = {"Frameworks/QtCore": (14, 4), "Frameworks/PySide6/QtCore.abi3.so": (26, 0), "MacOS/dtm": (11, 0)}
    oldest_systems.check_macos(app)
    with pytest.raises(SystemExit, match=r"macOS 14\.4, but Frameworks/Python needs 15\.0"):
        oldest_systems.check_macos(app | {"Frameworks/Python": (15, 0)})


def test_the_project_and_the_workflow_keep_to_the_range():
    ends = {dotted(supported.OLDEST_PYTHON), dotted(supported.NEWEST_PYTHON)}
    assert environment.project()["requires-python"] == f">={dotted(supported.OLDEST_PYTHON)}"
    workflow = text_of(".github/workflows/installers.yml")
    assert set(re.findall(r'python(?:-version)?: ?"?(3\.\d+)', workflow)) == ends


def test_the_docs_state_the_limits_that_are_checked():
    assert RANGE in text_of("README.md")
    page = text_of("docs/installers.md").lower()
    limits = [RANGE, supported.OLDEST_WINDOWS, f"macOS {dotted(supported.OLDEST_MACOS)}"]
    limits += [f"glibc {dotted(version)}" for version in supported.OLDEST_GLIBC.values()]
    limits += [f"{name} {version}" for name, version in environment.floors().items()]
    assert [limit for limit in limits if not re.search(rf"{re.escape(limit.lower())}(?!\.?\d)", page)] == []
