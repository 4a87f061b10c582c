"""The results of many groups as one table: a row a group."""

from collections.abc import Iterator, Sequence

from lognorm_audit.analysis.fitting import display, limits
from lognorm_audit.analysis.fitting.text import aligned, number
from lognorm_audit.contract.catalogue.methods import EVERY_METHOD
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.catalogue.rules import RULES
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.questions import percent
from lognorm_audit.datafiles import Group

Row = dict[str, float | int | str]

_ESTIMATES = ("gm", "gsd", "mean", "sd")


def rows(groups: Sequence[Group], replies: Sequence[Message], by: Sequence[str]) -> list[Row]:
    """Every row has every column, so that they can be written as they are."""
    found = [_row(group, reply, by) for group, reply in zip(groups, replies, strict=True)]
    columns = dict.fromkeys(name for row in sorted(found, key=len, reverse=True) for name in row)
    columns = dict.fromkeys([*(name for name in columns if name != "cautions"), "cautions"])
    return [{name: row.get(name, "") for name in columns} for row in found]


def _row(group: Group, reply: Message, by: Sequence[str]) -> Row:
    row: Row = {"group": group.name}
    if len(by) > 1:
        row |= {f"group: {name}": label for name, label in zip(by, group.labels, strict=True)}
    row |= {"unit": group.unit, "n": reply["n"], "detects": group.tally["exact"]}
    row["method"] = EVERY_METHOD[reply["method"]].typed(reply.get("conventions", {}))
    row |= {k: reply[k] for k in (*PARAMETERS[reply["model"]], *_ESTIMATES) if k in reply}
    for quantity in reply.get("quantities", ()):
        label = display.label(quantity)
        row |= {label: quantity["estimate"]} if "estimate" in quantity else {}
        if "kind" in quantity:
            row |= {f"{label} {k}": quantity[k] for k in ("lower", "upper") if k in quantity}
            row.setdefault("limits", f"{percent(quantity['level'])} {_kind(quantity)}")
    for rule in reply.get("rules", ()):
        name = rule["name"]
        row |= {name: rule.get("value", "none"), f"{name} method": _kind(rule)}
        if "against" in rule:
            row |= {"against": rule["against"], f"{name} is": rule["comparison"]}
    return row | {"cautions": "; ".join(note["text"] for note in _notes(reply))}


def _kind(row: Message) -> str:
    return ", ".join(row[key] for key in ("kind", "scheme") if key in row)


def _notes(reply: Message) -> Iterator[Message]:
    """All that a group's own listing would say against its numbers, each with a short name."""
    if reply["status"] == "no_estimate":
        yield {"name": "no-estimate", "text": f"no estimate: {reply['reason']}"}
    elif reply["status"] != "ok":
        yield {"name": "not-fitted", "text": f"not fitted: {reply['message']}"}
    for row in limits.rows_of(reply):
        if "message" in row:
            yield {"name": "no-limit", "text": f"{display.label(row)}: {row['message']}"}
        if "not_by_standard" in row:
            source = RULES[row["name"]].censored_source
            yield {"name": "other-method", "text": f"not by {source}, as {row['not_by_standard']}"}
    for flag in ("modified", "on_bound"):
        if reply.get(flag):
            yield {"name": flag.replace("_", "-"), "text": display.FLAGS[flag].lower().rstrip(".")}
    if reply.get("certified") is False:
        yield {"name": "not-certified", "text": f"not certified. {reply['certificate']}"}
    yield from reply["cautions"]


def lines(groups: Sequence[Group], replies: Sequence[Message]) -> list[str]:
    """For the terminal: cautions by name, and below the table the first of each in full."""
    table = rows(groups, replies, by=())
    examples: dict[str, str] = {}
    for row, reply in zip(table, replies, strict=True):
        notes = list(_notes(reply))
        row["cautions"] = ", ".join(dict.fromkeys(note["name"] for note in notes))
        for note in notes:
            examples.setdefault(
                note["name"], f"  {note['name']}, as in {row['group']}: {note['text']}."
            )
    repeated = ("mu", "sigma") if "gm" in table[0] and "limits" not in table[0] else ()
    shown = [
        name for name in table[0] if name not in repeated and any(r[name] != "" for r in table)
    ]
    cells = [[_cell(row, name) for name in shown] for row in table]
    title = f"Every group, under the {replies[0]['model']} model"
    return [title, *aligned([shown, *cells]), *(["", *examples.values()] if examples else [])]


def _cell(row: Row, name: str) -> str:
    value = row[name]
    if name == "against" and isinstance(value, float):
        return f"{value:.15g}"
    spread = row.get("sigma") or row.get("scale") or 0
    is_location = isinstance(spread, float) and "gm" not in row
    return number(value, float(spread) * is_location) if isinstance(value, float) else str(value)
