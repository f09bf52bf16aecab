"""A result as text, and as HTML for a notebook."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import numpy as np

MOST_LISTED, MOST_IN_CELL = 12, 4  # Values of an array.

Fields = Mapping[str, Any]
Table = list[list[str]]  # The first row is the heading.


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, list) and value and isinstance(value[0], float):
        value = np.array(value)
    if isinstance(value, float):
        return f"{value:.9g}"
    if isinstance(value, np.ndarray) and value.size > MOST_LISTED:
        low, high = value.real.min(), value.real.max()
        return f"array of shape {value.shape}, from {low:.6g} to {high:.6g}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return str(len(value))
    if isinstance(value, list) and value and isinstance(value[0], str):
        return "\n".join(value)
    if isinstance(value, dict):
        return ", ".join(f"{name} {_text(entry)}" for name, entry in value.items())
    with np.printoptions(precision=6):
        return str(value)


def _is_empty(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.size == 0
    return value is None or (isinstance(value, list | dict) and not value)


def summary(fields: Fields, names: Sequence[str]) -> dict[str, str]:
    """Of those fields that hold something; of all if none is named."""
    return {
        name: _text(fields[name]) for name in names or fields if not _is_empty(fields.get(name))
    }


def table(rows: Sequence[Fields], columns: Sequence[str], most: int) -> Table:
    names = [name for name in columns if any(row.get(name) is not None for row in rows)]
    names = [name for name in names if np.size(rows[0].get(name, 0)) <= MOST_IN_CELL]
    cells = [[" ".join(_text(row.get(name)).split()) for name in names] for row in rows[:most]]
    more = [["..."] * len(names)] if len(rows) > most else []
    return [names, *cells, *more] if rows else []


def as_text(entries: Mapping[str, str], rows: Table) -> str:
    width = max(map(len, entries), default=0)
    lines = [
        f"{name:>{width}}: " + text.replace("\n", "\n" + " " * (width + 2))
        for name, text in entries.items()
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines += [""] if rows and lines else []
    lines += ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return "\n".join(lines)


def as_html(title: str, entries: Mapping[str, str], rows: Table) -> str:
    def cell(tag: str, text: str) -> str:
        # Notebooks take text between dollar signs for mathematics, but not within <code>.
        inner = escape(text) if tag == "th" else f"<code>{escape(text)}</code>"
        return f'<{tag} style="text-align: left; white-space: pre-wrap">{inner}</{tag}>'

    tables = [[cell("th", name) + cell("td", text) for name, text in entries.items()]]
    tables += [["".join(cell("td" if i else "th", t) for t in row) for i, row in enumerate(rows)]]
    body = "".join(f"<table><tr>{'</tr><tr>'.join(each)}</tr></table>" for each in tables if each)
    return f"<div><strong>{escape(title)}</strong>{body}</div>"
