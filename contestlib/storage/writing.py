"""Writing files so that a failure leaves the old ones whole, and names the judge's file."""

import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar
from uuid import uuid4

from filelock import FileLock, Timeout

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _

T = TypeVar("T")

_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)  # seconds between tries at a file that another program holds
# Python has the system's words in English, whatever the judge's language.
_CAUSES = {
    cause.text: cause
    for cause in (
        Message("No space left on device"),
        Message("Permission denied"),
        Message("Read-only file system"),
        Message("No such file or directory"),
    )
}


def cause_of(error: OSError) -> str:
    return str(_CAUSES.get(error.strerror or "", error.strerror or error))


@contextmanager
def disk_errors_told(folder: Path | None) -> Iterator[None]:
    """A disk error inside becomes a plain message."""
    try:
        yield
    except OSError as error:
        raise ContestError(
            _("Cannot use {file}: {cause}", file=error.filename or folder or "", cause=cause_of(error))
        ) from error


@contextmanager
def locked(lock: FileLock, path: Path) -> Iterator[None]:
    """Hold the folder's lock in order to write `path`. A failure names `path`, and not the lock's file."""
    with failing_as(path):
        try:
            held = lock.acquire()
        except Timeout:
            raise ContestError(_("Another notebook is busy with {file}. Try again.", file=path)) from None
    with held:
        yield


@contextmanager
def failing_as(path: Path) -> Iterator[None]:
    """A disk error inside names `path`, and not a draft or nothing."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


def patiently(action: Callable[[], T]) -> T:
    """Do something to a file, trying for a second and a half while it is refused.

    On Windows a file cannot be renamed or written while a virus scanner or a sync program is reading it.
    """
    for pause in _PAUSES:
        with suppress(PermissionError):
            return action()
        time.sleep(pause)
    return action()


def move(source: Path, target: Path) -> None:
    """Rename a file or a folder in one step. A file that has the name already is replaced."""
    patiently(lambda: source.replace(target))


def write_whole(path: Path, data: bytes, scratch: Path | None = None) -> None:
    """Either the old contents or the new, whenever the power fails."""
    write_together({path: data}, scratch)


def write_together(files: Mapping[Path, bytes], scratch: Path | None = None) -> None:
    """All of the files, or none. They are drafted beside themselves, or in `scratch`."""
    drafts = {path: (scratch or path.parent) / f".saving-{uuid4().hex[:8]}" for path in files}
    replaced: dict[Path, bytes | None] = {}
    try:
        for path, draft in drafts.items():
            with failing_as(path), draft.open("wb") as file:
                file.write(files[path])
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            with failing_as(path):
                old = path.read_bytes() if len(files) > 1 and path.is_file() else None
                move(draft, path)
            replaced[path] = old
    except OSError:
        for path, old in replaced.items():
            with suppress(OSError):
                path.unlink() if old is None else path.write_bytes(old)
        raise
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
