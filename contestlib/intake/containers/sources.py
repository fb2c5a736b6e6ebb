"""Folders, saved mail and ZIP, 7z and RAR archives, opened in memory. Nothing is ever written."""

import io
import os
import re
import stat
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.core.records import Finding
from contestlib.intake import limits
from contestlib.intake.containers.mail_files import attachments, logs_in
from contestlib.intake.formats.decoding import decode_verbatim
from contestlib.intake.formats.recognising import OLE, is_audio
from contestlib.intake.log_draft import Post, RefusedError, Source, finding_of, refusing

ZIP, SEVEN_ZIP, RAR = (b"PK\x03\x04", b"PK\x05\x06"), b"7z\xbc\xaf\x27\x1c", b"Rar!\x1a\x07"
SIGNATURES = (*ZIP, SEVEN_ZIP, RAR)
Limit = Callable[[bytes], int]  # how large a file may be, by its first bytes
_UTF8_NAME = 0x800
_DAMAGED = Message("The archive is damaged or packed in an unusual way. Ask for the log unpacked.")
_LOCKED = Message("The archive has a password. Ask for the log without one.")

_LITTER = re.compile(
    r"(?:^|/)(?:(?:thumbs\.db|desktop\.ini|\.ds_store|\.gitkeep|(?:~\$|\._|\.~lock\.)[^/]*)$"
    r"|(?:__macosx|\.ipynb_checkpoints|\.git)/)",
    re.IGNORECASE,
)
# Two header lines in a row, perhaps after the line that opens a mailbox.
_MAIL_START = re.compile(rb"(?:From [^\n]*\n)?(?:[!-9;-~]+:[^\n]*\n(?:[ \t][^\n]*\n)*){2}")
_OUTLOOK = "__properties_version1.0".encode("utf-16-le")
_UNDECODED = re.compile("[\ud800-\udfff]")  # how Python keeps a name's bytes that are not UTF-8
_UNFIT_IN_A_NAME = re.compile(r"[\x00-\x1f\x7f:#]")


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


def files_at(path: Path) -> Iterator[tuple[str, bytes | RefusedError]]:
    """Each file at or under `path` by its relative name, with its bytes or the reason why it cannot be had."""
    if not path.exists():
        raise ContestError(_("There is no file or folder of logs at {path}.", path=path))
    if not path.is_dir():
        yield path.name, _load(path)
        return
    closed: list[OSError] = []
    folders = ((Path(top), names) for top, _dirs, names in os.walk(path, onerror=closed.append))
    paths = {
        f"{inner}/{name}".removeprefix("./"): top / name
        for top, names in folders
        for inner in [top.relative_to(path).as_posix()]
        for name in names
    }
    for name in sorted(paths):
        if not _LITTER.search(name):
            yield name, _load(paths[name])
    for error in closed:
        yield Path(error.filename).relative_to(path).as_posix(), _cannot_open(error.strerror)


def _load(path: Path, wants_audio: bool = False) -> bytes | RefusedError:
    """The file's bytes. Of a long recording only the first are read, unless it is wanted."""
    try:
        if not stat.S_ISREG((about := path.stat()).st_mode):
            return _cannot_open(Message("not an ordinary file"))
        if about.st_size > min(limits.MB, limits.FILE_BYTES):
            with path.open("rb") as file:
                start = file.read(limits.SNIFF_BYTES)
            if is_audio(path.name, start) and not wants_audio:
                return start
            if about.st_size > (limit := _limit(path.name, start)):
                return limits.too_large(limit)
        return path.read_bytes()
    except OSError as error:
        return _cannot_open(error.strerror)


def _cannot_open(reason: object) -> RefusedError:
    return RefusedError("cannot_open", Message("The file cannot be opened: {reason}.", reason=reason))


def _is_mail(data: bytes) -> bool:
    start = data[: limits.SNIFF_BYTES].removeprefix(b"\xef\xbb\xbf")
    if start[:12].upper() == b"START-OF-LOG" or not _MAIL_START.match(start):
        return False
    header = re.split(rb"\n\r?\n", start, maxsplit=1)[0]
    return bool(re.search(rb"(?im)^(?:From|Received|MIME-Version):", header)) and b"\nQSO:" not in header


def _limit(name: str, start: bytes) -> int:
    """By a file's first bytes. A document starts as a container does, and meets the lower limit when it is read."""
    may_be_large = start.startswith((*SIGNATURES, OLE)) or is_audio(name, start) or _is_mail(start)
    return limits.ARCHIVE_BYTES if may_be_large else limits.FILE_BYTES


def unpack(files: Iterable[tuple[str, bytes | RefusedError]], findings: list[Finding]) -> Iterator[Source]:
    """Every file that may be a log, under a name of its own; what is refused goes to `findings`."""
    return _Unpacker(findings).open_all(files)


def audio_in(path: Path, findings: list[Finding], name: str = "") -> Iterator[Source]:
    """The recordings in one archive or e-mail, with their bytes; what cannot be unpacked goes to `findings`.

    They are named as in the `audio` findings of the logs, if `name` is the file's own name among the logs.
    """
    files = [(name or path.name, _load(path, wants_audio=True))]
    return _Unpacker(findings, wants_audio=True).open_all(files)


def _safe_name(name: str) -> str:
    """A relative name that can be printed and stored."""
    if _UNDECODED.search(name):
        name = re.sub("[\ud800-\udc7f\udd00-\udfff]", "_", name)
        name = decode_verbatim(name.encode("utf-8", "surrogateescape"))[0]
    parts = _UNFIT_IN_A_NAME.sub("_", name).replace("\\", "/").split("/")
    return "/".join(part for part in parts if part.strip(". ")) or "_"


@dataclass
class _Unpacker:
    """Gives the files that may be logs and notes each recording; or, if it `wants_audio`, gives only the recordings."""

    findings: list[Finding]
    wants_audio: bool = False
    bytes_left: int = 0  # both are shared by everything inside one outer file
    entries_left: int = 0
    names: dict[str, int] = field(default_factory=dict)

    def open_all(self, files: Iterable[tuple[str, bytes | RefusedError]]) -> Iterator[Source]:
        for name, data in files:
            if isinstance(data, RefusedError):
                self.refuse(_safe_name(name), data)
            elif not _LITTER.search(name):
                self.bytes_left, self.entries_left = limits.ARCHIVE_BYTES, limits.ENTRIES
                yield from self.open(Source(_safe_name(name), data), depth=0)

    def refuse(self, name: str, error: Exception, post: Post | None = None) -> None:
        self.findings.append(finding_of(error, name, post))

    def open(self, source: Source, depth: int) -> Iterator[Source]:
        """The file itself, or all the files inside it if it is an archive or an e-mail."""
        audio = is_audio(source.file, source.data)
        if (name := self._unique(source.file)) != source.file:
            source = replace(source, file=name)
        if audio:
            if self.wants_audio:
                yield source
            else:
                message = Message("This is an audio recording. It is shown on its station's card.")
                self.findings.append(Finding("audio", "info", message, name))
            return
        try:
            if len(source.data) > (limit := _limit("", source.data)):
                raise limits.too_large(limit)
            members = self._members(source, depth)
            if members is None:
                yield from () if self.wants_audio else (source,)
                return
            if depth >= limits.NESTING:
                raise limits.too_deep()
            for member in members:
                yield from self.open(member, depth + 1)
        except Exception as error:
            self.refuse(source.file, error, source.post)

    def _unique(self, name: str) -> str:
        wanted = name
        while name in self.names:
            self.names[wanted] += 1
            name = f"{wanted} ({self.names[wanted]})"
        self.names[name] = 1
        return name

    def _members(self, source: Source, depth: int) -> Iterator[Source] | None:
        if _is_mail(source.data) or (source.data.startswith(OLE) and _OUTLOOK in source.data):
            return self._mail(source, depth)
        members = members_of(source.data)
        return None if members is None else self._archive(source, members)

    def _spend(self, entries: int, size: int) -> None:
        if entries > self.entries_left:
            raise limits.too_many_files()
        if size > self.bytes_left:
            raise limits.unpacks_too_large(limits.ARCHIVE_BYTES)
        self.entries_left -= entries
        self.bytes_left -= size

    def _archive(self, source: Source, members: list[Member]) -> Iterator[Source]:
        unread = [not self.wants_audio and is_audio(member.name, b"") for member in members]
        # Beside a log, recordings count too: a solid archive is unpacked whole.
        self._spend(len(members), 0 if all(unread) else sum(member.size for member in members))
        if not members:
            raise RefusedError("empty", Message("The file is empty. Ask for the log again."))
        for member, is_unread in zip(members, unread, strict=True):
            name = f"{source.file}/{_safe_name(member.name)}"
            try:
                if not _LITTER.search(name):
                    yield replace(
                        source, file=name, data=b"" if is_unread else member.read(partial(_limit, name))
                    )
            except RefusedError as refusal:
                self.refuse(name, refusal, source.post)

    def _mail(self, source: Source, depth: int) -> Iterator[Source]:
        if source.data.startswith(OLE):
            from contestlib.intake.containers.outlook_files import read_msg

            members = iter(logs_in(read_msg(source.data, depth), source.post, source.file, self.findings))
        else:
            members = attachments(source, depth, self.findings)
        for member in members:
            self._spend(1, len(member.data))
            yield replace(member, file=f"{source.file}/{_safe_name(member.file)}")
