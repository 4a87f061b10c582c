"""Says which censoring scheme a reply's limits rest on, and whether the choice matters."""

from lognorm_audit.analysis.fitting import limits
from lognorm_audit.analysis.fitting.question import Question
from lognorm_audit.analysis.fitting.text import number
from lognorm_audit.contract.catalogue.limits import EITHER_TYPE, SCHEMES, TYPE_ONE, TYPE_TWO
from lognorm_audit.contract.protocol import Message
from lognorm_fit import Fit


def used(fit: Fit, question: Question, reply: Message) -> Message:
    """The reply's `scheme` and its reason. A rule's limit gets its value under each scheme."""
    rows = [row for row in limits.rows_of(reply) if "scheme" in row]
    if not rows:
        return {}
    scheme, reason = question.scheme_for(fit.sample)
    for row in rows if scheme == EITHER_TYPE else ():
        if "value" in row:
            asked = limits.requested(row, reply)
            each = {k: limits.limits_of(fit, asked.but(scheme=k)) for k in (TYPE_ONE, TYPE_TWO)}
            row["by_scheme"] = {
                k: found[asked.side] for k, found in each.items() if asked.side in found
            }
    return {"scheme": scheme, "scheme_reason": reason}


def describe(reply: Message) -> list[str]:
    scheme = reply["scheme"]
    lines = [f"  Censoring scheme: {scheme} ({SCHEMES[scheme]}), as {reply['scheme_reason']}."]
    if scheme == TYPE_ONE and "--scheme" not in reply["scheme_reason"]:
        lines.append(f"  If the limit was set by the values themselves, pass --scheme {TYPE_TWO}.")
    if scheme == EITHER_TYPE:
        lines.append(
            f"  For narrower limits pass --scheme {TYPE_ONE} (a fixed end of test, or random "
            f"withdrawals) or --scheme {TYPE_TWO} (stopped or withdrawn at failures)."
        )
    for row in (row for row in limits.rows_of(reply) if row.get("by_scheme")):
        each = (f"{number(value)} under {name}" for name, value in row["by_scheme"].items())
        lines.append(f"  The {row['name']} is {' and '.join(each)}.")
    return lines
