"""Build the bundle and this system's installers into dist/, and smoke-test the bundle."""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path

from PySide6.QtCore import qVersion

import linux_packages
import oldest_systems
import windows_installer
from icons import write_icons
from product import BUNDLE, DIST, ICONS, NAME, NOTICES, PACKAGING, WORK, mebibytes, release_file
from smoke import smoke_test

_LARGEST_MIB = 250


def _bundle() -> None:
    oldest_systems.check_qt(qVersion())
    write_icons(ICONS)
    places = ["--distpath", str(DIST), "--workpath", str(WORK / "pyinstaller")]
    options = ["--noconfirm", "--clean", "--log-level=WARN", *places]
    subprocess.run([sys.executable, "-m", "PyInstaller", *options, PACKAGING / "bundle.spec"], check=True)
    if sys.platform == "darwin":
        oldest_systems.check_macos(oldest_systems.macos_versions(BUNDLE))
    else:
        # A file added to a macOS app would break its signature.
        shutil.copy(WORK / NOTICES, BUNDLE)
    if sys.platform == "linux":
        linux_packages.strip(BUNDLE)


def _disk_image() -> Path:
    folder, target = WORK / "dmg", release_file("macos", ".dmg")
    shutil.rmtree(folder, ignore_errors=True)
    subprocess.run(["ditto", BUNDLE, folder / BUNDLE.name], check=True)
    shutil.copy(WORK / NOTICES, folder)
    (folder / "Applications").symlink_to("/Applications")
    options = ["-ov", "-volname", NAME, "-fs", "HFS+", "-format", "UDZO"]
    subprocess.run(["hdiutil", "create", *options, "-srcfolder", folder, target], check=True)
    return target


def _installers() -> list[Path]:
    if sys.platform == "win32":
        return [windows_installer.installer(BUNDLE, release_file("windows", "-setup.exe"), WORK / "nsis")]
    if sys.platform == "darwin":
        return [_disk_image()]
    print(f"It runs on glibc {linux_packages.oldest_glibc(BUNDLE)} or later.", flush=True)
    debs = [linux_packages.deb(BUNDLE)] if Path("/etc/debian_version").exists() else []
    return [*debs, linux_packages.archive(BUNDLE)]


def main() -> None:
    parser = argparse.ArgumentParser(prog="run.py build", description=__doc__)
    parser.add_argument("--no-smoke-test", action="store_true", help="build only")
    parser.add_argument("--bundle-only", action="store_true", help="pack no installers")
    arguments = parser.parse_args()
    print("Building the bundle. This takes a few minutes.", flush=True)
    _bundle()
    size = mebibytes(BUNDLE)
    if size > _LARGEST_MIB:
        print(f"Warning: the bundle is above the aim of {_LARGEST_MIB} MiB.", flush=True)
    if not arguments.no_smoke_test:
        smoke_test(BUNDLE, copy=True)
    for path in (BUNDLE, *([] if arguments.bundle_only else _installers())):
        print(f"{mebibytes(path):5.0f} MiB  {path}")


if __name__ == "__main__":
    main()
