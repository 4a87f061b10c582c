"""A baseline stores how an implementation did, so that CI fails only when it gets worse."""

import json
from pathlib import Path
from typing import Annotated, Literal

import msgspec

from lognorm_audit.contract.numbers import MOST_DIGITS
from lognorm_audit.contract.record import Outcome, Regression, Result, Run
from lognorm_audit.contract.rounding import FULL_PRECISION, Rounding
from lognorm_audit.contract.vectors import Case, Corpus
from lognorm_audit.gate import step_limit
from lognorm_audit.gate.runner import DEFAULT_DIGITS
from lognorm_audit.grading import format_1
from lognorm_audit.grading.digits import MARGIN
from lognorm_audit.grading.failures import ADAPTER_FAULTS
from lognorm_audit.support import stored
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.files import write_atomically

ALLOWED_LOSS = 1.0  # digits


class Entry(msgspec.Struct, omit_defaults=True, forbid_unknown_fields=True):
    inputs: str  # Case.key: an entry says nothing about a case whose inputs have changed
    outcome: Outcome
    kind: str | None = None
    digits: dict[str, float] = {}
    matched: list[str] = []
    format: Literal[1, 2] = 2  # an entry that an update did not select keeps its scales


class Baseline(msgspec.Struct, forbid_unknown_fields=True):
    format: Literal[1, 2]
    implementation: str
    digits: Annotated[float, msgspec.Meta(gt=0, le=MOST_DIGITS)]
    cases: dict[str, Entry]
    printed: Rounding = FULL_PRECISION


class Gate:
    """Judges a run by the baseline at `path`, or makes the run the baseline."""

    def __init__(
        self, path: Path, asked: float | None, updating: bool, printed: Rounding = FULL_PRECISION
    ) -> None:
        self.path, self.updating = path, updating
        old = read(path) if path.exists() and path.stat().st_size else None
        if old is None and not updating:
            raise AuditError(f"there is no baseline {path}; create it with --update-baseline")
        self.digits = asked or (old.digits if old else DEFAULT_DIGITS)
        self.printed = printed or (old.printed if old else FULL_PRECISION)
        if old and old.digits != self.digits and not updating:
            raise AuditError(
                f"{path} was recorded at {old.digits:g} digits, not {self.digits:g}; "
                "leave out --digits, or add --update-baseline"
            )
        if old and old.printed != self.printed and not updating:
            raise AuditError(
                f"{path} was recorded from answers with {old.printed}, not {self.printed}; "
                f"leave out {self.printed.options()}, or add --update-baseline"
            )
        self._changes_digits = old and (old.digits, old.printed) != (self.digits, self.printed)
        self._entries = old.cases if old else {}
        self.owner = old.implementation if old else None
        self.accepted: dict[str, str] = {}  # what got worse in the run that became the baseline

    def apply(self, run: Run, corpus: Corpus, update_command: str) -> None:
        """Rewrite the file if updating; otherwise set `run.regression`."""
        keys = {case.id: case.key for case in corpus.cases}
        current = {name: old for name, old in self._entries.items() if keys.get(name) == old.inputs}
        known = [(current[new.id], new) for new in run.results if new.id in current]
        worse = {new.id: change for old, new in known if (change := self._change(old, new))}
        if self.updating:
            fresh = {new.id: _entry(new, keys[new.id]) for new in run.results}
            if self._changes_digits and (left_out := current.keys() - fresh.keys()):
                raise AuditError(
                    f"{self.path} has {len(left_out)} other cases, recorded at other digits; "
                    "to change the digits, select them too"
                )
            self._write(run, current | fresh)
            self.accepted = worse
            return
        if not known:
            raise AuditError(f"{self.path} has none of these cases. To add them: {update_command}")
        run.regression = Regression(
            baseline=str(self.path),
            regressions=worse,
            newly_passing=[new.id for old, new in known if old.outcome != new.outcome == "pass"],
            new_cases=[new.id for new in run.results if new.id not in current],
            stale=sorted(self._entries.keys() - current.keys()),
            update_command=update_command,
        )

    def gates(self, case: Case) -> bool:
        """Whether the baseline holds a graded answer to the case."""
        old = self._entries.get(case.id)
        return bool(old and old.outcome != "unsupported" and old.inputs == case.key)

    def regression(self, case: Case, new: Result) -> str | None:
        """How one result is worse than its entry, if it is."""
        old = self._entries.get(case.id)
        return self._change(old, new) if old and old.inputs == case.key else None

    def _change(self, old: Entry, new: Result) -> str | None:
        if old.format == 1:
            new = format_1.regraded(new, old.digits, self.digits)
        return _worsening(old, new)

    def _write(self, run: Run, entries: dict[str, Entry]) -> None:
        # A broken adapter must not wipe out a baseline, nor leave one that gates nothing.
        answered = any(new.outcome == "pass" or new.outputs for new in run.results)
        if run.verdict == "nothing graded" or not answered:
            raise AuditError(f"no answer could be graded, so {self.path} was not written")
        settings = {"format": 2, "implementation": run.name, "digits": self.digits}
        if self.printed:
            settings["printed"] = msgspec.to_builtins(self.printed)
        head = json.dumps(settings)
        lines = ",\n".join(
            f"  {json.dumps(name)}: {json.dumps(msgspec.to_builtins(entries[name]))}"
            for name in sorted(entries)
        )
        write_atomically(self.path, f'{head[:-1]}, "cases": {{\n{lines}\n}}}}\n')


def read(path: Path) -> Baseline:
    baseline = stored.read(path, Baseline, "a baseline", latest=2)
    if baseline.format == 1:
        for entry in baseline.cases.values():
            entry.format = 1
    return baseline


def _entry(result: Result, key: str) -> Entry:
    digits = {name: measure.digits for name, measure in sorted(result.outputs.items())}
    return Entry(key, result.outcome, result.kind, digits, sorted(result.matched))


def _worsening(old: Entry, new: Result) -> str | None:
    if old.outcome != new.outcome == "fail":
        return f"a new failure: {new.detail or new.kind}"
    if old.outcome != new.outcome == "unsupported":
        was_excusable = (old.kind, new.detail) == ("missed-estimate", step_limit.EXCUSE)
        return None if was_excusable else "became unsupported"
    if new.kind in ADAPTER_FAULTS and old.kind not in ADAPTER_FAULTS:
        return f"a wrong answer became no answer: {new.detail or new.kind}"
    if lost := set(old.matched) - set(new.matched):
        return f"{min(lost)} was right, and is now wrong or not given"
    for name, before in old.digits.items():
        if (now := new.outputs.get(name)) is None:
            if before > ALLOWED_LOSS:
                return f"{name} is no longer given"
            continue
        # Digits that the tolerance rule could never ask for are luck, and vary by platform.
        floor = min(before - ALLOWED_LOSS, now.attainable - MARGIN)
        if now.digits < round(floor, 1):
            return f"{name} fell from {before:g} to {now.digits:g} digits"
    return None
