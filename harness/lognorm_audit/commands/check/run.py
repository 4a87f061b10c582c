"""Grades the implementations, and writes the record and its reports."""

from functools import partial
from importlib import import_module

from lognorm_audit.adapters.implementations import command_for, end_adapters_on_signals
from lognorm_audit.commands.check import validation
from lognorm_audit.commands.check.options import Options
from lognorm_audit.contract.record import Evidence, Record, encode
from lognorm_audit.gate import evidence, proofs, runner, verdict
from lognorm_audit.gate.baseline import Gate
from lognorm_audit.grading.terms import Terms
from lognorm_audit.report import plan_summary, summary
from lognorm_audit.support.command_lines import split_command
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.files import write_atomically


def run(options: Options, command_line: str) -> int:
    """Returns the exit status."""
    plan, gate = options.plan, _gate(options)
    default = plan.acceptance.digits if plan else runner.DEFAULT_DIGITS
    asked = gate.digits if gate else options.digits or default
    printed = gate.printed if gate else options.printed
    timeout = options.timeout or runner.DEFAULT_TIMEOUT
    adapters = _adapters(options)
    product_files = [evidence.of_file("product", path) for path in options.product_files]
    earlier = validation.earlier(options)
    corpus, cases = validation.scope(options)
    certificates = proofs.certificates(cases) if plan else {}

    end_adapters_on_signals()
    # A file that cannot be read should stop the run before an adapter has taken its time.
    from_files = [
        runner.run_answers(path, cases, corpus, asked, printed) for path in options.answers
    ]
    runs = []
    for argv, files in adapters:
        check_hello = partial(verdict.check_product, plan)
        runs.append(runner.run_command(argv, cases, asked, timeout, printed, check_hello))
        runs[-1].files = files
    runs += from_files
    if plan:
        validation.judge(plan, cases, runs[0], Terms(asked, printed), is_adapter=bool(adapters))
        runs[0].files += product_files
    if gate:
        gate.apply(runs[0], corpus, f"{command_line} --update-baseline")
        runs[0].files.append(evidence.of_file("baseline", gate.path))

    terms = (printed, options.drawn, options.selection, options.stored_plan)
    record = runner.make_record(runs, corpus, asked, timeout, command_line, *terms)
    if plan:
        record = validation.completed(record, certificates, earlier)
    _write_reports(record, options)
    if plan:
        plan_summary.show(plan, record, options.verbose)
    else:
        summary.show(record, options.verbose)
    if gate and options.update_baseline:
        summary.show_update(gate.path, gate.accepted, options.verbose)
        return 0
    return max(map(runner.exit_status, runs))


def _gate(options: Options) -> Gate | None:
    if not options.baseline:
        return None
    gate = Gate(options.baseline, options.digits, options.update_baseline, options.printed)
    # With --command forgotten, float64 would pass another's gate, or overwrite it.
    if not options.sources and gate.owner not in (None, "float64"):
        raise AuditError(
            f"{gate.path} is the baseline of {gate.owner!r}; "
            "say what to grade, with NAME, --command or --answers"
        )
    return gate


def _adapters(options: Options) -> list[tuple[list[str], list[Evidence]]]:
    """Each command, with the hashes that its files have before it is started."""
    names = options.names if options.sources else ("float64",)
    bundled = [(command_for(name), [evidence.of_bundled(name)]) for name in names]
    own = [(argv, evidence.of_command(argv)) for argv in map(split_command, options.commands)]
    return bundled + own


def _write_reports(record: Record, options: Options) -> None:
    if options.json_file:
        write_atomically(options.json_file, encode(record))
    for path, renderer in ((options.junit, "junit"), (options.html, "html")):
        if path:
            write_atomically(path, import_module(f"lognorm_audit.report.{renderer}").render(record))
