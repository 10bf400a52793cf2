"""The licence notices of everything in a bundle, worked out from the files that are really in it."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from contents import Entry, is_system_library
from product import NAME, PACKAGE, PACKAGING

_LICENCE_FILE = re.compile(r"(LICEN[CS]E|COPYING|NOTICE)(?!.*\.pyc?$)", re.IGNORECASE)
_QT = ("pyside6_essentials", "shiboken6")


def notices(entries: Iterable[Entry]) -> str:
    """As Markdown that also reads as plain text. Stops the build for a library that has no notice."""
    sources = {source for _, source, _ in entries if source}
    sections = {f"Python {sys.version.split()[0]}": _python_licence()}
    for library in _distributions(sources):
        if library.name.lower() == _QT[0]:
            sections[f"Qt and Qt for Python {library.version}"] = _kept("Qt", "LGPL-3.0", "GPL-3.0")
        elif library.name.lower() not in (*_QT, PACKAGE):
            sections[f"{library.name} {library.version}"] = _own_licences(library) + _crates(library)
    if any(Path(source).name.startswith("libicu") for source in sources):
        sections["ICU, as shipped with Qt"] = _kept("ICU")
    sections.update(map(_system_licence, sorted(filter(is_system_library, sources))))
    sections["Apache License 2.0, which some of the above refer to"] = _kept("Apache-2.0")
    return "\n".join(
        [
            f"# Third-party licences\n\n{NAME} includes the software of others, under the terms below.\n",
            *(f"- {title}" for title in sections),
            *(f"\n## {title}\n\n``````\n{text.rstrip()}\n``````" for title, text in sections.items()),
            "",
        ]
    )


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace").replace("\f", "")


def _kept(*names: str) -> str:
    """Texts that the wheels leave out."""
    return "\n\n".join(_read(PACKAGING / "licences" / f"{name}.txt") for name in names)


def _python_licence() -> str:
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if (path := Path(folder, "LICENSE.txt")).is_file():
            return _read(path)
    sys.exit("This Python has no LICENSE.txt to put among the notices.")


def _distributions(sources: set[str]) -> list[metadata.Distribution]:
    paths = set(map(Path, sources))
    found = {
        library.name.lower(): library
        for library in metadata.distributions()
        # PyInstaller's bootloader is in both programs, though in no list of files.
        if library.name == "pyinstaller" or not paths.isdisjoint(_files(library))
    }
    return [found[name] for name in sorted(found)]


def _files(library: metadata.Distribution) -> Iterator[Path]:
    return (Path(str(file.locate())) for file in library.files or ())


def _own_licences(library: metadata.Distribution) -> str:
    texts = [_read(file) for file in _files(library) if _LICENCE_FILE.match(file.name)]
    if not texts:
        sys.exit(f"{library.name} is in the bundle but has no licence file. Add its text to {__file__}.")
    return "\n\n".join(dict.fromkeys(texts))


def _crates(library: metadata.Distribution) -> str:
    """What is compiled into an extension written in Rust, from its bill of materials."""
    lines = [
        f"  {part['name']} {part['version']}: {licence['expression']}. {part.get('author', '')}".rstrip()
        for file in _files(library)
        if file.name.endswith(".cyclonedx.json")
        for part in json.loads(_read(file)).get("components", ())
        for licence in part.get("licenses", ())
        if part.get("scope") == "required" and "expression" in licence
    ]
    return "\n".join(
        ["\nIt is built from these libraries, listed with licence and authors:", *lines] * bool(lines)
    )


def _system_licence(source: str) -> tuple[str, str]:
    real = Path(source).resolve()
    if shutil.which("dpkg-query"):
        package = _ask("dpkg-query", "--search", f"*/{real.parent.name}/{real.name}").partition(":")[0]
        files = [Path("/usr/share/doc", package, "copyright")]
    else:
        package = _ask("rpm", "--query", "--queryformat", "%{NAME}", "--file", str(real))
        files = [Path(line) for line in _ask("rpm", "--query", "--licensefiles", package).splitlines()]
    if not (files and all(file.is_file() for file in files)):
        sys.exit(f"{source} is in the bundle, but its licence is not on this system.")
    return package, "\n\n".join(map(_read, files))


def _ask(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True).stdout if shutil.which(command[0]) else ""
