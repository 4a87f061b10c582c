"""What the user has said about a file, and what the reader has to say in return."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from lognorm_audit.datafiles.limits import DATA, Limits
from lognorm_audit.support.errors import AuditError


@dataclass(frozen=True)
class Layout:
    """One field for each option of the command; a column is a name or a number from 1."""

    value: str | None = None
    lower: str | None = None
    upper: str | None = None
    flag: str | None = None
    left_if: Sequence[str] = ()
    right_if: Sequence[str] = ()
    exact_if: Sequence[str] = ()
    limit: str | None = None
    upper_limit: str | None = None
    other_end: str | None = None
    dilution: float | None = None
    count: str | None = None
    left_count: str | None = None
    right_count: str | None = None
    rank: str | None = None
    total: str | None = None
    by: Sequence[str] = ()
    against: str | None = None  # the column of each group's standard
    where: Sequence[str] = ()
    stack: bool = False
    ignore: Sequence[str] = ()
    missing: Sequence[str] = ()
    skip: Sequence[range] = ()
    keep: Sequence[range] = ()
    decimal: str | None = None
    separator: str | None = None
    sheet: str | None = None
    encoding: str | None = None

    @property
    def codes(self) -> list[str]:
        return [*self.left_if, *self.right_if, *self.exact_if]

    def keeps(self, row: int) -> bool:
        return any(int(row) in rows for rows in self.keep)


@dataclass
class Reading:
    """The account of one reading, to which each step adds."""

    layout: Layout
    mark: str = "point"  # the decimal mark
    limits: Limits = DATA
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    decided: dict[str, Any] = field(default_factory=dict)  # by the field of Layout

    def doubt(self, message: str, stops: object = False) -> None:
        if stops:
            raise AuditError(message)
        self.warnings.append(message)

    def without_options(self) -> "Reading":
        """For the columns to which --missing does not apply."""
        return Reading(Layout(), self.mark, decided=self.decided)

    def options(self) -> list[str]:
        """The arguments that leave nothing to be decided."""
        arguments = []
        for name, given in (vars(self.layout) | self.decided).items():
            for one in given if isinstance(given, list | tuple) else [given]:
                text = f"{one[0]}-{one[-1]}" if isinstance(one, range) else str(one)
                if one is not None and one is not False:
                    arguments += [f"--{name.replace('_', '-')}", *([] if one is True else [text])]
        return arguments
