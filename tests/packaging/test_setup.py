import re
import subprocess
import sys
from dataclasses import replace

import pytest

import environment
import pip_failures
import system_packages
from environment import Environment, pinned

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="other systems need no packages")


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A scratch checkout whose environment exists."""
    (tmp_path / "pyproject.toml").write_text('[project]\ndependencies = ["numpy"]\n')
    (tmp_path / "pins.txt").write_text("numpy==2.0.0\n")
    (tmp_path / ".venv").mkdir()
    monkeypatch.setattr(environment, "ROOT", tmp_path)
    monkeypatch.setattr(environment, "CONSTRAINTS", tmp_path / "pins.txt")
    monkeypatch.setattr(Environment, "_succeeds", lambda *_: True)
    return tmp_path


@pytest.fixture
def installs(checkout, monkeypatch):
    """The extras of each call to pip."""
    calls = []
    monkeypatch.setattr(Environment, "_install", lambda _, extras: calls.append(extras))
    return calls


def test_what_is_set_up_is_not_installed_again(installs):
    for extras in ([], [], ["test"], [], ["installer"], ["test"]):
        pinned().prepare(extras)
    assert installs == [[], ["test"], ["installer"]]


@pytest.mark.parametrize(
    ("name", "addition", "count"),
    [
        ("pins.txt", "scipy==1.15.0", 2),
        ("pyproject.toml", 'name = "other"', 2),
        (".venv/dtm-setup.json", "damaged", 2),
        ("pyproject.toml", "[tool.ruff]", 1),
    ],
)
def test_only_changed_requirements_install_again(installs, tmp_path, name, addition, count):
    pinned().prepare([])
    (tmp_path / name).write_text((tmp_path / name).read_text() + addition)
    pinned().prepare([])
    assert len(installs) == count


def test_a_failed_install_is_tried_again(installs, monkeypatch):
    with monkeypatch.context() as offline, pytest.raises(SystemExit):
        offline.setattr(Environment, "_install", lambda *_: sys.exit("no network"))
        pinned().prepare([])
    pinned().prepare([])
    assert installs == [[]]


def test_a_folder_that_is_no_environment_is_not_cleared(installs, tmp_path, monkeypatch):
    monkeypatch.setattr(Environment, "_succeeds", lambda *_: False)
    with pytest.raises(SystemExit, match="not a virtual environment"):
        Environment(tmp_path, "").prepare([])
    assert (tmp_path / "pins.txt").exists()


def test_a_failed_install_shows_what_pip_said_and_names_the_cause(checkout, monkeypatch, capfd):
    (checkout / "pip.py").write_text("raise SystemExit('OSError: [Errno 28] No space left on device')")
    monkeypatch.setattr(Environment, "python", sys.executable)
    with pytest.raises(SystemExit, match="The disk is full"):
        pinned().prepare([])
    assert "No space left on device" in capfd.readouterr().err


NO_MATCH = "ERROR: No matching distribution found for numpy==2.4.6\n"
RETRY = "WARNING: Retrying (Retry(total=0)) after connection broken by '{}': /simple/numpy/\n"


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        (NO_MATCH, "did not offer a library"),
        (RETRY.format("NewConnectionError()") + NO_MATCH, "Check the network"),
        (RETRY.format("SSLError('[SSL: CERTIFICATE_VERIFY_FAILED]')") + NO_MATCH, "PIP_CERT"),
        (RETRY.format("ReadTimeoutError()") + "OSError: [Errno 28] No space left on device", "disk is full"),
        ("OSError: [WinError 5] Access is denied: 'Qt6Core.dll'", "Close DTM Planner"),
        ("HINT: this system does not have Windows Long Path support enabled.", "path is too long"),
        ("ERROR: something else", "reason is above.$"),
    ],
)
def test_the_network_is_blamed_only_where_it_failed(output, cause):
    message = pip_failures.explain(output)
    assert re.search(cause, message)
    assert ("Check the network" in message) == (cause == "Check the network")


def test_every_requirement_is_pinned():
    project = environment.project()
    extras = project["optional-dependencies"]
    wanted = [*project["dependencies"], *extras["test"], *extras["lint"], *extras["installer"]]
    lines = pinned().pins.splitlines()[1:]
    names = {re.fullmatch(r"([a-z0-9-]+)==[\w.]+", line)[1] for line in lines}
    assert {re.match(r"[\w-]+", name)[0].lower() for name in wanted} <= names


def test_the_lowest_environment_takes_the_floors_and_keeps_the_other_pins(checkout):
    (checkout / "pyproject.toml").write_text('[project]\ndependencies = ["PySide6-Essentials >= 6.8.3, <7"]')
    (checkout / "pins.txt").write_text("# Pins\npyside6-essentials==6.12.1\nshiboken6==6.12.1\nsix==1.17.0\n")
    assert environment.lowest().pins == "pyside6-essentials==6.8.3\nsix==1.17.0\n"
    assert environment.lowest().folder != pinned().folder


def test_a_dependency_without_a_floor_is_refused(checkout):
    with pytest.raises(SystemExit, match='no lowest version in "numpy"'):
        environment.lowest()


def test_an_unknown_command_shows_the_usage():
    command = [sys.executable, environment.ROOT / "packaging" / "run.py", "start"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and "run.py app [FILE]" in done.stdout


@pytest.fixture
def machine(monkeypatch):
    """A make-believe Linux that lacks one library. It returns the commands that are run on it."""

    def make(*, lacks, manager="apt-get", user=1000):
        commands = []
        for group in ("QT", "X11"):
            needs = [
                replace(need, present=lambda need=need: need.apt != lacks or commands)
                for need in getattr(system_packages, group)
            ]
            monkeypatch.setattr(system_packages, group, needs)
        monkeypatch.setattr(system_packages, "_FONTS", replace(system_packages._FONTS, present=lambda: True))
        monkeypatch.setattr("shutil.which", lambda name: name == manager)
        monkeypatch.setattr("os.geteuid", lambda: user)
        monkeypatch.setattr("subprocess.call", lambda command, **_: commands.append(" ".join(command)) or 0)
        return commands

    return make


@linux_only
@pytest.mark.parametrize(
    ("manager", "line"),
    [
        ("apt-get", "sudo apt-get update && sudo apt-get install -y --no-install-recommends libegl1\n"),
        ("dnf", "sudo dnf install -y 'libEGL.so.1()(64bit)'\n"),
        ("pacman", "sudo pacman -S --needed --noconfirm libglvnd\n"),
        ("unknown", "equivalent of these Debian packages: libegl1\n"),
    ],
)
def test_a_user_is_given_the_line_that_installs_a_library(machine, capsys, manager, line):
    commands = machine(lacks="libegl1", manager=manager)
    with pytest.raises(SystemExit):
        system_packages.provide(window=False, build_tools=False)
    assert line in capsys.readouterr().err and not commands


@linux_only
def test_root_gets_the_library_installed_once(machine):
    commands = machine(lacks="libegl1", user=0)
    for _ in range(2):
        system_packages.provide(window=True, build_tools=False)
    assert commands == ["apt-get update", "apt-get install -y --no-install-recommends libegl1"]


@linux_only
def test_a_library_for_x11_stops_the_window_but_not_the_tests(machine, monkeypatch):
    machine(lacks="libxcb-cursor0")
    monkeypatch.setenv("DISPLAY", "unused")
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    system_packages.provide(window=False, build_tools=False)
    with pytest.raises(SystemExit):
        system_packages.provide(window=True, build_tools=False)
