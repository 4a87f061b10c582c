"""Which product and which kit a file of answers says that it is for."""

from contextlib import suppress
from typing import NamedTuple

from lognorm_audit.adapters import sheets, workbooks
from lognorm_audit.contract.plans import Product
from lognorm_audit.datafiles import results, source
from lognorm_audit.support.errors import AuditError

_NEW_KIT = "write this plan's kit with --export-workbook or --export-answers, and answer that"


class Origin(NamedTuple):
    file: str
    stated: dict[str, list[str]]  # under `case`, `product`, `version` and `kit`

    def check_product(self, product: Product) -> None:
        """One version must not earn the report of another."""
        fitting = {"product": (product.label, product.name), "version": (product.version,)}
        for heading, names in fitting.items() if product.name else ():
            for stated in self.stated[heading]:
                if _plain(stated) not in map(_plain, names):
                    raise AuditError(
                        f"{self.file} holds answers for the {heading} {stated!r:.250}, and the "
                        f"plan is for {product.label!r}; {_NEW_KIT}"
                    )

    def check_kit(self, label: str) -> None:
        for stated in self.stated["kit"]:
            if _plain(stated) != _plain(label):
                raise AuditError(
                    f"{self.file} answers the kit {stated!r:.80}, and the plan's kit is {label!r}. "
                    f"The seed, the range, a requirement or a sample differs; {_NEW_KIT}"
                )


def read(content: bytes, file: str) -> Origin:
    """From the columns of the answers, and from a workbook's instructions."""
    stated: dict[str, list[str]] = {"case": [], "product": [], "version": [], "kit": []}
    with suppress(AuditError):  # what is wrong with the file is said when it is graded
        table = results.read(content, sheets.column_name, workbooks.ANSWERS)
        for index, name in enumerate(map(sheets.column_name, table.header)):
            if name in stated:
                stated[name] += filter(None, (row[index] for row in table.rows.values()))
    with suppress(AuditError):
        if source.is_workbook(content):
            table = results.read(content, workbooks.TITLE.__eq__, workbooks.INSTRUCTIONS)
            rows = table.rows.values() if workbooks.TITLE in table.header[:-1] else ()
            for heading, text, *_ in rows:
                if heading.lower() in ("product", "kit") and text:
                    stated[heading.lower()].append(text)
    return Origin(file, stated)


def _plain(text: str) -> str:
    """An apostrophe is what keeps a name from being taken for a formula."""
    return " ".join(text.casefold().lstrip("' ").split())
