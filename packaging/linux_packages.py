"""The .deb and the portable archive."""

import hashlib
import math
import os
import re
import shutil
import subprocess
from pathlib import Path

import icons
from product import (
    DIST,
    NOTICES,
    PACKAGE,
    PACKAGING,
    SUMMARY,
    VERSION,
    WORK,
    files_in,
    mebibytes,
    release_file,
)

# The control file must name one. Whoever publishes a package sets DEBFULLNAME and DEBEMAIL.
_MAINTAINER = f"{os.getenv('DEBFULLNAME', 'Not set')} <{os.getenv('DEBEMAIL', 'not-set@example.invalid')}>"
_DESCRIPTION = """\
 Finds the cheapest inspection and replacement policy for a part whose inspections
 give false alarms and miss defects, by the delay time model. It has a window
 (dtm-gui) and a command (dtm), and needs neither Python nor a network."""


def binaries(folder: Path) -> list[Path]:
    def is_elf(path: Path) -> bool:
        with path.open("rb") as file:
            return file.read(4) == b"\x7fELF"

    return list(filter(is_elf, files_in(folder)))


def strip(bundle: Path) -> None:
    """Drop the symbols, except from files that were patched to find a wheel's own libraries.

    `strip` can leave those with segments that no longer load.
    """
    for path in binaries(bundle / "_internal"):
        if not path.parent.name.endswith(".libs") and ".libs" not in _output("objdump", "-p", path):
            subprocess.run(["strip", "--strip-unneeded", path], check=True)


def oldest_glibc(bundle: Path) -> str:
    """The newest symbol version that any binary asks for."""
    versions = re.findall(r"\bGLIBC_(\d+)\.(\d+)", _output("objdump", "-p", *binaries(bundle)))
    return "{}.{}".format(*max((int(major), int(minor)) for major, minor in versions))


def archive(bundle: Path) -> Path:
    target = release_file("linux", ".tar.xz")
    options = ["--owner=0", "--group=0", "--mode=go=rX", "--sort=name", "--use-compress-program=xz -T0 -1"]
    subprocess.run(["tar", *options, "-cf", target, "-C", bundle.parent, bundle.name], check=True)
    return target


def deb(bundle: Path) -> Path:
    tree = WORK / "deb"
    shutil.rmtree(tree, ignore_errors=True)
    lay_out(bundle, tree)
    architecture = _output("dpkg", "--print-architecture").strip()
    fields = {
        "Package": PACKAGE,
        "Version": VERSION,
        "Architecture": architecture,
        "Maintainer": _MAINTAINER,
        "Installed-Size": math.ceil(mebibytes(tree) * 1024),
        "Depends": dependencies(bundle),
        "Recommends": "fonts-dejavu-core, shared-mime-info, hicolor-icon-theme",
        "Section": "science",
        "Priority": "optional",
        "Description": f"{SUMMARY}\n{_DESCRIPTION}",
    }
    sums = [
        f"{hashlib.md5(file.read_bytes()).hexdigest()}  {file.relative_to(tree)}\n" for file in files_in(tree)
    ]
    _write(tree / "DEBIAN/md5sums", "".join(sums).encode())
    _write(tree / "DEBIAN/control", "".join(f"{key}: {value}\n" for key, value in fields.items()).encode())
    subprocess.run(["chmod", "-R", "u+w,go=rX", tree], check=True)
    target = DIST / f"{PACKAGE}_{VERSION}_{architecture}.deb"
    _output("dpkg-deb", "--root-owner-group", "-Zxz", "-z1", "--build", tree, target)
    return target


def lay_out(bundle: Path, tree: Path) -> None:
    """No install scripts are needed: dpkg's triggers refresh the menus, icons and file types."""
    shutil.copytree(bundle, tree / "opt" / PACKAGE, symlinks=True)
    (tree / "usr/bin").mkdir(parents=True)
    for name in ("dtm", "dtm-gui"):
        (tree / "usr/bin" / name).symlink_to(f"/opt/{PACKAGE}/{name}")
    shared = {
        f"applications/{PACKAGE}.desktop": (PACKAGING / "linux" / f"{PACKAGE}.desktop").read_bytes(),
        f"mime/packages/{PACKAGE}.xml": (PACKAGING / "linux" / f"{PACKAGE}.xml").read_bytes(),
        f"doc/{PACKAGE}/copyright": (bundle / NOTICES).read_bytes(),
        f"icons/hicolor/scalable/apps/{PACKAGE}.svg": icons.SVG.read_bytes(),
        **{f"icons/hicolor/{size}x{size}/apps/{PACKAGE}.png": icons.png(size) for size in icons.SIZES},
    }
    for place, content in shared.items():
        _write(tree / "usr/share" / place, content)


def dependencies(bundle: Path) -> str:
    """The packages, with versions, of the libraries that the binaries ask for and the bundle lacks."""
    # dpkg-shlibdeps takes libraries for the package's own only in a tree that looks like a package's build.
    source = WORK / "shlibdeps"
    shutil.rmtree(source, ignore_errors=True)
    _write(
        source / "debian/control", f"Source: {PACKAGE}\n\nPackage: {PACKAGE}\nArchitecture: any\n".encode()
    )
    tree = source / "debian" / PACKAGE
    (tree / "DEBIAN").mkdir(parents=True)
    inside = shutil.copytree(bundle, tree / "opt", symlinks=True, copy_function=os.link)
    # A library that is both carried and on this system would otherwise count as a dependency.
    carried = (re.match(r"(.+)\.so\.(.+)", path.name) for path in (bundle / "_internal").iterdir())
    lines = [f"{name[1]} {name[2]} {PACKAGE}\n" for name in carried if name]
    _write(source / "debian/shlibs.local", "".join(lines).encode())
    options = ["-O", "--warnings=0", f"-x{PACKAGE}", f"-l{inside / '_internal'}"]
    return _output("dpkg-shlibdeps", *options, *binaries(inside), folder=source).strip().partition("=")[2]


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def _output(*command: str | Path, folder: Path | None = None) -> str:
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout
