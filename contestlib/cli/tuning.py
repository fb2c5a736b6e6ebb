"""Settings of Python and its libraries that suit judging a large contest once."""

import atexit
import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

# Each is read when its library is first used.
_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",  # no threads spin waiting for matrices that never come
    "PYDANTIC_DISABLE_PLUGINS": "__all__",  # no search through every installed package
}


@contextmanager
def for_one_long_run() -> Iterator[None]:
    """Apply the settings inside the block, and put the usual ones back after it."""
    added = {name: value for name, value in _ENVIRONMENT.items() if name not in os.environ}
    os.environ.update(added)
    # Searching all objects for garbage as often as Python does would take a tenth of the run.
    usual = gc.get_threshold()
    gc.set_threshold(5_000_000)
    # Once glibc has freed a block this large, it reuses the memory of columns instead of asking the system anew.
    bytes(30_000_000)
    try:
        yield
    finally:
        # What was made so far is old now, and at exit nothing needs to be searched.
        gc.freeze()
        gc.unfreeze()
        atexit.register(gc.freeze)
        gc.set_threshold(*usual)
        for name in added:
            del os.environ[name]
