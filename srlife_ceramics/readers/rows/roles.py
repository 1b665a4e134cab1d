"""Which of a table's columns plays which role."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ...core.errors import InputError
from ...core.settings import ReadOptions
from .. import variables
from ..results import TableResults
from ..tables import DataTable


@dataclass(frozen=True, eq=False)
class ColumnRoles:
    """A table of stresses, with the means to find the column for each role."""

    table: DataTable
    #: The headings without their units, or else the columns' numbers.
    names: list[str]
    #: The user's options, with every column in `columns` given by one of those names.
    options: ReadOptions

    @classmethod
    def of(cls, results: TableResults, options: ReadOptions) -> ColumnRoles:
        """Combine the columns that the format knows with those that the user named."""
        names = [name or str(i + 1) for i, name in enumerate(results.table.names)]
        given = {
            role: name if role == "stress" else names[results.table.find(name)]
            for role, name in options.columns.items()
        }
        known = dict(results.roles)
        if given.keys() & variables.VOLUME_ROLES and given.get("volume") not in known.values():
            known = {role: n for role, n in known.items() if role not in variables.VOLUME_ROLES}
        return cls(results.table, names, replace(options, columns=known | given))

    @property
    def place(self) -> str:
        """The file, with which a message starts."""
        return str(self.table.path)

    def index(self, name: str) -> int:
        """Return the index of the one column with this name."""
        if self.names.count(name) > 1:
            raise InputError(
                f"{self.place}: two columns are headed {name!r}. Rename or remove one."
            )
        return self.names.index(name)

    def column(self, role: str) -> int | None:
        """Return the index of the column for a role such as "volume", or None."""
        stated = {name: self.table.unit(i) for i, name in enumerate(self.names)}
        name = variables.find_variable(self.place, role, self.names, self.options, stated)
        return None if name is None else self.index(name)
