"""The checkout's virtual environments. Standard library only: this runs before anything is installed."""

import hashlib
import importlib.util
import json
import re
import subprocess
import sys
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pip_failures
import supported
import system_packages

ROOT = Path(__file__).resolve().parent.parent
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"


def program(venv: Path, name: str) -> Path:
    return venv / "Scripts" / f"{name}.exe" if sys.platform == "win32" else venv / "bin" / name


@dataclass(frozen=True)
class Environment:
    folder: Path
    pins: str
    """The text of a constraints file."""

    @property
    def python(self) -> Path:
        return program(self.folder, "python")

    @property
    def _stamp(self) -> Path:
        return self.folder / "dtm-setup.json"

    def is_usable(self) -> bool:
        """Whether it exists, with a Python that starts and that the pins suit."""
        return self._succeeds(supported.__file__)

    def prepare(self, extras: Iterable[str]) -> None:
        """Install the project with these extras, unless that has been done for today's requirements."""
        if not self.is_usable():
            self._create()
        fingerprint = self._fingerprint()
        installed = self._installed(fingerprint)
        wanted = {"", *extras}
        if wanted <= installed:
            return
        if not self._succeeds("-c", "import pip") and not self._succeeds("-m", "ensurepip"):
            self._create()
        self._install(sorted(wanted - {""}))
        self._stamp.write_text(json.dumps({fingerprint: sorted(wanted | installed)}), encoding="utf-8")

    def _succeeds(self, *arguments: str) -> bool:
        try:
            return subprocess.run([self.python, *arguments], capture_output=True).returncode == 0
        except OSError:
            return False

    def _create(self) -> None:
        folder = self.folder
        if importlib.util.find_spec("ensurepip") is None and sys.platform == "linux":
            system_packages.provide_venv_module()
        if folder.is_dir() and any(folder.iterdir()) and not (folder / "pyvenv.cfg").exists():
            sys.exit(f"{folder} is not a virtual environment. Move it away and try again.")
        print(f"Creating {folder}", file=sys.stderr)
        if subprocess.call([sys.executable, "-m", "venv", "--clear", folder]):
            sys.exit(f"Could not create {folder}; the reason is above.")

    def _fingerprint(self) -> str:
        """Of all that an installation depends on. The install is editable, so that includes where it is."""
        facts = [str(ROOT), project(), self.pins]
        return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()

    def _installed(self, fingerprint: str) -> set[str]:
        """The extras that are in place; "" stands for the project itself."""
        try:
            return set(json.loads(self._stamp.read_text(encoding="utf-8"))[fingerprint])
        except (OSError, ValueError, LookupError, TypeError):
            return set()

    def _install(self, extras: list[str]) -> None:
        print("Installing DTM Planner and its libraries. This takes a minute or two, once.", file=sys.stderr)
        constraints = self.folder / "constraints.txt"
        try:
            constraints.write_text(self.pins, encoding="utf-8")
        except OSError as error:
            sys.exit(f"Could not write to {self.folder}: {error.strerror}.")
        target = f".[{','.join(extras)}]" if extras else "."
        # Without a wheel, pip would try to compile the library, and fail late and for a misleading reason.
        options = ["--quiet", "--disable-pip-version-check", "--only-binary=:all:", "-c", str(constraints)]
        status, output = _run_aloud([str(self.python), "-m", "pip", "install", *options, "-e", target])
        if status:
            sys.exit(pip_failures.explain(output))


def pinned() -> Environment:
    return Environment(ROOT / ".venv", CONSTRAINTS.read_text(encoding="utf-8"))


def lowest() -> Environment:
    """With each of the product's own dependencies at the lowest version that pyproject.toml allows."""
    versions = versions_in(pinned().pins) | floors()
    # Qt for Python asks for the one version of this that goes with it.
    versions.pop("shiboken6", None)
    pins = "".join(f"{name}=={version}\n" for name, version in versions.items())
    return Environment(ROOT / "build" / "lowest", pins)


def project() -> dict[str, Any]:
    return tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def versions_in(pins: str) -> dict[str, str]:
    return dict(re.findall(r"^([\w-]+)==(\S+)", pins, re.MULTILINE))


def floors() -> dict[str, str]:
    found = {}
    for requirement in project()["dependencies"]:
        if not (match := re.match(r"([\w-]+)\s*>=\s*([\w.]+)", requirement)):
            sys.exit(f'pyproject.toml gives no lowest version in "{requirement}". Write it as NAME>=VERSION.')
        found[match[1].lower()] = match[2]
    return found


def _run_aloud(command: list[str]) -> tuple[int, str]:
    """The status and error output of a command, which the user also sees as it comes."""
    lines = []
    with subprocess.Popen(
        command, cwd=ROOT, stdout=sys.stderr, stderr=subprocess.PIPE, text=True, errors="replace"
    ) as process:
        for line in process.stderr or ():
            print(line, end="", file=sys.stderr, flush=True)
            lines.append(line)
    return process.returncode, "".join(lines)
