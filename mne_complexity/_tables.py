"""Tables as text, HTML and TSV, in which users' text stays text."""

import html
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ._files import PathLike, atomic_path

if TYPE_CHECKING:
    import pandas as pd

# A spreadsheet runs a cell that starts like this. An apostrophe in front stops it, and
# text that already has one there gets another, so that reading can undo it.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_MISSING = "n/a"


def text_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Line cells up in columns."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def html_table(
    caption: str, header: Sequence[str], rows: Sequence[Sequence[str]]
) -> str:
    """Make an HTML table, escaping every cell."""

    def line(tag: str, cells: Sequence[str]) -> str:
        inner = "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells)
        return f"<tr>{inner}</tr>"

    return (
        f'<table class="table table-sm dataframe">'
        f'<caption style="caption-side: top">{html.escape(caption)}</caption>'
        f"<thead>{line('th', header)}</thead>"
        f"<tbody>{''.join(line('td', row) for row in rows)}</tbody></table>"
    )


def write_tsv(
    table: "pd.DataFrame", fname: PathLike, *, overwrite: bool = False
) -> None:
    """Write a table as BIDS wants it: UTF-8, tabs, and ``n/a`` for what is missing."""
    safe = table.rename(columns=_disarm)
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        safe[column] = safe[column].map(_disarm)
    with atomic_path(fname, overwrite=overwrite) as path:
        safe.to_csv(path, sep="\t", index=False, na_rep=_MISSING, lineterminator="\n")


def _disarm(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
