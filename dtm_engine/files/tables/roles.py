"""Which column plays which role."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple

from dtm_engine.errors import InputError
from dtm_engine.files.tables.cells import column_letter, folded, has_no_value
from dtm_engine.files.tables.dates import is_date
from dtm_engine.files.tables.declaration import ColumnType, InputColumn, TableKind
from dtm_engine.files.tables.header import LOOSE, Header, rank, without_unit
from dtm_engine.files.tables.numbers import is_number
from dtm_engine.files.tables.options import AmbiguityError, TableOptions
from dtm_engine.files.tables.table import Layout

_MISSPELT = 0.88
"""So alike are "frequency" and "frequncy", but not "entry age" and "entry date"."""


def assign_roles(layout: Layout, header: Header, kind: TableKind, options: TableOptions) -> None:
    """Fill `layout.columns`: what the options state, then by header, then by what the cells hold."""
    layout.stated = frozenset(options.columns)
    _RoleAssignment(layout, header, kind, options).run()


class _Claim(NamedTuple):
    """A header that names a role. The `tier` is lower where the cells suit it and the name is exact."""

    tier: tuple[bool, bool]
    place: float
    position: int
    fit: float
    column: InputColumn


class _RoleAssignment:
    def __init__(self, layout: Layout, header: Header, kind: TableKind, options: TableOptions) -> None:
        self.layout, self.header, self.kind, self.options = layout, header, kind, options
        self.stated_words = {folded(word) for word in options.words}
        self.ambiguities: list[AmbiguityError] = []

    def run(self) -> None:
        self._take_stated()
        self._match_headers()
        self._match_contents()
        self._ask_about_misspellings()
        if self.ambiguities:
            raise self.ambiguities[0]
        for group in self.kind.needs:
            if not any(role in self.layout.columns for role in group):
                raise self._missing(group)

    def _open_columns(self) -> list[InputColumn]:
        settled = {
            *self.layout.columns,
            *self.options.columns,
            *(ambiguity.role for ambiguity in self.ambiguities),
        }
        return [column for column in self.kind.columns if column.role not in settled]

    def _free(self) -> list[int]:
        taken = {index for indices in self.layout.columns.values() for index in indices}
        return [index for index in range(len(self.layout.headers)) if index not in taken]

    def _cells(self, index: int) -> list[str]:
        return [cells[index] for _, cells in self.layout.sample if not has_no_value(cells[index])]

    def _fit(self, column: InputColumn, index: int) -> float:
        """The share of a column's first cells that suit the role."""
        cells = self._cells(index)
        if column.type is ColumnType.WORD:
            suits = [column.meaning(cell) is not None or folded(cell) in self.stated_words for cell in cells]
        elif column.type is ColumnType.TEXT:
            suits = [True]
        else:
            suits = list(map(is_date if column.type is ColumnType.DATE else is_number, cells))
        return sum(suits) / len(cells) if cells and column.type is not ColumnType.TEXT else float(bool(cells))

    def _take_stated(self) -> None:
        for role, stated in self.options.columns.items():
            if role not in self.kind.roles:
                raise InputError(
                    f'A {self.kind.name} has no role "{role}". Its roles are {", ".join(self.kind.roles)}.'
                )
            if stated is None:
                continue
            column = self.kind.column(role)
            names = stated if isinstance(stated, tuple) else (stated,)
            indices = tuple(dict.fromkeys(index for name in names for index in self._named(name)))
            if len(indices) > 1 and not column.several:
                indices = self._one_of(column, indices)
            if shared := [index for index in indices if index not in self._free()]:
                raise InputError(f'Column "{self.layout.headers[shared[0]]}" cannot play two roles.')
            if indices:
                self.layout.columns[role] = indices

    def _named(self, name: str | int) -> list[int]:
        headers = self.layout.headers
        if isinstance(name, str):
            letters = [column_letter(index) for index in range(len(headers))]
            for form, among in ((str, self.header.cells), (folded, self.header.cells), (folded, headers)):
                if found := [index for index, text in enumerate(among) if form(text) == form(name)]:
                    return found
            if name.strip() in letters:
                return [letters.index(name.strip())]
            bare = folded(name).replace(" ", "")
            if found := [
                i for i, text in enumerate(self.header.cells) if bare and without_unit(text) == bare
            ]:
                return found
        if str(name).isdecimal() and 1 <= int(name) <= len(headers):
            return [int(name) - 1]
        raise InputError(f'There is no column "{name}". The table has {_listed(headers)}.')

    def _match_headers(self) -> None:
        claims = [
            _Claim((fit < 0.5, place >= LOOSE), place, index, fit, column)
            for column in self._open_columns()
            for index in self._free()
            if (place := rank(column, self.header.cells[index])) is not None
            if (fit := self._fit(column, index)) >= 0.5 or place < LOOSE
        ]
        while claims:
            best = self._best_claim(claims)
            rivals = [claim for claim in claims if claim.column is best.column and claim.tier == best.tier]
            equals = tuple(claim.position for claim in rivals if claim.place == best.place)
            self._assign(
                best.column, equals, [claim.position for claim in rivals if claim.place != best.place]
            )
            free = set(self._free())
            claims = [claim for claim in claims if claim.column is not best.column and claim.position in free]

    def _best_claim(self, claims: list[_Claim]) -> _Claim:
        """A header such as "failed" can stand over words or over counts; then its cells decide.

        A whole name goes before a name with a unit: "time in" is not a time in inches.
        """
        order = self.kind.columns.index

        def yields(claim: _Claim) -> bool:
            return any(
                (other.position, other.tier) == (claim.position, claim.tier)
                and (
                    other.place % 1 < claim.place % 1
                    or (other.place % 1 == claim.place % 1 and suits_better(other, claim))
                )
                for other in claims
            )

        def suits_better(one: _Claim, other: _Claim) -> bool:
            better = (one.fit, -order(one.column)) > (other.fit, -order(other.column))
            return better and one.column.type is not other.column.type

        return next(claim for claim in sorted(claims, key=lambda c: (c.tier, c.place)) if not yields(claim))

    def _assign(self, column: InputColumn, equals: tuple[int, ...], lesser: Sequence[int] = ()) -> None:
        alike = len({folded(self.header.cells[index]).rstrip("0123456789") for index in equals}) == 1
        if len(equals) > 1 and not (column.several and alike and self.header.row):
            equals = self._one_of(column, equals)
        if not equals:
            return
        self.layout.columns[column.role] = equals
        if lesser:
            self.layout.notes.append(
                f'"{self.layout.header(column.role)}" is taken as {column.title.lower()}, '
                f"not {_listed([self.layout.headers[index] for index in lesser], 'or')}."
            )

    def _one_of(self, column: InputColumn, indices: tuple[int, ...]) -> tuple[int, ...]:
        suited = [index for index in indices if self._fit(column, index) >= 0.5] or list(indices)
        if len(suited) == 1:
            return (suited[0],)
        names = [self.layout.headers[index] for index in suited]
        # The first of a repeated header shares its name with the others, so only its letter is exact.
        repeated = len({folded(self.header.cells[index]) for index in suited}) < len(suited)
        values = [column_letter(index) for index in suited] if repeated else names
        self.ambiguities.append(
            AmbiguityError(
                f"Which column holds the {column.title.lower()}: {_listed(names, 'or')}?",
                "columns",
                dict(zip(values, names, strict=True)),
                column.role,
            )
        )
        return ()

    def _match_contents(self) -> None:
        """Words and dates betray their column. Numbers do so only where nothing else is on offer."""
        for column in self._open_columns():
            wanted = any(
                column.role in group and not any(role in self.layout.columns for role in group)
                for group in self.kind.needs
            )
            suited = tuple(index for index in self._free() if self._cells_suggest(column, index, wanted))
            if suited and (wanted or (column.type is ColumnType.WORD and len(suited) == 1)):
                self._assign(column, suited)
                if column.role in self.layout.columns:
                    self.layout.notes.append(
                        f'"{self.layout.header(column.role)}" is taken as {column.title.lower()}, '
                        "judging by its cells."
                    )

    def _cells_suggest(self, column: InputColumn, index: int, wanted: bool) -> bool:
        cells = self._cells(index)
        if column.type is ColumnType.TEXT or self._fit(column, index) < 0.8:
            return False
        if column.type is ColumnType.NUMBER:
            others = [other for other in range(len(self.layout.headers)) if other != index]
            if self.header.row:
                return not any(map(self._cells, others))
            return all(self._fit(column, other) < 0.5 for other in others)
        if column.type is ColumnType.DATE:
            return not all(map(is_number, cells))
        # Ones and zeros, or yes and no, do not say which of the two is the event.
        telling = any(folded(cell) not in ("yes", "no", "true", "false") and len(cell) > 3 for cell in cells)
        has_words = any(self.kind.column(role).type is ColumnType.WORD for role in self.layout.columns)
        return telling and not all(map(is_number, cells)) and (wanted or not has_words)

    def _ask_about_misspellings(self) -> None:
        """A slip in the header of an optional column, such as a limit, must not make it vanish."""
        for column in self._open_columns():
            names = [name for name in column.names if len(name) > 7 and column.type is ColumnType.NUMBER]
            for index in self._free():
                header = self.layout.headers[index]
                close = get_close_matches(folded(header), names, 1, _MISSPELT)
                if close and self._fit(column, index) >= 0.5:
                    question = f'Is "{header}" the column "{column.role}"?'
                    choices = {header: "Yes", "": "No"}
                    self.ambiguities.append(AmbiguityError(question, "columns", choices, column.role))

    def _missing(self, group: tuple[str, ...]) -> InputError:
        titles = " or ".join(
            self.kind.column(role).title.lower() for role in group[: 2 if len(group) < 3 else 1]
        )
        free = [index for index in self._free() if self._cells(index)]
        suited = [
            (role, names)
            for role in group
            if (
                names := [self.layout.headers[i] for i in free if self._fit(self.kind.column(role), i) >= 0.5]
            )
        ]
        role, names = suited[0] if suited else (group[0], [self.layout.headers[index] for index in free])
        found = f"The table has {_listed(self.layout.headers)}."
        if not names:
            return InputError(f'A {self.kind.name} needs a column "{group[0]}" ({titles}). {found}')
        question = f"Which column holds the {titles}? {found}"
        return AmbiguityError(question, "columns", {name: name for name in names}, role)


def _listed(names: Sequence[str], last: str = "and") -> str:
    quoted = [f'"{name[:40]}"' for name in names[:20]] + ([f"{len(names) - 20} more"] if names[20:] else [])
    return f"{', '.join(quoted[:-1])} {last} {quoted[-1]}" if len(quoted) > 1 else "".join(quoted)
