"""The checkout's virtual environment. Standard library only: this runs before anything is installed."""

import hashlib
import importlib.util
import json
import subprocess
import sys
import tomllib
from collections.abc import Iterable
from pathlib import Path

import system_packages

ROOT = Path(__file__).resolve().parent.parent
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"


def program(venv: Path, name: str) -> Path:
    return venv / "Scripts" / f"{name}.exe" if sys.platform == "win32" else venv / "bin" / name


VENV = ROOT / ".venv"
PYTHON = program(VENV, "python")
_STAMP = VENV / "dtm-setup.json"


def prepare(extras: Iterable[str]) -> None:
    """Install the project with these extras, unless that has been done for today's requirements."""
    if not _succeeds("-c", "import sys; sys.exit(sys.version_info < (3, 11))"):
        _create()
    fingerprint = _fingerprint()
    installed = _installed(fingerprint)
    wanted = {"", *extras}
    if wanted <= installed:
        return
    if not _succeeds("-c", "import pip") and not _succeeds("-m", "ensurepip"):
        _create()
    _install(sorted(wanted - {""}))
    _STAMP.write_text(json.dumps({fingerprint: sorted(wanted | installed)}), encoding="utf-8")


def _succeeds(*arguments: str) -> bool:
    try:
        return subprocess.run([PYTHON, *arguments], capture_output=True).returncode == 0
    except OSError:
        return False


def _create() -> None:
    if importlib.util.find_spec("ensurepip") is None and sys.platform == "linux":
        system_packages.provide_venv_module()
    if VENV.is_dir() and any(VENV.iterdir()) and not (VENV / "pyvenv.cfg").exists():
        sys.exit(f"{VENV} is not a virtual environment. Move it away and try again.")
    print(f"Creating {VENV}", file=sys.stderr)
    if subprocess.call([sys.executable, "-m", "venv", "--clear", VENV]):
        sys.exit(f"Could not create {VENV}; the reason is above.")


def _fingerprint() -> str:
    """Of all that an installation depends on. The install is editable, so that includes where it is."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    facts = [str(ROOT), settings["project"], CONSTRAINTS.read_text(encoding="utf-8")]
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()


def _installed(fingerprint: str) -> set[str]:
    """The extras that are in place; "" stands for the project itself."""
    try:
        return set(json.loads(_STAMP.read_text(encoding="utf-8"))[fingerprint])
    except (OSError, ValueError, LookupError, TypeError):
        return set()


def _install(extras: list[str]) -> None:
    print("Installing DTM Planner and its libraries. This takes a minute or two, once.", file=sys.stderr)
    target = f".[{','.join(extras)}]" if extras else "."
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--prefer-binary"]
    if subprocess.call([*pip, "-c", str(CONSTRAINTS), "-e", target], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's reason is above. This step needs a network.")
