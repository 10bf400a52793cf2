# PyInstaller runs this for `python packaging/run.py build`, and supplies the names that are not imported.
# ruff: noqa: F821
import sys

from PyInstaller.utils.hooks import collect_data_files

sys.path.insert(0, SPECPATH)

import contents
from environment import ROOT
from notices import notices
from product import ICONS, IDENTIFIER, NAME, NOTICES, PACKAGE, PACKAGING, VERSION, WORK
from supported import OLDEST_MACOS, dotted

found = Analysis(
    [str(PACKAGING / "start.py")],
    pathex=[str(ROOT)],
    # icalendar needs time zones, which not every system has.
    hiddenimports=[*contents.own_modules(), "tzdata"],
    excludes=contents.UNUSED_MODULES,
    datas=[
        *((str(ROOT / folder), f"dtm_engine/_bundled/{folder}") for folder in ("resources", "docs")),
        *collect_data_files("scipy.stats", includes=["_sobol_direction_numbers.npz"]),
    ],
)
files = contents.wanted([*found.binaries, *found.datas])
(WORK / NOTICES).write_text(notices([*files, *found.pure, *found.scripts]), encoding="utf-8")
files.append(("dtm_engine/_bundled/docs/licences.md", str(WORK / NOTICES), "DATA"))

modules = PYZ(found.pure)
icon = str(ICONS / "icon.ico") if sys.platform == "win32" else None
programs = [
    EXE(modules, found.scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False)
    for name, console in (("dtm-gui", False), ("dtm", True))
]
folder = COLLECT(*programs, files, name=PACKAGE, upx=False)

if sys.platform == "darwin":
    project_type = f"{IDENTIFIER}.project"
    BUNDLE(
        folder,
        name=f"{NAME}.app",
        icon=str(ICONS / "icon.icns"),
        bundle_identifier=IDENTIFIER,
        version=VERSION,
        info_plist={
            # Both would otherwise be guessed from the two programs, one of which has no window.
            "CFBundleExecutable": "dtm-gui",
            "LSBackgroundOnly": False,
            "LSMinimumSystemVersion": dotted(OLDEST_MACOS),
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {"CFBundleTypeRole": "Editor", "LSHandlerRank": "Owner", "LSItemContentTypes": [project_type]}
            ],
            "UTExportedTypeDeclarations": [
                {
                    "UTTypeIdentifier": project_type,
                    "UTTypeDescription": f"{NAME} project",
                    "UTTypeConformsTo": ["public.json"],
                    "UTTypeTagSpecification": {"public.filename-extension": ["dtm"]},
                }
            ],
        },
    )
