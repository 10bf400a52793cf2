import re
import subprocess
import sys
import tomllib
from dataclasses import replace

import pytest

import environment
import system_packages

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="other systems need no packages")


@pytest.fixture
def installs(tmp_path, monkeypatch):
    """The extras of each call to pip, in a scratch checkout whose environment exists."""
    (tmp_path / "pyproject.toml").write_text('[project]\ndependencies = ["numpy"]\n')
    (tmp_path / "pins.txt").write_text("numpy==2.0.0\n")
    calls = []
    for name, value in {
        "ROOT": tmp_path,
        "CONSTRAINTS": tmp_path / "pins.txt",
        "_STAMP": tmp_path / "stamp.json",
        "_succeeds": lambda *_: True,
        "_install": calls.append,
    }.items():
        monkeypatch.setattr(environment, name, value)
    return calls


def test_what_is_set_up_is_not_installed_again(installs):
    for extras in ([], [], ["test"], [], ["installer"], ["test"]):
        environment.prepare(extras)
    assert installs == [[], ["test"], ["installer"]]


@pytest.mark.parametrize(
    ("name", "addition", "count"),
    [
        ("pins.txt", "scipy==1.15.0", 2),
        ("pyproject.toml", 'name = "other"', 2),
        ("stamp.json", "damaged", 2),
        ("pyproject.toml", "[tool.ruff]", 1),
    ],
)
def test_only_changed_requirements_install_again(installs, tmp_path, name, addition, count):
    environment.prepare([])
    (tmp_path / name).write_text((tmp_path / name).read_text() + addition)
    environment.prepare([])
    assert len(installs) == count


def test_a_failed_install_is_tried_again(installs, monkeypatch):
    with monkeypatch.context() as offline, pytest.raises(SystemExit):
        offline.setattr(environment, "_install", lambda _: sys.exit("no network"))
        environment.prepare([])
    environment.prepare([])
    assert installs == [[]]


def test_a_folder_that_is_no_environment_is_not_cleared(installs, tmp_path, monkeypatch):
    monkeypatch.setattr(environment, "VENV", tmp_path)
    monkeypatch.setattr(environment, "_succeeds", lambda *_: False)
    with pytest.raises(SystemExit, match="not a virtual environment"):
        environment.prepare([])
    assert (tmp_path / "pins.txt").exists()


def test_every_requirement_is_pinned():
    project = tomllib.loads((environment.ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    wanted = [*project["dependencies"], *extras["test"], *extras["lint"], *extras["installer"]]
    lines = environment.CONSTRAINTS.read_text(encoding="utf-8").splitlines()[1:]
    pinned = {re.fullmatch(r"([a-z0-9-]+)==[\w.]+", line)[1] for line in lines}
    assert {re.match(r"[\w-]+", name)[0].lower() for name in wanted} <= pinned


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
