"""The `.dtm` project file."""

import codecs
import hashlib
import json
import os
import re
import unicodedata
from collections.abc import Callable
from typing import Any

from dtm_engine.errors import InputError
from dtm_engine.files.access import open_to_read, why_unreadable
from dtm_engine.files.atomic import write_atomically
from dtm_engine.files.codec import from_data, to_data
from dtm_engine.model.component import Component
from dtm_engine.model.declaration import shown
from dtm_engine.model.project import Project

FORMAT = "dtm-project"
VERSION = 2
MOST_BYTES = 200 * 2**20
MOST_DEPTH = 32

MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {
    1: dict,  # Version 2 only adds optional fields.
}
"""For each older version, the function that turns its data into that of the next."""

_TOO_DEEP = f"it is nested more than {MOST_DEPTH} levels deep."
_TOO_LARGE = f"a project file may hold at most {MOST_BYTES // 2**20} MiB."


def load_project(path: str | os.PathLike[str]) -> Project:
    """Read a project. Whatever is wrong with the file, `InputError` names it."""
    try:
        with open_to_read(path) as file:
            return parse_project(file.read(MOST_BYTES + 1))
    except OSError as error:
        raise InputError(f'Cannot open "{path}": {why_unreadable(error)}.') from None
    except InputError as error:
        raise InputError(f'Cannot open "{path}": {error}') from None


def save_project(project: Project, path: str | os.PathLike[str]) -> None:
    """Write a project. If that fails, the old file stays whole and `InputError` says why."""
    write_atomically(path, serialize_project(project))


def serialize_project(project: Project) -> bytes:
    data = {"format": FORMAT, "version": VERSION} | to_data(project)
    content = (json.dumps(data, indent=2, ensure_ascii=False) + "\n").encode()
    if len(content) > MOST_BYTES:
        raise InputError(f"The project is too large to save: {_TOO_LARGE}")
    return content


def parse_project(content: bytes) -> Project:
    if len(content) > MOST_BYTES:
        raise InputError(f"it is too large: {_TOO_LARGE}")
    data = _parse_json(_decode(content))
    if not isinstance(data, dict) or data.pop("format", None) != FORMAT:
        raise InputError(f'it is not a DTM Planner project: "format": "{FORMAT}" is missing.')
    if "version" not in data:
        raise InputError('the field "version" is missing.')
    version = data.pop("version")
    if type(version) not in (int, float) or not 1 <= version < 1e9 or version != int(version):
        raise InputError(f"must be a whole number from 1, not {shown(version)}.", "version")
    if version > VERSION:
        raise InputError(
            f"it has format version {version}, from a newer DTM Planner. "
            f"This one reads up to version {VERSION}; please update it."
        )
    for older in range(int(version), VERSION):
        data = MIGRATIONS[older](data)
    try:
        return from_data(Project, data)
    except InputError as error:
        raise _naming_the_component(error, data) from None


def fingerprint(component: Component) -> str:
    """Sixteen characters that change with any input behind a printed figure, and with nothing else."""
    data = to_data(component.replace(name="-", notes="", estimates=component.standing_estimates()))
    digest = hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()
    return "-".join(digest[start : start + 4] for start in range(0, 16, 4))


def _decode(content: bytes) -> str:
    encoding = json.detect_encoding(content)
    try:
        # Not final, so that a file cut within a character is reported as cut short.
        return codecs.getincrementaldecoder(encoding)().decode(content, final=False)
    except UnicodeDecodeError:
        pass
    if encoding == "utf-8" and content.lstrip().startswith(b"{"):
        # Notepad's "ANSI"; the bytes that Windows-1252 leaves undefined rule it out.
        try:
            return content.decode("cp1252")
        except UnicodeDecodeError:
            pass
    raise InputError("it is not a DTM Planner project: it is not text in UTF-8, UTF-16 or Windows-1252.")


def _parse_json(text: str) -> Any:
    if not text.strip():
        raise InputError("the file is empty.")
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        if not text.lstrip().startswith(("{", "[")):
            raise InputError('it is not a DTM Planner project, which is JSON and starts with "{".') from None
        rest = text[error.pos :].strip()
        if error.msg != "Extra data" and (
            error.msg.startswith("Unterminated") or re.fullmatch(r"[\w.+-]*", rest)
        ):
            raise InputError(f"the file is cut short at line {_line_count(text.rstrip())}.") from None
        cause = error.msg.removesuffix(" at").lower()
        stray = text[error.pos : error.pos + 1]
        if not stray.isascii() and (name := unicodedata.name(stray, "")):
            # Text that has been through a word processor gains spaces and quotes that look like plain ones.
            cause += f", but found a {name.lower()}"
        raise InputError(f"line {error.lineno}, column {error.colno} is not valid JSON: {cause}.") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("it holds a number with thousands of digits.") from None
    level = [data]
    for _ in range(MOST_DEPTH + 1):
        groups = [item for item in level if isinstance(item, dict | list)]
        level = [item for group in groups for item in (group.values() if isinstance(group, dict) else group)]
    if level:
        raise InputError(_TOO_DEEP)
    return data


def _line_count(text: str) -> int:
    return len(re.findall(r"\r\n?|\n", text)) + 1


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise InputError(f"the field {shown(key)} stands twice in one group.")
        fields[key] = value
    return fields


def _naming_the_component(error: InputError, data: dict[str, Any]) -> InputError:
    match = re.fullmatch(r"components\.(\d+)\.?(.*)", error.path)
    if match is None:
        return error
    entry = data["components"][int(match[1])]
    name = f" ({shown(entry['name'])})" if isinstance(entry, dict) and "name" in entry else ""
    field = f', "{match[2]}"' if match[2] else ""
    return InputError(f"component {int(match[1]) + 1}{name}{field}: {error.reason}")
