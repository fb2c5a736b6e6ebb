"""Limits on input, well above real use."""

from contestlib.core.i18n import Message
from contestlib.intake.log_draft import RefusedError

MB = 2**20
FILE_BYTES = 20 * MB
ARCHIVE_BYTES = 1024 * MB  # an archive or a mailbox, both as it is and with everything in it unpacked
DOCUMENT_BYTES = 100 * MB  # a workbook or a document, unpacked
ENTRIES = 20_000
NESTING = 4
LINE_CHARACTERS = 10_000
LINES = 200_000
COLUMNS = 100  # of a sheet; further ones are not read
CELLS = 4_000_000  # that the sheets of a workbook span
SNIFF_BYTES = 32_768  # enough to tell what a file is, and so which limit it has


def too_large(limit: int) -> RefusedError:
    message = Message("The file is larger than {size} MB. Ask for the log alone.", size=limit // MB)
    return RefusedError("limit", message)


def unpacks_too_large(limit: int) -> RefusedError:
    message = Message("Unpacked, it is larger than {size} MB. Ask for the log alone.", size=limit // MB)
    return RefusedError("limit", message)


def too_many_files() -> RefusedError:
    return RefusedError("limit", Message("It holds more files than the limit of {limit}.", limit=ENTRIES))


def too_deep() -> RefusedError:
    return RefusedError(
        "limit", Message("Archives and e-mails are nested deeper than {limit}.", limit=NESTING)
    )


def too_many_lines() -> RefusedError:
    return RefusedError("limit", Message("The file has more lines than the limit of {limit}.", limit=LINES))


def check_sheets(cells: int, characters: int) -> None:
    """Refuse a workbook whose sheets span too many cells, or hold more text than a log may."""
    if cells > CELLS:
        message = Message(
            "The sheets span more cells than the limit of {limit}. Look for a stray cell far from the table.",
            limit=CELLS,
        )
        raise RefusedError("limit", message)
    if characters > FILE_BYTES:
        raise unpacks_too_large(FILE_BYTES)


def check_lines(text: str) -> None:
    """Refuse a text with too many lines, or with too long a line."""
    if len(text) > LINES and text.count("\n") > LINES:
        raise too_many_lines()
    start = 0
    while start + LINE_CHARACTERS < len(text):
        # Leap to the last line that begins within the limit's reach.
        end = text.rfind("\n", start, start + LINE_CHARACTERS + 1)
        if end < 0:
            message = Message(
                "Line {line} has more characters than the limit of {limit}.",
                line=text.count("\n", 0, start) + 1,
                limit=LINE_CHARACTERS,
            )
            raise RefusedError("limit", message)
        start = end + 1


def split_lines(text: str) -> list[str]:
    check_lines(text)
    return text.split("\n")
