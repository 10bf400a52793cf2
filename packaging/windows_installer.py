"""The NSIS installer. Run as a script, on any system, it checks that the installer compiles."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from dtm_engine.files.resources import RESOURCES
from icons import write_icons
from product import NAME, PACKAGING, VERSION, mebibytes
from supported import OLDEST_WINDOWS, OLDEST_WINDOWS_BUILD


def makensis() -> str | None:
    # NSIS does not add itself to the PATH on Windows.
    usual = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")
    return shutil.which("makensis") or shutil.which("makensis", path=usual)


def removals(bundle: Path) -> str:
    """The uninstaller's lines, with each folder after its contents."""
    lines = []
    for path in sorted(bundle.rglob("*"), reverse=True):
        place = "\\".join(path.relative_to(bundle).parts).replace("$", "$$")
        lines.append(f'{"RMDir" if path.is_dir() else "Delete"} "$INSTDIR\\{place}"\n')
    return "".join(lines)


def installer(bundle: Path, target: Path, work: Path) -> Path:
    if (compiler := makensis()) is None:
        sys.exit("The Windows installer needs NSIS 3. Install it with: winget install NSIS.NSIS")
    write_icons(work)
    (work / "removals.nsh").write_text(removals(bundle), encoding="utf-8")
    values = {
        "NAME": NAME,
        "VERSION": VERSION,
        "OLDEST_WINDOWS": OLDEST_WINDOWS,
        "OLDEST_BUILD": OLDEST_WINDOWS_BUILD,
        "BUNDLE": bundle,
        "ICON": work / "icon.ico",
        "SIZE_KB": round(mebibytes(bundle) * 1024),
        "REMOVALS": work / "removals.nsh",
        "OUT": target,
    }
    definitions = [f"-D{name}={value}" for name, value in values.items()]
    subprocess.run(
        [compiler, "-V2", "-WX", *definitions, PACKAGING / "windows" / "installer.nsi"], check=True
    )
    return target


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        # The examples stand in for a Windows bundle, which only Windows can build.
        made = installer(RESOURCES, Path(scratch, "trial-setup.exe"), Path(scratch))
        print(f"The NSIS script compiles to {made.stat().st_size:,} bytes.")
