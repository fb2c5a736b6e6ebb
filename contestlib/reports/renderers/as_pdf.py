"""A document as PDF. Typst gets the words as data, so it never reads them as markup."""

import json
from functools import lru_cache
from pathlib import Path
from threading import get_ident
from typing import Any, cast

import typst

from contestlib.core.i18n import _
from contestlib.reports.content import Block, Document, Letterhead, Signatures, Table, Text, as_svg, shown

TEMPLATES = Path(__file__).parents[1] / "templates"
_ROOM, _PORTRAIT_ROOM = 178, 116  # characters across the page


@lru_cache(maxsize=2)
def _compiler(_thread: int) -> typst.Compiler:
    """It is slow to make, and serves one thread at a time."""
    return typst.Compiler(str(TEMPLATES / "protocol.typ"), ignore_system_fonts=True)


def as_pdf(document: Document) -> bytes:
    data = {
        "title": document.title,
        "language": document.language,
        "portrait": document.portrait,
        "continued": _("continued"),
        "blocks": [_data(block, document) for block in document.blocks],
    }
    return cast(bytes, _compiler(get_ident()).compile(sys_inputs={"document": json.dumps(data)}))


def _data(block: Block, document: Document) -> dict[str, Any]:
    room = _PORTRAIT_ROOM if document.portrait else _ROOM
    match block:
        case Text():
            return {"kind": block.style, "text": block.text}
        case Table():
            return {
                "kind": "table",
                "header": block.header,
                "widths": block.widths(room),
                "short": block.short,
                "numeric": block.numeric,
                "size": block.scale(room),
                "cells": [shown(cell, document.language) for row in block.rows for cell in row],
            }
        case Signatures():
            return {"kind": "signatures", "lines": block.lines}
        case Letterhead():
            return {"kind": "letterhead", "text": block.organiser, "emblem": as_svg(block.emblem)}
    raise TypeError(block)
