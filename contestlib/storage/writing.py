"""Writing files and replacing a folder of them: all of it or none, even if the program is killed.

A failure leaves the old files whole, and names the judge's file.
"""

import errno
import hashlib
import os
import shutil
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import gettempdir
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

_DRAFTS, _ASIDE = ".saving-", ".previous-"
_PLAN = ".new-files"  # in the folder of old files: the names that the old export did not have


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


@contextmanager
def drafting(out: Path) -> Iterator[Path]:
    """A folder for drafts, once any swap that was cut off in `out` is undone. An error names the file in `out`."""
    out.mkdir(parents=True, exist_ok=True)
    # Not a temporary folder of the system's kind: on Windows its files would stay readable by their owner only.
    drafts = out / f"{_DRAFTS}{uuid4().hex[:8]}"
    with _alone_in(out):
        try:
            _tidy(out)
            drafts.mkdir()
            yield drafts
        except OSError as error:
            raise OSError(error.errno, error.strerror or str(error), str(_judges_file(error, out))) from error
        finally:
            shutil.rmtree(drafts, ignore_errors=True)


def recover(out: Path) -> None:
    """Undo what a killed export left half done. A running export, and a folder that cannot be written, are let be."""
    with suppress(ContestError, OSError):
        if any(path.name.startswith((_ASIDE, _DRAFTS)) for path in out.iterdir()):
            with _alone_in(out):
                _tidy(out)


def _tidy(out: Path) -> None:
    for aside in out.glob(f"{_ASIDE}*"):
        # The folder may have come from anyone, and a link in it could lead anywhere.
        if not aside.is_symlink():
            _put_back(aside, out)
    for left in out.glob(f"{_DRAFTS}*"):
        shutil.rmtree(left, ignore_errors=True)


@contextmanager
def _alone_in(out: Path) -> Iterator[None]:
    name = hashlib.sha256(os.fsencode(out.resolve())).hexdigest()[:16]
    with failing_as(out):
        try:
            held = FileLock(Path(gettempdir(), f"contestlib-{name}.lock")).acquire(timeout=0)
        except Timeout:
            raise ContestError(
                _("Another export to {folder} is running. Wait for it to end.", folder=out)
            ) from None
    with held:
        yield


def _judges_file(error: OSError, out: Path) -> Path:
    path = Path(os.fsdecode(error.filename)) if error.filename else out
    inside = path.relative_to(out).parts if path.is_relative_to(out) else ()
    return out.joinpath(*inside[1:]) if inside and inside[0].startswith((_DRAFTS, _ASIDE)) else path


def replace_all(drafts: Path, out: Path, names: Sequence[str], outdated: Sequence[str] = ()) -> None:
    """Move `names` from `drafts` to `out`, and take `outdated` away."""
    aside = out / f"{_ASIDE}{uuid4().hex[:8]}"
    aside.mkdir()
    try:
        for name in (*outdated, *names):
            if (out / name).is_dir():
                raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(out / name))
        (aside / _PLAN).write_text(
            "\n".join(name for name in names if not (out / name).exists()), encoding="utf-8"
        )
        for name in (*outdated, *names):
            if (out / name).exists():
                _move(out / name, aside / name)
        for name in names:
            _move(drafts / name, out / name)
    except BaseException:
        # Should this fail too, the old files stay in `aside` and are put back when the contest is next opened.
        _put_back(aside, out)
        raise
    # One step makes the swap final: from here on the old files are only litter.
    with suppress(OSError):
        litter = out / f"{_DRAFTS}{uuid4().hex[:8]}"
        move(aside, litter)
        aside = litter
    shutil.rmtree(aside, ignore_errors=True)
    for folder in {(out / name).parent for name in outdated}:
        with suppress(OSError):  # not empty
            folder.rmdir()


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    move(source, target)


def _put_back(aside: Path, out: Path) -> None:
    plan = aside / _PLAN
    for name in plan.read_text(encoding="utf-8", errors="replace").splitlines() if plan.is_file() else ():
        if (out / name).resolve().is_relative_to(out.resolve()) and (out / name).is_file():
            patiently((out / name).unlink)
    for path in [file for file in aside.rglob("*") if file.is_file() and file != plan]:
        if (target := out / path.relative_to(aside)).resolve().is_relative_to(out.resolve()):
            _move(path, target)
    shutil.rmtree(aside, ignore_errors=True)
