"""Putting a new export in the place of the old one: all of it, or none."""

import errno
import os
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import mkdtemp


def replace_all(drafts: Path, out: Path, names: Sequence[str], outdated: Sequence[str]) -> None:
    """Move `names` from `drafts` to `out`, and take `outdated` away."""
    aside = Path(mkdtemp(dir=out, prefix=".previous-"))
    moved: list[tuple[Path, Path]] = []

    def move(source: Path, target: Path) -> None:
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)
        moved.append((source, target))

    try:
        for name in (*outdated, *names):
            if (out / name).is_dir():
                raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(out / name))
            if (out / name).exists():
                move(out / name, aside / name)
        for name in names:
            move(drafts / name, out / name)
    except BaseException:
        # Should this fail too, the old files stay in `aside`.
        for source, target in reversed(moved):
            target.replace(source)
        shutil.rmtree(aside, ignore_errors=True)
        raise
    shutil.rmtree(aside, ignore_errors=True)
    for folder in {(out / name).parent for name in outdated}:
        with suppress(OSError):  # not empty
            folder.rmdir()
