"""Which calendar an export belongs to, and which identifier each of its events keeps."""

import hashlib
import os
import re
import secrets
from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from pathlib import Path

from dtm_engine.errors import InputError
from dtm_engine.files.access import open_to_read
from dtm_engine.files.atomic import cannot_write
from dtm_engine.model.calendar_memory import CANCELLED, LAST_SEQUENCE, CalendarMemory, UnitEvents

BROKEN = " (limit broken)"
"""Ends the summary of an event under a policy that breaks its limit."""

_SEQUENCE_ZERO = datetime(2026, 1, 1, tzinfo=UTC)
_MOST_BYTES = 100 * 2**20
_UID = re.compile(r"([0-9a-f]{16})-([0-9a-f]{24})-(\d{1,5})@dtm-planner")
_FREE = CANCELLED + "0001-01-01"


def _digest(text: str, length: int) -> str:
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()[:length]


def part_key(component: str, namesake: int) -> str:
    return _digest(f"{namesake}\n{component}", 12)


def unit_key(component: str, namesake: int, unit: str) -> str:
    return part_key(component, namesake) + _digest(unit, 12)


def uid(identity: str, key: str, place: int | str) -> str:
    return f"{identity}-{key}-{place}@dtm-planner"


def _home(path: Path | None) -> str:
    return "" if path is None else _digest(os.path.normcase(os.path.realpath(path)), 16)


def has_moved(memory: CalendarMemory | None, path: Path | None) -> bool:
    """Whether the project was elsewhere at its last export. Only the planner knows if this is a copy."""
    return memory is not None and memory.home != _home(path)


def memory_for(kept: CalendarMemory | None, path: Path | None, *, anew: bool = False) -> CalendarMemory:
    """What the next export of the project at `path` starts from; with `anew`, a calendar of its own.

    A first identity follows from the path, so it holds even if it is never saved.
    """
    home = _home(path)
    if kept is not None and not anew:
        return kept.replace(home=home)
    seed = home + (kept.identity if kept else "") if home else secrets.token_hex()
    return CalendarMemory(_digest(seed, 16), home)


def joined(memory: CalendarMemory, other: CalendarMemory | None) -> CalendarMemory:
    """With what `other` knows, if it is of the same calendar. The later export says where an event is."""
    if other is None or other.identity != memory.identity:
        return memory
    earlier, later = sorted((other, memory), key=lambda each: each.sequence)
    units = {events.key: events for events in earlier.units}
    for events in later.units:
        dates = events.dates.split()
        rest = units[events.key].dates.split()[len(dates) :] if events.key in units else []
        units[events.key] = events.replace(dates=" ".join(dates + rest)) if rest else events
    return memory.replace(sequence=later.sequence, units=units.values())


def next_sequence(memory: CalendarMemory, now: datetime) -> int:
    """It counts seconds, so that it also rises past an export that the project does not remember."""
    return min(max(memory.sequence + 1, int((now - _SEQUENCE_ZERO).total_seconds())), LAST_SEQUENCE)


def places_for(before: Sequence[str], dates: Sequence[str]) -> list[int]:
    """For each of a unit's `dates`, its position among the events `before`, or after them.

    A job that stays on its date keeps its event. The others take over the remaining events in order, so a
    calendar moves an event rather than gaining one and cancelling another.
    """
    standing: dict[str, deque[int]] = defaultdict(deque)
    for place, entry in enumerate(before):
        standing[entry].append(place)
    kept = [standing[day].popleft() if standing[day] else None for day in dates]
    taken = set(kept)
    # An x sorts after every digit, so cancelled events come back last.
    spare = sorted((place for place in range(len(before)) if place not in taken), key=before.__getitem__)
    free = iter([*spare, *range(len(before), len(before) + len(dates))])
    return [next(free) if place is None else place for place in kept]


def memory_in(path: Path) -> CalendarMemory | None:
    """What a calendar file of ours holds; None for any other file, or for none."""
    try:
        if not path.is_file() or path.stat().st_size > _MOST_BYTES:
            return None
        with open_to_read(path) as file:
            text = re.sub(rb"\r?\n[ \t]", b"", file.read()).decode("utf-8", "replace")
        blocks = text.split("\nBEGIN:VEVENT")[1:]
        return _memory_of(dict(re.findall(r"^([A-Z]+)[^:\r\n]*:([^\r\n]*)", each, re.M)) for each in blocks)
    except PermissionError as error:
        # Written over unread, its events would stay in people's calendars for good.
        raise cannot_write(path, error) from error
    except (OSError, InputError, KeyError, ValueError):
        return None


def _memory_of(events: Iterable[dict[str, str]]) -> CalendarMemory | None:
    identity, sequence, titles = None, 0, {}
    places: dict[str, dict[int, str]] = defaultdict(dict)
    for event in events:
        match = _UID.fullmatch(event["UID"])
        if match is None or identity not in (None, match[1]):
            continue
        identity, key, start = match[1], match[2], event["DTSTART"]
        moment = datetime.fromisoformat(start)
        day = moment.isoformat() if "T" in start else moment.date().isoformat()
        places[key][int(match[3])] = CANCELLED + day if event.get("STATUS") == "CANCELLED" else day
        titles[key] = re.sub(r"\\(.)", r"\1", event["SUMMARY"]).partition(" ")[2].removesuffix(BROKEN)
        sequence = max(sequence, int(event["SEQUENCE"]))
    units = [
        UnitEvents(key, titles[key], " ".join(dates.get(place, _FREE) for place in range(max(dates) + 1)))
        for key, dates in places.items()
    ]
    return CalendarMemory(identity, "", sequence, tuple(units)) if identity else None
