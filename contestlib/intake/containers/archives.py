"""ZIP, 7z and RAR archives, opened in memory."""

import io
import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial

from contestlib.core.i18n import Message
from contestlib.intake import limits
from contestlib.intake.formats.decoding import decode_verbatim
from contestlib.intake.log_draft import RefusedError, refusing

ZIP, SEVEN_ZIP, RAR = (b"PK\x03\x04", b"PK\x05\x06"), b"7z\xbc\xaf\x27\x1c", b"Rar!\x1a\x07"
SIGNATURES = (*ZIP, SEVEN_ZIP, RAR)
Limit = Callable[[bytes], int]  # how large a file may be, by its first bytes
_UTF8_NAME = 0x800
_DAMAGED = Message("The archive is damaged or packed in an unusual way. Ask for the log unpacked.")
_LOCKED = Message("The archive has a password. Ask for the log without one.")


@dataclass(frozen=True)
class Member:
    name: str
    size: int  # unpacked, as the archive states it; `read` never gives more
    read: Callable[[Limit], bytes]


def members_of(data: bytes) -> list[Member] | None:
    """An archive's files, still packed; None for anything else, office documents included."""
    if not data.startswith(SIGNATURES):
        return None
    with refusing(_DAMAGED):
        return (
            _zip(data) if data.startswith(ZIP) else _rar(data) if data.startswith(RAR) else _seven_zip(data)
        )


def _zip(data: bytes) -> list[Member] | None:
    """Return the members, or None for an office document, which is a ZIP file too."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        return None

    def read(entry: zipfile.ZipInfo, limit_of: Limit) -> bytes:
        if entry.flag_bits & 1:
            raise RefusedError("broken", _LOCKED)
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise RefusedError("broken", _DAMAGED)  # zipfile cannot bound what other methods unpack to
        with refusing(_DAMAGED), archive.open(entry) as file:
            start = file.read(limits.SNIFF_BYTES)
            if entry.file_size > (limit := limit_of(start)):
                raise limits.too_large(limit)
            return start + file.read(entry.file_size)

    entries = (entry for entry in archive.infolist() if not entry.filename.endswith(("/", "\\")))
    return [Member(_zip_name(entry), entry.file_size, partial(read, entry)) for entry in entries]


def _zip_name(entry: zipfile.ZipInfo) -> str:
    if entry.flag_bits & _UTF8_NAME:
        return entry.filename
    try:
        return _name(entry.filename.encode("cp437"))
    except UnicodeEncodeError:  # taken from the Unicode extra field
        return entry.filename


def _name(raw: bytes) -> str:
    """Russian Windows writes names in cp866 and does not say so. A few letters are too few to guess from."""
    with suppress(UnicodeDecodeError):
        return raw.decode()
    name = raw.decode("cp866")
    russian = re.fullmatch(r"[\x00-\x7fА-яЁё№]*", name) and not re.search("[a-z][А-Я]|[а-я][Ёё]{2}", name)
    return name if russian else decode_verbatim(raw)[0]


def _seven_zip(data: bytes) -> list[Member]:
    try:
        import py7zr
        from py7zr.io import BytesIOFactory
    except ImportError:  # it is not built for the newest Python
        message = Message(
            "7z archives cannot be read with this version of Python. Unpack it and add the files."
        )
        raise RefusedError("not_a_log", message) from None

    try:
        archive = py7zr.SevenZipFile(io.BytesIO(data), max_extract_size=limits.ARCHIVE_BYTES)
    except py7zr.PasswordRequired:
        raise RefusedError("broken", _LOCKED) from None
    if archive.needs_password():
        raise RefusedError("broken", _LOCKED)
    entries = [entry for entry in archive.list() if not entry.is_directory]

    def unpack() -> list[bytes]:
        files = BytesIOFactory(limits.ARCHIVE_BYTES)
        archive.extractall(factory=files)
        for file in files.products.values():
            file.seek(0)
        return [
            files.get(entry.filename.lstrip("/")).read() if entry.uncompressed else b"" for entry in entries
        ]

    return _solid([(entry.filename, entry.uncompressed) for entry in entries], unpack)


def _rar(data: bytes) -> list[Member]:
    import rars

    try:
        archive = rars.RarFile.from_bytes(data)
    except rars.PasswordRequired:
        raise RefusedError("broken", _LOCKED) from None
    if archive.needs_password:
        raise RefusedError("broken", _LOCKED)
    entries = [entry for entry in archive.infolist() if not entry.is_dir()]
    if any(entry.is_split_after or entry.is_split_before for entry in entries):
        raise RefusedError(
            "broken", Message("This is one volume of an archive. Unpack it, or ask for one file.")
        )
    options = rars.ReadOptions(max_total_output_bytes=sum(entry.file_size for entry in entries) + 1)
    listed = [(_name(bytes(entry.orig_filename_bytes)), entry.file_size) for entry in entries]
    return _solid(listed, lambda: archive.read_many(entries, options=options))


def _solid(listed: list[tuple[str, int]], unpack: Callable[[], list[bytes]]) -> list[Member]:
    """Files that are packed as one stream are unpacked together, when the first is asked for."""

    @cache
    def contents() -> list[bytes]:
        with suppress(RefusedError), refusing(_DAMAGED):
            return unpack()
        return []

    def read(at: int, _limit_of: Limit) -> bytes:
        if len(contents()) != len(listed) or len(contents()[at]) != listed[at][1]:
            raise RefusedError("broken", _DAMAGED)
        return contents()[at]

    return [Member(name, size, partial(read, at)) for at, (name, size) in enumerate(listed)]
