"""What a file holds, for someone who chooses its columns from lists."""

from collections import Counter
from typing import Any

from pricecycle.ingest.columns import layouts
from pricecycle.ingest.columns.headers import Sample, check_width
from pricecycle.ingest.options import ImportOptions
from pricecycle.ingest.tables.sources import Source, open_source

_EXAMPLES = 3


def layout_of(kind: str) -> layouts.Layout:
    return layouts.sales(False) if kind == "sales" else getattr(layouts, kind.upper())


def headers_of(kind: str, source: Source, options: ImportOptions) -> list[dict[str, Any]]:
    """Each with a few of its values, and with `key`, which names it in the options."""
    grid, header = open_source(source, layout_of(kind), options)
    check_width(grid, header)
    sample, times = Sample(grid, header), Counter(header.cells)
    return [
        {
            "key": title if title and times[title] == 1 and "+" not in title else f"#{at + 1}",
            "header": title or f"#{at + 1}",
            "examples": list(dict.fromkeys(sample.filled(at)))[:_EXAMPLES],
        }
        for at, title in enumerate(header.cells)
    ]
