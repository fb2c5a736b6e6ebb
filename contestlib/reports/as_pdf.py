"""A document as PDF. Typst gets the words as data, so it never reads them as markup."""

import json
from pathlib import Path
from typing import Any

import typst

from contestlib.reports.content import Block, Document, Signatures, Table, Text, shown

TEMPLATES = Path(__file__).parent / "templates"
_ROOM = 178  # characters across the page
_SHORT = 12  # lines of a table that is not worth splitting between pages


def as_pdf(document: Document) -> bytes:
    data = {
        "title": document.title,
        "language": document.language,
        "blocks": [_data(block, document.language) for block in document.blocks],
    }
    return typst.compile(
        (TEMPLATES / "protocol.typ").read_bytes(),
        sys_inputs={"document": json.dumps(data)},
        ignore_system_fonts=True,
    )


def _data(block: Block, language: str) -> dict[str, Any]:
    match block:
        case Text():
            return {"kind": block.style, "text": block.text}
        case Table():
            return {
                "kind": "table",
                "header": block.header,
                "widths": block.widths(_ROOM),
                "short": sum(
                    1 + max(shown(cell).count("\n") + len(shown(cell)) // 50 for cell in row)
                    for row in block.rows
                )
                <= _SHORT,
                "numeric": block.numeric,
                "size": block.scale(_ROOM),
                "cells": [shown(cell, language) for row in block.rows for cell in row],
            }
        case Signatures():
            return {"kind": "signatures", "lines": block.lines}
    raise TypeError(block)
