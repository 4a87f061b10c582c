"""`lognorm-audit hunt`."""

import json
from collections.abc import Sequence

import click

from lognorm_audit.adapters import implementations
from lognorm_audit.adapters.adapter import Adapter
from lognorm_audit.commands.option_types import Positive, printed_options
from lognorm_audit.contract.catalogue.methods import METHODS, MLE
from lognorm_audit.contract.catalogue.models import MODELS
from lognorm_audit.contract.requests import INFORMATION_OPS, LIKELIHOOD_OPS
from lognorm_audit.contract.rounding import Rounding
from lognorm_audit.gate import runner
from lognorm_audit.support.command_lines import join_command, split_command
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.progress import working

DEFAULT_SECONDS = 45
OPS = ("fit", "limits", "moments", *LIKELIHOOD_OPS, *INFORMATION_OPS)
GRACE = 5  # seconds in which a fit that is under way at the deadline may finish


@click.command(epilog=f"NAME is one of {', '.join(implementations.NAMES)}.")
@click.argument("name", required=False)
@click.option("--command", "adapter_command", metavar="CMD", help="An adapter to start instead.")
@click.option(
    "--model",
    "models",
    type=click.Choice(MODELS),
    multiple=True,
    help="Only this model.  [default: all that the method has]",
)
@click.option(
    "--method", type=click.Choice(METHODS), help="Only this method of fit.  [default: all]"
)
@click.option(
    "--op",
    "ops",
    type=click.Choice(OPS),
    multiple=True,
    help="Only this op.  [default: all, or fit for a method other than mle]",
)
@click.option(
    "--digits",
    type=Positive(0, 16, min_open=True),
    default=runner.DEFAULT_DIGITS,
    metavar="N",
    show_default=True,
    help="Correct digits to ask for.",
)
@printed_options
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True, metavar="N")
@click.option(
    "--seconds",
    type=Positive(0, 86400, min_open=True),
    default=DEFAULT_SECONDS,
    metavar="SECONDS",
    show_default=True,
    help="For searching and shrinking together.",
)
@click.option(
    "--timeout",
    type=Positive(0, 86400, min_open=True),
    default=runner.DEFAULT_TIMEOUT,
    metavar="SECONDS",
    show_default=True,
    help="For each fit.",
)
def command(
    name: str | None,
    adapter_command: str | None,
    models: Sequence[str],
    method: str | None,
    ops: Sequence[str],
    digits: float,
    printed_digits: int | None,
    printed_decimals: int | None,
    seed: int,
    seconds: float,
    timeout: float,
) -> None:
    """Search for a small sample on which an implementation is wrong.

    Prints a bug report and exits 1 if it finds one.
    """
    from lognorm_audit.corpus import asking
    from lognorm_audit.gate.hunt import search
    from lognorm_audit.report import bug_report

    if (name is None) == (adapter_command is None):
        raise AuditError("give either the NAME of an implementation or --command")
    fitted = METHODS[method].models if method else tuple(MODELS)
    if others := set(models) - set(fitted):
        raise AuditError(f"the method {method} does not fit the model {min(others)}")
    available = OPS if method in (None, MLE.name) else ("fit",)
    if others := set(ops) - set(available):
        raise AuditError(f"--method {method} is a method of fit, and not of {min(others)}")
    if ops and not any(asking.has_questions(op, model) for op in ops for model in models or fitted):
        raise AuditError(f"the op {ops[0]} is not defined for the model {models[0]}")
    if name is not None:
        argv, target = implementations.command_for(name), [name]
    else:
        argv = split_command(adapter_command or "")
        target = ["--command", join_command(argv)]

    printed = Rounding(printed_digits, printed_decimals)
    implementations.end_adapters_on_signals()
    with Adapter(argv, timeout) as adapter:
        title = " ".join(f"{adapter.hello.get(key) or ''!s:.80}" for key in ("name", "version"))
        hunt = search.Hunt(
            adapter.ask, method, digits, ops or available, printed, name != "float64"
        )
        with working("Hunting"), search.cut_off(seconds + GRACE):
            hunt.run(models or fitted, seed, seconds)
            hunt.recheck(adapter.ask_afresh)

    counts = (
        f"{hunt.compared} samples with an estimate compared, {hunt.unsupported} unsupported, "
        f"{hunt.undecided} that the reference cannot grade"
    )
    if hunt.finding is None:
        if hunt.unanswered:
            raise AuditError(
                "time ran out while a fit was unanswered, so it may have hung; raise --seconds "
                f"or lower --timeout. The request was {json.dumps(hunt.unanswered)}"
            )
        if not hunt.compared:
            raise AuditError(f"nothing was graded within --seconds {seconds:g}: {counts}")
        click.echo(f"No disagreement at {digits:g} digits with seed {seed}: {counts}.")
        return
    again = ["lognorm-audit", "hunt", *target, *(f"--model={model}" for model in models)]
    again += [f"--op={op}" for op in ops]
    again += [f"--method={method}"] * bool(method)
    again += [f"--digits={digits:g}", f"--seed={seed}"]
    again += printed.options().split()
    again += [f"--seconds={seconds:g}"] * (seconds != DEFAULT_SECONDS)
    again += [f"--timeout={timeout:g}"] * (timeout != runner.DEFAULT_TIMEOUT)
    serve = f"lognorm-audit serve {name}" if name else join_command(argv)
    title = " ".join(title.split()) or argv[0]
    click.echo(bug_report.render(hunt.finding, title, serve, join_command(again)))
    if hunt.depends_on_history:
        click.echo(
            "\nA new process did not repeat the fault on this request alone, so it depends on "
            "earlier requests or on chance. The hunt repeats those requests. The last was:\n\n"
            f"    {json.dumps(hunt.finding.previous)}"
        )
    cut_short = "" if hunt.shrunk_fully else " More --seconds may shrink the sample further."
    click.echo(f"\n{counts}.{cut_short}", err=True)
    raise SystemExit(1)
