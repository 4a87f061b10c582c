"""The line protocol: how a message becomes a line and back."""

import json
import math
from collections.abc import Callable
from typing import Any

Message = dict[str, Any]
Answerer = Callable[[Message], Message]

VERSION = 1
STATUSES = ("ok", "no_estimate", "invalid_input", "unsupported", "error")
SAMPLE_KEYS = ("exact", "left", "right", "interval")
# Fields that change the answer, and that an adapter written before them would ignore.
LATER_FIELDS = ("scheme", "retest")
OWN = "own"  # as a method or a kind of limit: whatever the implementation gives by default
OPEN = "open"  # a confidence limit that does not exist


def unaccepted(request: Message, hello: Message) -> Message | None:
    """The reply for an adapter that is not to be sent this request, as it might misread it."""
    accepts = hello.get("accepts")
    listed = [accepts] if isinstance(accepts, str) else accepts  # R unboxes a list of one
    for field in LATER_FIELDS:
        if field in request and not (isinstance(listed, list) and field in listed):
            return {"status": "unsupported", "message": f"hello has no {field!r} under 'accepts'"}
    return None


def entries(sample: Message, key: str) -> list[tuple[list[Any], Any]]:
    """One kind of observation as (value or ends, count) pairs, however it was abbreviated."""
    width = 2 if key == "interval" else 1
    rows = [row if isinstance(row, list | tuple) else [row] for row in sample.get(key, ())]
    return [(list(row[:width]), row[width] if len(row) > width else 1) for row in rows]


def counted(sample: Message) -> Message:
    """The sample with every count written out, and intervals of no width as exact values."""
    rows: Message = {key: [] for key in SAMPLE_KEYS}
    for key in SAMPLE_KEYS:
        for values, count in entries(sample, key):
            if key == "interval" and values[0] == values[1]:
                rows["exact"].append([values[0], count])
            else:
                rows[key].append([*values, count])
    return rows


def map_values(sample: Message, change: Callable[[Any], Any]) -> Message:
    """The sample with `change` applied to every value and limit, but to no count."""

    def changed(row: Any, width: int) -> Any:
        if isinstance(row, list | tuple):
            return [*map(change, row[:width]), *row[width:]]
        return change(row)

    return {
        key: [changed(row, 2 if key == "interval" else 1) for row in rows]
        for key, rows in sample.items()
    }


def encode(value: Any) -> str:
    """One line of strict JSON, with 17 significant digits for every float."""
    if isinstance(value, dict):
        pairs = (f"{json.dumps(str(key))}: {encode(item)}" for key, item in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(encode, value)) + "]"
    if isinstance(value, float):
        if not math.isfinite(value):
            return f'"{json.dumps(value)}"'  # JSON has no number for these
        text = f"{value:.17g}"
        return text if "." in text or "e" in text else text + ".0"
    if hasattr(value, "tolist"):  # NumPy arrays and scalars
        return encode(value.tolist())
    return json.dumps(value)


def decode(line: str | bytes) -> Message:
    """The object on a line, or ValueError. A number that is not finite becomes a string."""
    try:
        message = _storable(json.loads(line), depth=16)
    except RecursionError:
        raise ValueError("nested too deeply") from None
    if not isinstance(message, dict):
        raise ValueError("not a JSON object")
    return message


def _storable(value: Any, depth: int) -> Any:
    """Python's parser accepts more than a strict JSON file can hold."""
    if depth == 0:
        raise RecursionError
    if isinstance(value, dict):
        return {_storable(key, 1): _storable(item, depth - 1) for key, item in value.items()}
    if isinstance(value, list):
        return [_storable(item, depth - 1) for item in value]
    if isinstance(value, str):
        return value.encode(errors="replace").decode()  # lone surrogates
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(value)
    return value
