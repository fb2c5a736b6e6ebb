"""Writing files so that a failure leaves the old ones whole, and names the judge's file."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4


@contextmanager
def failing_as(path: Path) -> Iterator[None]:
    """A disk error inside names `path`, and not a draft or nothing."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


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
                draft.replace(path)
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
