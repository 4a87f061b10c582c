"""How large a file may be. Each limit is checked before the work that it bounds."""

from dataclasses import dataclass

from lognorm_audit.support.errors import AuditError

MAX_COLUMNS = 16_384


@dataclass(frozen=True)
class Limits:
    size: int  # bytes
    unpacked: int  # bytes of a workbook
    rows: int
    cells: int
    advice: str = ""

    def check(self, rows: int = 0, cells: int = 0, columns: int = 0) -> None:
        for found, most, what in (
            (rows, self.rows, "rows"),
            (columns, MAX_COLUMNS, "columns"),
            (cells, self.cells, "cells"),
        ):
            if found > most:
                raise AuditError(f"{found:,} {what} is past the limit of {most:,}{self.advice}")


DATA = Limits(
    size=200_000_000,
    unpacked=1_000_000_000,
    rows=5_000_000,
    cells=50_000_000,
    advice="; drop unused columns, and give repeated values a column of counts",
)
RESULTS = Limits(size=16 << 20, unpacked=128 << 20, rows=100_000, cells=2_000_000)


def in_words(size: int) -> str:
    return f"{size // 10**6:,} MB" if size % 10**6 == 0 else f"{size >> 20} MiB"
