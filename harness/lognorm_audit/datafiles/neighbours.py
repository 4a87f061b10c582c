"""In a table with several columns of values, which of them a flag belongs to."""

from bisect import bisect_left, bisect_right
from collections import defaultdict

from lognorm_audit.datafiles import flags, words
from lognorm_audit.datafiles.column import Column


class Neighbours:
    def __init__(self, main: Column, values: list[Column], ignored: list[Column]):
        """`values` are the other columns that could hold values."""
        self.main, self.ignored = main, set(ignored)
        self._named = defaultdict(list)
        for column in (main, *values, *(column for column in ignored if column.is_numeric)):
            if column.name and (column is main or not column.is_named(words.ROW_NUMBER)):
                self._named[words.plain_name(column.name)].append(column)
        # Beside a `result` or a time, a depth or a temperature is no rival.
        if main.is_named(words.RESULT) or main.is_named(words.UPPER):
            values = [column for column in values if column.is_named(words.RESULT)]
        elif words.is_time(main.name):
            values = [column for column in values if words.is_time(column.name)]
        others = (words.PERHAPS_COUNT, words.STRATUM)
        self.rivals = [
            column.position
            for column in values
            if not (any(map(column.is_named, others)) or flags.is_proposed(column))
        ]

    def owner(self, flag: Column) -> Column | None:
        """The one column that it names most fully: `Cr VI Q` belongs to `Cr VI`, not to `Cr`."""
        parts, said = words.plain_name(flag.name).split()[:12], words.all_words(flag.name)
        names = {" ".join(parts[i:j]) for j in range(len(parts) + 1) for i in range(j)}
        named = [c for name in names for c in self._named.get(name, ())[:50] if c is not flag]
        shared = {column: len(said & words.all_words(column.name)) for column in named}
        best = [column for column, count in shared.items() if count == max(shared.values())]
        return best[0] if len(best) == 1 else None

    def foreign(self, columns: list[Column]) -> set[Column]:
        """Those that are named for other values, as `Zn flag` is for Zn."""
        owners = {column: owner for column in columns if (owner := self.owner(column))}
        # `Pump status` is not about the pumps' numbers, so one such owner proves nothing.
        return {
            column
            for column, owner in owners.items()
            if owner is not self.main and owner not in self.ignored
            if len(owners) > 1 or not owner.is_whole
        }

    def may_be_foreign(self, flag: Column) -> bool:
        """A flag stands after its values in some tables and before them in others."""
        if owner := self.owner(flag):
            return owner is not self.main
        start = min(flag.position - 1, self.main.position)
        end = max(flag.position + 1, self.main.position)
        first = bisect_left(self.rivals, start)
        near = self.rivals[first : min(first + 2, bisect_right(self.rivals, end))]
        return any(position != flag.position for position in near)

    def own_flag(self, found: list[Column]) -> list[Column]:
        """The values' own, if all the flags stand on the same side of their values."""
        values = {self.main.position, *self.rivals}
        sides = [side for side in (-1, 1) if all(c.position - side in values for c in found)]
        return [c for c in found if [c.position - self.main.position] == sides]
