"""Seeded exports of a known sample, in many layouts, with invented headers and codes.

    python -m tests.audit.datafiles.exports [FILES OF EACH KIND] [FIRST SEED]

prints the table of outcomes in docs/evidence/detection-rates.md.
"""

import csv
import io
import itertools
import random
import re
import shlex
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from lognorm_audit import datafiles
from lognorm_audit.commands import fit
from lognorm_audit.support.errors import AuditError

OUTCOMES = ("Right", "Stopped", "Warned", "False alarm", "Silent and wrong")


@dataclass
class Export:
    """`truth` counts (kind, ends) for each sample in the file; `culprit` is what to name."""

    columns: dict[str, list]
    truth: list[Counter]
    culprit: str | None = None
    arguments: list[str] = field(default_factory=list)


class Source(random.Random):
    def word(self):
        """Pronounceable, and too long to be a word that the reader knows."""
        return "".join(self.choice("bgjkpvwxz") + self.choice("aeiou") for _ in range(3))

    def codes(self, count):
        return self.choice(
            [
                [self.word() for _ in range(count)],
                [self.word()[:3].upper() for _ in range(count - 1)] + ["ZQ"],
                self.sample("ABHKMPQVWXZ", count),
                [str(number) for number in self.sample(range(4, 90), count)],
                [self.choice(["", "NA"])] + [self.word() for _ in range(count - 1)],
            ]
        )

    def values(self, size=None, factor=1):
        """12 to 200 lognormal values, to 3 or 4 significant digits."""
        size, digits = size or self.choice([12, 16, 24, 40, 80, 200]), self.choice([3, 4])
        if not hasattr(self, "mu"):
            self.mu, self.sigma = self.uniform(-2, 6), self.uniform(0.3, 1.2)
        draws = (factor * self.lognormvariate(self.mu, self.sigma) for _ in range(size))
        return [float(f"{value:.{digits}g}") for value in draws]

    def censored(self, kind, factors=(1,), counts=range(2, 200)):
        """Rows of (kind, number), with 10% to 60% beyond a limit, and `counts` of them."""
        while True:
            values = sorted(self.values(), reverse=kind == "right")
            limit = float(f"{values[int(len(values) * self.uniform(0.1, 0.6))]:.2g}")
            self.shuffle(values)
            limits = [float(f"{limit * self.choice(factors):.3g}") for _ in values]
            rows = [
                (kind, limit) if (x <= limit if kind == "left" else x > limit) else ("exact", x)
                for x, limit in zip(values, limits, strict=True)
            ]
            if (count := sum(row[0] == kind for row in rows)) in counts and count < len(rows) - 3:
                return rows, limits

    def bystanders(self, size):
        """Up to four columns of labels that have no bearing on the values."""
        columns = {}
        for _ in range(self.randint(0, 4)):
            labels = [self.word() for _ in range(self.choice([1, 2, 3, 5, 8]))]
            columns[self.word()] = self.choice(
                [
                    self.choices(labels, k=size),
                    sorted(self.choices(labels, k=size)),
                    self.choices(["", *labels], [5 * len(labels)] + [1] * len(labels), k=size),
                    [f"S-{self.randrange(10**5)}" for _ in range(size)],
                    [f"2021-{self.randint(1, 12):02}-15" for _ in range(size)],
                ]
            )
        return columns


def exact(values):
    return Counter(("exact", value) for value in values)


def signed(rows):
    return [{"exact": "", "left": "<", "right": ">"}[kind] + repr(x) for kind, x in rows]


def complete(source):
    values = source.values()
    return Export({source.word(): values}, [exact(values)])


def coarsely_rounded(source):
    source.mu, source.sigma = source.uniform(1.5, 3), source.uniform(0.2, 0.7)
    values = [float(max(1, round(value))) for value in source.values()]
    return Export({source.word(): values}, [exact(values)])


def signs_in_the_values(source):
    rows, _ = source.censored(source.choice(["left", "right"]), source.choice([(1,), (1, 2)]))
    return Export({source.word(): signed(rows)}, [Counter(rows)])


def a_flag_and_a_remark_that_repeats_it(source):
    rows, _ = source.censored("left")
    sign, remark = source.choice(["<", "'<'", "U"]), source.choice(["below RL", source.word()])
    columns = {
        source.word(): [x for _, x in rows],
        source.word(): [sign * (kind == "left") for kind, _ in rows],
        source.word(): [remark * (kind == "left" and source.random() < 0.7) for kind, _ in rows],
    }
    return Export(columns, [Counter(rows)])


def _flagged(source, rows, shown=None):
    value, flag, (plain, marked) = source.word(), source.word(), source.codes(2)
    columns = {
        value: shown or [x for _, x in rows],
        flag: [plain if kind == "exact" else marked for kind, _ in rows],
    }
    return Export(columns, [Counter(rows)], flag, ["--value", value])


def nondetects_at_one_limit(source):
    return _flagged(source, source.censored("left")[0])


def nondetects_at_three_limits(source):
    return _flagged(source, source.censored("left", (0.5, 1, 1, 2), range(5, 200))[0])


def survivors_at_the_end_of_a_test(source):
    return _flagged(source, source.censored("right")[0])


def a_familiar_code_with_another_meaning(source):
    while True:
        rows, _ = source.censored("left", (0.5, 1))
        if len(limits := sorted({x for kind, x in rows if kind == "left"})) == 2:
            break
    codes = ["" if kind == "exact" else "D" if x == limits[0] else "<" for kind, x in rows]
    flag = source.choice(["qualifier", source.word()])
    return Export({source.word(): [x for _, x in rows], flag: codes}, [Counter(rows)], flag)


def values_equal_to_a_column_of_limits(source):
    rows, limits = source.censored("left", [source.uniform(0.7, 1.4) for _ in range(9)])
    value, limit = source.word(), source.word()
    columns = {value: [x for _, x in rows], limit: limits}
    return Export(columns, [Counter(rows)], limit, ["--value", value])


def a_copy_with_substituted_limits(source):
    rows, _ = source.censored("left", (1, 2))
    share, copy, original = source.choice([0.5, 0.7071, 1, 0]), source.word(), source.word()
    columns = {original: signed(rows), copy: [x * share if k == "left" else x for k, x in rows]}
    return Export(columns, [Counter(rows)], original, ["--value", copy])


def two_analytes_or_units(source):
    """Their medians are 4 to 12 standard deviations of the logarithm apart."""
    one = source.values(source.choice([6, 12, 40]))
    other = source.values(
        source.choice([6, 12, 40]), 2.718 ** (source.sigma * source.uniform(4, 12))
    )
    value, label, names = source.word(), source.word(), (source.word(), source.word())
    columns = {value: one + other, label: [names[0]] * len(one) + [names[1]] * len(other)}
    return Export(columns, [exact(one), exact(other)], label)


def classes_as_text_with_counts(source):
    ends = sorted(source.sample(range(1, 90), source.randint(4, 9)))
    pairs = [(10.0 * a, 10.0 * b) for a, b in itertools.pairwise(ends)]
    counts = [source.randint(1, 40) for _ in pairs]
    form = source.choice(
        ["{:g}-{:g}", "{:g} – {:g}", "{:g} to {:g}", "({:g}, {:g}]", "[{:g};{:g})"]
    )
    classes, count = source.word(), source.choice(["failures", source.word()])
    truth = Counter({("interval", *pair): n for pair, n in zip(pairs, counts, strict=True)})
    return Export({classes: [form.format(*p) for p in pairs], count: counts}, [truth], classes)


def a_code_for_no_value(source):
    values = source.values()
    nines = "9" * max(3, len(str(int(max(values)))) + 2)
    code = source.choice([nines, f"{nines}.99", f"-{nines}", "-99.9"])
    cells = values + [float(code)] * source.randint(1, 3)
    source.shuffle(cells)
    name = source.word()
    return Export({name: cells}, [exact(values)], name)


def under_five_nondetects_at_three_limits(source):
    return _flagged(source, source.censored("left", (0.5, 1, 1, 2), range(1, 5))[0])


def survivors_withdrawn_at_random(source):
    pairs = zip(values := source.values(), source.values(len(values), 1.5), strict=True)
    return _flagged(source, [("exact", x) if x < end else ("right", end) for x, end in pairs])


CLEAN = [complete, coarsely_rounded, signs_in_the_values, a_flag_and_a_remark_that_repeats_it]
TREACHEROUS = [
    nondetects_at_one_limit,
    nondetects_at_three_limits,
    survivors_at_the_end_of_a_test,
    a_familiar_code_with_another_meaning,
    values_equal_to_a_column_of_limits,
    a_copy_with_substituted_limits,
    two_analytes_or_units,
    classes_as_text_with_counts,
    a_code_for_no_value,
]
# These may leave no trace in the values: such a flag is like a column of suppliers.
FAINT = [under_five_nondetects_at_three_limits, survivors_withdrawn_at_random]


def write(kind, seed, path):
    source = Source(f"{kind.__name__} {seed}")
    export = kind(source)
    columns = [*export.columns.items()]
    columns += source.bystanders(len(columns[0][1])).items()
    source.shuffle(columns)
    separator, text = source.choice(",;\t"), io.StringIO()
    rows = [[name for name, _ in columns], *zip(*(cells for _, cells in columns), strict=True)]
    csv.writer(text, delimiter=separator).writerows([["Export"], []] * (seed % 4 == 0) + rows)
    path.write_bytes(text.getvalue().encode(source.choice(["utf-8", "utf-8-sig", "utf-16"])))
    return export


def read(path, arguments):
    """As the command would."""
    given = fit.command.make_context("fit", [str(path), *arguments]).params
    fields = datafiles.Layout.__dataclass_fields__
    return datafiles.read(str(path), datafiles.Layout(**{name: given[name] for name in fields}))


def found(data):
    return [
        Counter({(kind, *ends): n for kind, rows in sample.items() for *ends, n in rows})
        for sample in (group.protocol_sample() for group in data.groups)
    ]


def attempt(path, arguments):
    """What was read, if anything, and the refusal or the warnings."""
    try:
        data = read(path, arguments)
    except AuditError as error:
        return None, [error.message]
    return data, data.warnings


def outcome(export, path):
    data, messages = attempt(path, export.arguments)
    if data and found(data) == export.truth and not (messages and export.culprit is None):
        return "Right"
    if export.culprit is None:
        return "False alarm" if messages else "Silent and wrong"
    if not any(export.culprit in message for message in messages):
        return "Silent and wrong"
    return "Warned" if data else "Stopped"


def first_hint(message):
    """The options that a message recommends, as a shell would split them."""
    hint = re.search(r"pass (--.*?)(; |$)", message.split("; if not, ")[0])
    return hint and shlex.split(hint[1])


def shares(kind, seeds, path):
    return Counter(outcome(write(kind, seed, path), path) for seed in seeds)


def main(files=500, first=0):
    print(f"| Kind of file | {' | '.join(OUTCOMES)} |\n| --- |{' ---: |' * len(OUTCOMES)}")
    with tempfile.TemporaryDirectory() as folder:
        for kind in [*CLEAN, *TREACHEROUS, *FAINT]:
            counts = shares(kind, range(first, first + files), Path(folder, "export.csv"))
            cells = " | ".join(f"{100 * counts[name] / files:.1f}%" for name in OUTCOMES)
            print(f"| {kind.__name__.replace('_', ' ').capitalize()} | {cells} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
