"""The terminal's view of a record: one screen for each implementation."""

import contextlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
from rich.console import Console, Group
from rich.table import Table
from rich.text import Text

from lognorm_audit.adapters.adapter import complaint
from lognorm_audit.contract import protocol
from lognorm_audit.contract.numbers import to_number
from lognorm_audit.contract.record import SEVERITIES, TIERS, Record, Regression, Result, Run
from lognorm_audit.contract.rounding import apparent_rounding
from lognorm_audit.gate.runner import avoids_fresh_cases
from lognorm_audit.grading.failures import ADAPTER_FAULTS
from lognorm_audit.grading.judge import regrade

SCREEN_LINES = 23  # of 24, since the prompt follows


def show(record: Record, verbose: bool = False) -> None:
    console = Console(highlight=False)
    for number, run in enumerate(record.runs):
        if number:
            console.print()
        _show_run(run, record, console, verbose)


def _show_run(run: Run, record: Record, console: Console, verbose: bool) -> None:
    title = f"{run.name} {run.version}".strip() + f", {record.criteria.digits:g} digits asked"
    if record.criteria.printed:
        title += f" of answers printed with {record.criteria.printed}"
    head: list[Text | Table] = [_text(f"{title}: passed/graded (worst correct digits)", "bold")]
    if graded := [result for result in run.results if result.is_graded]:
        head.append(_table(graded))
    foot = [_text(line) for line in _not_tested(run, record, verbose)]
    foot += map(_text, _fresh_cases(run, record))
    foot += map(_text, rounding_hint(run, record))
    foot.append(_text(conformance(run), "green" if run.verdict == "passed" else "bold red"))
    foot += map(_text, _severities(run, verbose))
    if run.regression:
        foot += map(_text, regression_lines(run.regression, None if verbose else 3))
    used = len(console.render_lines(Group(*head, *foot)))
    console.print(*head, sep="\n")
    if verbose:
        for line in every_failure(run, record):
            console.print(_text(line), soft_wrap=True)
    else:
        for line in _failures(run, record, max(SCREEN_LINES - used, 1), console.width):
            console.print(_text(line), no_wrap=True, overflow="ellipsis")
    for text in foot:
        console.print(text, soft_wrap=True)  # so that a command can be copied


def conformance(run: Run) -> str:
    failed, passed = len(run.having("fail")), len(run.having("pass"))
    if run.verdict == "failed":
        return f"Conformance: FAILED. Of {failed + passed} cases graded, {failed} failed."
    if run.verdict == "passed":
        return f"Conformance: PASSED all {passed} cases graded, of {len(run.results)}."
    if avoids_fresh_cases(run.results):
        return "Conformance: NOTHING GRADED afresh. Stored cases were answered, but no fresh one."
    if run.having("inconclusive"):
        return (
            "Conformance: NOTHING GRADED. No case was conclusive: the digits asked for cannot show "
            "an error of 0.1 standard errors. Raise --digits."
        )
    return "Conformance: NOTHING GRADED. No case that has an answer was answered."


def _severities(run: Run, verbose: bool) -> Iterator[str]:
    parts = [f"{count} {SEVERITIES[severity]}" for severity, count in run.severities().items()]
    if parts:
        hint = "" if verbose else " See each with --verbose."
        yield f"Failures: {'; '.join(parts)}.{hint}"


def _fresh_cases(run: Run, record: Record) -> Iterator[str]:
    if fresh := record.criteria.fresh:
        outcomes = Counter(result.outcome for result in run.results if result.is_fresh)
        yield (
            f"Fresh cases, from seed {fresh.seed}: {outcomes['pass']} passed and "
            f"{outcomes['fail']} failed, of {fresh.count}."
        )


def rounding_hint(run: Run, record: Record) -> Iterator[str]:
    """Said only where the rounding that the answers seem to have would excuse a failure."""
    if record.criteria.printed or run.verdict != "failed":
        return
    answered = [result for result in run.results if result.outputs]
    rounding = apparent_rounding(number for result in answered for number in _numbers(result))
    failures = (result for result in answered if result.outcome == "fail")
    if rounding and any(
        regrade(r, record.criteria.digits, rounding).outcome != "fail" for r in failures
    ):
        yield f"The answers look rounded to {rounding}. If so, add {rounding.options()}."


def _numbers(result: Result) -> Iterator[Any]:
    """The numbers among the outputs that were compared."""
    pending = [(result.reply or {}).get(name) for name in result.outputs]
    while pending:
        if isinstance(value := pending.pop(), list):
            pending += value
        else:
            with contextlib.suppress(ValueError):
                yield to_number(value)


def regression_lines(regression: Regression, most: int | None) -> Iterator[str]:
    worse = regression.regressions
    count = f"FAILED, {len(worse)} got worse" if worse else "PASSED, nothing got worse"
    yield f"Regression against {regression.baseline}: {count}."
    yield from _changes(worse, most)
    notes = {
        "Newly passing": regression.newly_passing,
        "New to the corpus, so not gated": regression.new_cases,
        "Stale in the baseline": regression.stale,
    }
    for title, cases in notes.items():
        if cases:
            yield f"{title} ({len(cases)}): {_listed(cases, 70 - len(title) if most else 10**9)}"
    if worse or any(notes.values()):
        yield f"To accept this run as the baseline: {regression.update_command}"


def show_update(path: Path, accepted: dict[str, str], verbose: bool) -> None:
    note = f" It now accepts {len(accepted)} that got worse:" if accepted else ""
    for line in (f"Wrote the baseline {path}.{note}", *_changes(accepted, None if verbose else 10)):
        click.echo(plain(line))


def _changes(worse: dict[str, str], most: int | None) -> Iterator[str]:
    yield from [f"  {case}: {change}" for case, change in worse.items()][:most]
    if most and len(worse) > most:
        yield f"  and {len(worse) - most} more"


def plain(line: str) -> str:
    """An implementation's words on one line, without terminal escapes."""
    return "".join(c if c.isprintable() else " " for c in line)


def _text(line: str, style: str = "") -> Text:
    return Text(plain(line), style=style)  # as a str, Rich would read markup in it


def _table(graded: list[Result]) -> Table:
    tiers = [tier for tier in TIERS if any(result.tier == tier for result in graded)]
    table = Table("area", *tiers, box=None, pad_edge=False)
    for area in dict.fromkeys(result.area for result in graded):
        rows = [result for result in graded if result.area == area]
        table.add_row(area, *(_cell([row for row in rows if row.tier == tier]) for tier in tiers))
    return table


def _cell(results: list[Result]) -> Text:
    if not results:
        return Text("-", style="dim")
    passed = sum(result.outcome == "pass" for result in results)
    measured = [result.digits for result in results if result.digits is not None]
    worst = f" ({min(measured):.1f})" if measured else ""
    return Text(f"{passed}/{len(results)}{worst}", "green" if passed == len(results) else "red")


def _by_kind(run: Run, record: Record) -> list[list[Result]]:
    """Failures in groups of one kind; those that show on the mildest data come first."""
    failures = sorted(run.having("fail"), key=lambda result: TIERS.index(result.tier))
    groups = [[result for result in failures if result.kind == kind] for kind in record.kinds]
    return sorted(filter(None, groups), key=lambda group: TIERS.index(group[0].tier))


def _failures(run: Run, record: Record, room: int, width: int) -> Iterator[str]:
    """At most `room` lines: each kind, with its cases and an example where they fit."""
    groups = _by_kind(run, record)
    # Only the request and the reply can explain a broken adapter, so one pair is shown.
    fault = next((group[0] for group in groups if group[0].kind in ADAPTER_FAULTS), None)
    example = [f"For example, {fault.id}:", *_exchange(fault)] if fault else []
    if len(example) >= room or (fault and fault.reply and 2 * len(groups) + len(example) > room):
        example, fault = [], None
    room -= len(example)
    for shown, group in enumerate(groups):
        left = len(groups) - shown
        if room <= 1 < left:
            rest = sum(map(len, groups[shown:]))
            yield f"{rest:3} {'more' if shown else 'failures'}, of {left} kinds"
            break
        yield f"{len(group):3} {record.kinds[group[0].kind or '']}"
        room -= 1
        if room >= left or (shown < 2 and room > 1):
            yield "    " + _listed([result.id for result in group], width - 4)
            room -= 1
        if room >= 2 * left and group[0] is not fault:
            yield f"    first: {group[0].detail}"
            room -= 1
    yield from example


def every_failure(run: Run, record: Record) -> Iterator[str]:
    for group in _by_kind(run, record):
        yield f"{len(group):3} {record.kinds[group[0].kind or '']}"
        for result in group:
            yield f"  {result.id} [{', '.join([result.tier, *result.flags])}]"
            if result.severity:
                yield f"    {SEVERITIES[result.severity]}"
            yield from _exchange(result)
            yield f"    expected: {protocol.encode(result.expected)}"


def _exchange(result: Result) -> Iterator[str]:
    yield f"    {result.detail}"
    yield f"    request: {protocol.encode(result.request)}"
    if result.reply is not None:
        yield f"    reply: {protocol.encode(result.reply)}"
    if line := complaint(result.stderr):
        yield f"    stderr: {line}"


def _not_tested(run: Run, record: Record, verbose: bool) -> Iterator[str]:
    parts = []
    if unsupported := run.having("unsupported"):
        sizes = Counter(result.area for result in run.results)
        missed = Counter(result.area for result in unsupported)
        whole = [area for area in missed if missed[area] == sizes[area]]
        partly = sum(missed[area] for area in missed if area not in whole)
        where = [f"all of {', '.join(whole)}"] if whole else []
        where += [f"{partly} in the areas above"] if whole and partly else []
        parts.append(f"{len(unsupported)} unsupported" + (f" ({'; '.join(where)})" * bool(where)))
    if inconclusive := run.having("inconclusive"):
        listed = _listed([result.id for result in inconclusive], 10**9 if verbose else 60)
        parts.append(
            f"{len(inconclusive)} too coarse to show a tenth of a standard error ({listed})"
        )
    if record.criteria.not_selected:
        parts.append(f"{record.criteria.not_selected} not selected")
    if parts:
        yield f"Not tested: {', '.join(parts)}."


def _listed(ids: list[str], width: int) -> str:
    """As many ids as fit; one that differs from the last only in its number is cut short."""
    text = ids[0]
    for i in range(1, len(ids)):
        words = ids[i].split("-")
        numbered = words[-1].isdigit() and words[:-1] == ids[i - 1].split("-")[:-1]
        longer = f"{text}, {'-'.join(words[-2:]) if numbered else ids[i]}"
        if len(longer) + len(" and 999 more") * (i + 1 < len(ids)) > width:
            return f"{text} and {len(ids) - i} more"
        text = longer
    return text
