"""Reading a user's data file. Where a wrong guess would change the answer, reading stops.

The steps: `source` (bytes and text), `delimited` or `workbook` (rows), `header` and `table`
(columns), `selection` (the rows wanted), `roles` (the columns' parts), `observations` and `counts`
(numbers and censoring) and `groups` (samples). Before the last, `strays`, `units` and `unused` look
for whatever speaks against the reading. `results` takes the first steps for claims and answers.
"""

import gc
import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from lognorm_audit.datafiles import (
    counts,
    groups,
    numbers,
    observations,
    selection,
    source,
    strays,
    units,
)
from lognorm_audit.datafiles.cells import listing
from lognorm_audit.datafiles.delimited import read_text
from lognorm_audit.datafiles.evidence import Profile
from lognorm_audit.datafiles.groups import Group
from lognorm_audit.datafiles.layout import Layout, Reading
from lognorm_audit.datafiles.roles import assign
from lognorm_audit.datafiles.table import make_table
from lognorm_audit.datafiles.unused import Audit
from lognorm_audit.datafiles.words import LIMIT
from lognorm_audit.support.command_lines import join_command as typed
from lognorm_audit.support.errors import AuditError

__all__ = ["DataFile", "Group", "Layout", "read", "typed"]


@dataclass(frozen=True)
class DataFile:
    name: str
    sha256: str
    groups: list[Group]
    empty_rows: list[int]
    notes: list[str]  # how the file was understood, for the user to check
    warnings: list[str]  # doubts that did not stop the reading, each naming its column or row
    options: list[str]  # the arguments that state this reading in full
    quantity: str  # what the header calls the values, without their unit; may be empty
    unit: str  # empty if the file gives none


def read(name: str, layout: Layout, positive: bool = False) -> DataFile:
    """Read a file, or standard input for `-`. `positive` refuses what no lognormal can give."""
    shown = "standard input" if name == "-" else name
    was_collecting = gc.isenabled()
    gc.disable()  # a million new rows would be searched for cycles over and over
    try:
        with np.errstate(all="ignore"):  # evidence that leaves float64's range is no evidence
            return _read(shown, source.read_bytes(name), Reading(layout), positive)
    except AuditError as error:
        raise AuditError(f"{shown}: {error.message}") from error
    finally:
        if was_collecting:
            gc.enable()


def _read(name: str, content: bytes, reading: Reading, positive: bool) -> DataFile:
    formats: list[Any] = []  # of a workbook's numbers
    if source.is_workbook(content):
        from lognorm_audit.datafiles import workbook

        rows, details = workbook.read_sheet(content, reading)
        workbook.overlay(rows, details.sums)
        formats = details.formats
        columns, blank_rows = make_table(rows, range(1, len(rows) + 1), reading)
    elif reading.layout.sheet is not None:
        raise AuditError("is not a workbook, so it has no --sheet")
    else:
        columns, blank_rows = read_text(source.decode(content, reading), reading)

    columns = selection.filter_rows(columns, reading)
    roles = assign(columns, reading)
    strays.check_controls(roles, reading)
    used = [
        f"{part.replace('_', ' ')} {c}"
        for part, c in [*roles.parts.items(), *(("group", c) for c in roles.by)]
    ]
    unused = f"; not used: {listing(roles.unused)}" if roles.unused else ""
    header = "" if any(column.name for column in columns) else " (no header)"
    reading.notes.append(f"Columns{header}: {', '.join(used)}{unused}.")
    if not reading.layout.stack:
        reading.decided |= {part: column.option for part, column in roles.parts.items()}
    numeric = [column for part, column in roles.parts.items() if part != "flag"]
    decimal = numbers.decimal_mark(numeric + roles.named(LIMIT), columns, reading)
    reading.decided["decimal"], reading.mark = decimal, decimal

    data, main = observations.observe(roles, reading), roles.main
    strays.check_labels(roles, data, reading)
    strays.check_footer(main, data, blank_rows, reading)
    strays.check_nines(main, data, reading)
    units_by_side = counts.read(roles, data, reading)
    members = groups.split(roles.by, data.filled, reading)
    units.check_columns(roles, data, members)
    profile = Profile(data.high, members.values())
    Audit(roles, data, profile, reading).run()
    if formats:
        workbook.check_formats(formats, main, data, profile, reading)
    strays.check_pile(main, data, profile, reading)
    observations.apply_dilution(main, data, reading)
    if positive:
        main.refuse(
            data.high <= 0,
            "is not positive, as the lognormal model needs; write a nondetect like <0.5 or give "
            "its limit with --limit, name a code for no value with --missing, or choose "
            "--model normal or lognormal3",
        )
    return DataFile(
        name,
        hashlib.sha256(content).hexdigest(),
        groups.make_groups(roles, members, data, units_by_side, reading),
        sorted({*blank_rows, *main.rows[~data.filled].tolist()}),
        reading.notes,
        reading.warnings,
        reading.options(),
        *units.name_and_unit(roles, data),
    )
