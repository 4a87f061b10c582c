"""A reply of one of our libraries, as a type. Another program's is checked by the judge."""

from typing import Any, Literal

import msgspec

from lognorm_audit.contract.protocol import Message

Status = Literal["ok", "no_estimate", "invalid_input", "unsupported", "error"]


class Reply(msgspec.Struct, frozen=True):
    status: Status
    outputs: dict[str, Any] = {}  # numbers are floats, or the reference's decimal strings
    reason: str = ""  # why there is no estimate
    note: str = ""  # the protocol's `message`

    @property
    def is_ok(self) -> bool:
        return self.status == "ok"

    def message(self) -> Message:
        words = {"reason": self.reason, "message": self.note}
        return {"status": self.status, **self.outputs, **{k: v for k, v in words.items() if v}}
