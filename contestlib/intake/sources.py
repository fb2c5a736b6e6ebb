"""Folders, archives and saved mail, opened in memory. Nothing is ever written."""

import io
import os
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.core.records import Finding
from contestlib.intake import limits
from contestlib.intake.decoding import decode_verbatim
from contestlib.intake.draft import RefusedError, Source

_LITTER = re.compile(
    r"(?:^|/)(?:(?:thumbs\.db|desktop\.ini|\.ds_store|\.gitkeep|(?:~\$|\._|\.~lock\.)[^/]*)$"
    r"|(?:__macosx|\.ipynb_checkpoints|\.git)/)",
    re.IGNORECASE,
)
_MAIL_START = re.compile(rb"(?:From [^\n]*\n)?(?:[!-9;-~]+:[^\n]*\n(?:[ \t][^\n]*\n)*){2}")
_UTF8_NAME = 0x800


def files_at(path: Path) -> Iterator[tuple[str, bytes | RefusedError]]:
    if not path.exists():
        raise ContestError(_("There is no file or folder of logs at {path}.", path=path))
    if not path.is_dir():
        yield path.name, _load(path)
        return
    closed: list[OSError] = []
    paths = [Path(top, name) for top, _dirs, names in os.walk(path, onerror=closed.append) for name in names]
    for name, each in sorted((each.relative_to(path).as_posix(), each) for each in paths):
        if not _LITTER.search(name):
            yield name, _load(each)
    for error in closed:
        yield Path(error.filename).relative_to(path).as_posix(), _cannot_open(error.strerror)


def _load(path: Path) -> bytes | RefusedError:
    try:
        if not path.is_file():
            return _cannot_open(Message("not an ordinary file"))
        with path.open("rb") as file:
            limit = _limit(file.read(_SNIFF))
        return limits.too_large(limit) if path.stat().st_size > limit else path.read_bytes()
    except OSError as error:
        return _cannot_open(error.strerror)


def _cannot_open(reason: object) -> RefusedError:
    return RefusedError("cannot_open", Message("The file cannot be opened: {reason}.", reason=reason))


_SNIFF = 32_768


def _is_mail(data: bytes) -> bool:
    start = data[:_SNIFF].removeprefix(b"\xef\xbb\xbf")
    if start[:12].upper() == b"START-OF-LOG" or not _MAIL_START.match(start):
        return False
    header = re.split(rb"\n\r?\n", start, maxsplit=1)[0]
    return bool(re.search(rb"(?im)^(?:From|Received|MIME-Version):", header)) and b"\nQSO:" not in header


def _limit(data: bytes) -> int:
    return limits.ARCHIVE_BYTES if data.startswith(b"PK") or _is_mail(data) else limits.FILE_BYTES


def unpack(files: Iterable[tuple[str, bytes | RefusedError]], findings: list[Finding]) -> Iterator[Source]:
    """Every file that may be a log, under a name of its own; what is refused goes to `findings`."""
    unpacker = _Unpacker(findings)
    for name, data in files:
        if isinstance(data, RefusedError):
            unpacker.refuse(_safe_name(name), data)
        elif not _LITTER.search(name):
            unpacker.bytes_left, unpacker.entries_left = limits.ARCHIVE_BYTES, limits.ENTRIES
            yield from unpacker.open(Source(_safe_name(name), data), 0)


def _safe_name(name: str) -> str:
    """A relative name that can be printed and stored."""
    if re.search("[\ud800-\udfff]", name):
        name = re.sub("[\ud800-\udc7f\udd00-\udfff]", "_", name)
        name = decode_verbatim(name.encode("utf-8", "surrogateescape"))[0]
    parts = re.split(r"[/\\]", re.sub(r"[\x00-\x1f\x7f:#]", "_", name))
    return "/".join(part for part in parts if part.strip(". ")) or "_"


@dataclass
class _Unpacker:
    findings: list[Finding]
    bytes_left: int = 0  # both are shared by everything inside one outer file
    entries_left: int = 0
    names: dict[str, int] = field(default_factory=dict)

    def refuse(self, name: str, refusal: RefusedError) -> None:
        self.findings.append(replace(refusal.finding, file=name))

    def open(self, source: Source, depth: int) -> Iterator[Source]:
        source = replace(source, file=self._unique(source.file))
        try:
            if len(source.data) > (limit := _limit(source.data)):
                raise limits.too_large(limit)
            members = self._members(source)
            if members is None:
                yield source
                return
            if depth >= limits.NESTING:
                message = Message(
                    "Archives and letters are nested deeper than {limit}.", limit=limits.NESTING
                )
                raise RefusedError("limit", message)
            for member in members:
                yield from self.open(member, depth + 1)
        except RefusedError as refusal:
            self.refuse(source.file, refusal)

    def _unique(self, name: str) -> str:
        wanted = name
        while name in self.names:
            self.names[wanted] += 1
            name = f"{wanted} ({self.names[wanted]})"
        self.names[name] = 1
        return name

    def _members(self, source: Source) -> Iterator[Source] | None:
        if _is_mail(source.data):
            return self._mail(source)
        if not source.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return None
        try:
            archive = zipfile.ZipFile(io.BytesIO(source.data))
        except Exception:  # zipfile has no one error for a damaged file
            raise _broken_archive() from None
        is_document = {"[Content_Types].xml", "mimetype"} & set(archive.namelist())
        return None if is_document else self._archive(source, archive)

    def _spend(self, entries: int, size: int) -> None:
        if entries > self.entries_left or size > self.bytes_left:
            message = Message(
                "The archive or mailbox is over the limit (files: {count}, unpacked size: {size} MB).",
                count=limits.ENTRIES,
                size=limits.ARCHIVE_BYTES // limits.MB,
            )
            raise RefusedError("limit", message)
        self.entries_left -= entries
        self.bytes_left -= size

    def _archive(self, source: Source, archive: zipfile.ZipFile) -> Iterator[Source]:
        entries = [entry for entry in archive.infolist() if not entry.filename.endswith(("/", "\\"))]
        self._spend(len(entries), sum(entry.file_size for entry in entries))
        if not entries:
            raise RefusedError("empty", Message("The file is empty. Ask for the log again."))
        for entry in entries:
            name = f"{source.file}/{_safe_name(_entry_name(entry))}"
            try:
                if not _LITTER.search(name):
                    yield replace(source, file=name, data=_extract(archive, entry))
            except RefusedError as refusal:
                self.refuse(name, refusal)

    def _mail(self, source: Source) -> Iterator[Source]:
        from contestlib.intake.mail import attachments

        for member in attachments(source, self.findings):
            self._spend(1, len(member.data))
            yield replace(member, file=f"{source.file}/{_safe_name(member.file)}")


def _entry_name(entry: zipfile.ZipInfo) -> str:
    """Russian Windows writes names in cp866 and does not say so."""
    if entry.flag_bits & _UTF8_NAME:
        return entry.filename
    try:
        raw = entry.filename.encode("cp437")
    except UnicodeEncodeError:  # taken from the Unicode extra field
        return entry.filename
    return decode_verbatim(raw)[0]


def _extract(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    if entry.flag_bits & 1:
        raise RefusedError("broken", Message("The archive has a password. Ask for the log without one."))
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise _broken_archive()  # zipfile cannot bound what other methods unpack to
    try:
        with archive.open(entry) as file:
            start = file.read(_SNIFF)
            if entry.file_size <= (limit := _limit(start)):
                return start + file.read(entry.file_size)
    except Exception:
        raise _broken_archive() from None
    raise limits.too_large(limit)


def _broken_archive() -> RefusedError:
    message = Message("The archive is damaged or packed in an unusual way. Ask for the log unpacked.")
    return RefusedError("broken", message)
