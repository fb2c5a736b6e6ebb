"""A quick way through the usual log: a header, then nothing but QSO lines, which never become Python strings."""

import re

import numpy as np
import pyarrow as pa

from contestlib.intake import limits
from contestlib.intake.formats.cabrillo import read_header
from contestlib.intake.formats.decoding import decode
from contestlib.intake.formats.text_documents import without_markup
from contestlib.intake.log_draft import Draft

_TAG = b"QSO: "
_END = re.compile(rb"[\r\n]*END-OF-LOG: *[\r\n]*")


def read_plain(data: bytes) -> tuple[Draft, str] | None:
    """The log and its guessed code page, just as the general way gives them. None for any other file."""
    first, end = data.find(b"\n" + _TAG) + 1, data.find(b"\n", data.rfind(b"\n" + _TAG) + 1) + 1
    if not (first and end and _END.fullmatch(data, end)):
        return None
    block = data[first:end]
    if not (block.isascii() and (cut := _lines(block))):
        return None
    lines, withdrawn = cut
    header, code_page = decode(data[:first])
    if without_markup(header) != header or header.count("\n") + len(lines) + len(data) - end > limits.LINES:
        return None
    if not (draft := read_header(header.removesuffix("\n"), len(lines))):
        return None
    draft.bodies, draft.x_qsos = lines, withdrawn
    return draft, code_page


def _lines(block: bytes) -> tuple[pa.Array, list[int]] | None:
    """The lines and the positions of those withdrawn, if all are QSOs, end alike and need no tidying."""
    codes = np.frombuffer(block, np.uint8)
    ends = np.flatnonzero(codes == ord("\n"))
    line_end = 2 if b"\r" in block and (codes[ends - 1] == ord("\r")).all() else 1
    joined = block
    for odd in (b"\r", b"\n", b"\0", b"\x1a", b"<", b"&"):
        joined = joined.replace(odd, b"") if odd in joined else joined
    offsets = np.zeros(len(ends) + 1, np.int64)
    offsets[1:] = ends + 1 - line_end * np.arange(1, len(ends) + 1)
    lengths = offsets[1:] - offsets[:-1]
    if offsets[-1] != len(joined) or lengths.min() < 8 or lengths.max() > limits.LINE_CHARACTERS:
        return None
    # The first eight bytes of each line, as one number.
    starts = np.ndarray(len(joined) - 7, "<u8", joined, strides=(1,))[offsets[:-1]]
    withdrawn = (starts & 256 ** len(_TAG) - 1 != int.from_bytes(_TAG, "little")).nonzero()[0].tolist()
    if not all(joined.startswith(b"X-" + _TAG, *offsets[at : at + 2]) for at in withdrawn):
        return None
    return pa.LargeStringArray.from_buffers(len(ends), pa.py_buffer(offsets), pa.py_buffer(joined)), withdrawn
