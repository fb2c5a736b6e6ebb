"""Putting a new export in the place of the old one: all of it, or none, even if the program is killed."""

import errno
import hashlib
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import gettempdir
from uuid import uuid4

from filelock import FileLock, Timeout

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.storage.writing import failing_as, move, patiently

_DRAFTS, _ASIDE = ".saving-", ".previous-"
_PLAN = ".new-files"  # in the folder of old files: the names that the old export did not have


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
