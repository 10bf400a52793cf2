import configparser
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy
import pytest
import python_calamine
from PySide6 import QtCore
from PySide6.QtGui import QImageReader

import contents
import icons
import linux_packages
import windows_installer
from dtm_engine.cli.main import COMMANDS
from dtm_gui.pages import PAGES
from notices import notices
from product import NOTICES


@pytest.fixture
def bundle(tmp_path):
    folder = tmp_path / "bundle"
    for name in ("dtm", "dtm-gui", NOTICES, "_internal/a b/$x.txt"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(name)
    return folder


def test_modules_that_are_imported_by_name_are_bundled():
    by_name = {f"dtm_engine.cli.{name.replace('-', '_')}" for name in COMMANDS}
    by_name |= {f"dtm_gui.pages.{page.target.partition(':')[0]}" for page in PAGES}
    assert by_name <= set(contents.own_modules())


@pytest.mark.parametrize(
    ("place", "kept"),
    [
        ("PySide6/Qt/lib/libQt6Widgets.so.6", True),
        ("PySide6/Qt6Core.dll", True),
        ("PySide6/Qt/lib/QtGui.framework/Versions/A/QtGui", True),
        ("PySide6/QtSvg.abi3.so", True),
        ("PySide6/plugins/platforms/qwindows.dll", True),
        ("PySide6/Qt/plugins/platforms/libqcocoa.dylib", True),
        ("dtm_engine/_bundled/resources/icon.svg", True),
        ("PySide6/Qt/plugins/platforms/libqvnc.so", False),
        ("PySide6/Qt6Network.dll", False),
        ("QtQuick", False),
        ("PySide6/translations/qt_de.qm", False),
    ],
)
def test_the_bundle_has_only_the_parts_of_qt_that_are_used(place, kept):
    assert bool(contents.wanted([(place, f"site-packages/{place}", "BINARY")])) == kept


def test_the_notices_cover_what_is_bundled_and_nothing_else():
    text = notices([("", module.__file__, "") for module in (numpy, QtCore, python_calamine)])
    assert f"## numpy {numpy.__version__}" in text and "NumPy Developers" in text
    assert "GNU LESSER GENERAL PUBLIC LICENSE" in text and "PYTHON SOFTWARE FOUNDATION" in text
    assert "## python-calamine" in text
    assert "## scipy" not in text and "## pytest" not in text


@pytest.mark.parametrize(("name", "sizes"), [("icon.ico", {16, 48, 256}), ("icon.icns", {32, 256, 1024})])
def test_qt_reads_the_icons_back_in_several_sizes(qapp, tmp_path, name, sizes):
    icons.write_icons(tmp_path)
    reader = QImageReader(str(tmp_path / name))
    images = [reader.read() for index in range(reader.imageCount()) if reader.jumpToImage(index)]
    assert sizes <= {image.width() for image in images}
    assert all(image.pixelColor(image.rect().center()).alpha() == 255 for image in images)


@pytest.mark.skipif(sys.platform == "win32", reason="it makes symbolic links")
def test_the_menu_entry_of_the_deb_leads_to_its_program_icon_and_file_type(bundle, tmp_path):
    tree = tmp_path / "tree"
    linux_packages.lay_out(bundle, tree)
    desktop = configparser.ConfigParser(interpolation=None)
    desktop.read(tree / "usr/share/applications/dtm-planner.desktop")
    entry = desktop["Desktop Entry"]
    program = (tree / "usr/bin" / entry["Exec"].split()[0]).readlink()
    assert (tree / program.relative_to("/")).read_text() == "dtm-gui"
    assert (tree / f"usr/share/icons/hicolor/48x48/apps/{entry['Icon']}.png").is_file()
    (file_type,) = ElementTree.parse(tree / "usr/share/mime/packages/dtm-planner.xml").getroot()
    assert entry["MimeType"] == file_type.get("type") + ";"
    assert file_type.find("{*}glob").get("pattern") == "*.dtm"


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="needs dpkg-dev")
def test_the_dependencies_of_the_deb_come_from_its_binaries(bundle, tmp_path, monkeypatch):
    monkeypatch.setattr(linux_packages, "WORK", tmp_path)
    shutil.copy("/bin/bash", bundle / "_internal")
    names = {part.split()[0] for part in linux_packages.dependencies(bundle).split(", ")}
    assert names == {"libc6", "libtinfo6"}
    shutil.copy(next(Path("/lib").glob("*/libtinfo.so.6")), bundle / "_internal")
    assert "libtinfo" not in linux_packages.dependencies(bundle)
    (bundle / "_internal" / "libtinfo.so.6").unlink()
    asked = subprocess.check_output(["objdump", "-T", "/bin/bash"], text=True)
    major, minor = linux_packages.oldest_glibc(bundle).split(".")
    assert f"GLIBC_{major}.{minor}" in asked and f"GLIBC_{major}.{int(minor) + 1}" not in asked


def test_the_uninstaller_removes_each_file_before_its_folder(bundle):
    assert [line for line in windows_installer.removals(bundle).splitlines() if "_internal" in line] == [
        'Delete "$INSTDIR\\_internal\\a b\\$$x.txt"',
        'RMDir "$INSTDIR\\_internal\\a b"',
        'RMDir "$INSTDIR\\_internal"',
    ]


@pytest.mark.skipif(not windows_installer.makensis(), reason="needs NSIS")
def test_the_windows_installer_compiles_and_asks_for_no_administrator(bundle, tmp_path):
    program = windows_installer.installer(bundle, tmp_path / "dtm-setup.exe", tmp_path / "work").read_bytes()
    assert program.startswith(b"MZ") and b'level="asInvoker"' in program
    # Windows 10's identifier. Without it the installer is told that it runs on Windows 8, and refuses.
    assert b"{8e0f7a12-bfb3-4fe8-b9a5-48fd50a15a9a}" in program
