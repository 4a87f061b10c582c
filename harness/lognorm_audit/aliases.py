"""Keeps the import paths of earlier releases working."""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# Released path -> present path, both below lognorm_audit.
MOVED = {
    "attainable": "grading.attainable",
    "digits": "grading.digits",
    "errors": "support.errors",
    "files": "support.files",
    "gate.adapter": "adapters.adapter",
    "gate.descendants": "adapters.descendants",
    "gate.implementations": "adapters.implementations",
    "gate.sheets": "adapters.sheets",
    "methods": "contract.catalogue.methods",
    "protocol": "contract.protocol",
    "record": "contract.record",
    "serving": "adapters.serving",
    "stored": "support.stored",
    "vectors": "contract.vectors",
}
_ALIASES = {f"lognorm_audit.{old}": f"lognorm_audit.{new}" for old, new in MOVED.items()}


class AliasImporter(MetaPathFinder, Loader):
    """Imports a moved module only when it is asked for, so that the command starts quickly."""

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if fullname in _ALIASES else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(_ALIASES[module.__name__])
