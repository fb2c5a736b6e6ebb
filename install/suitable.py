"""Whether the libraries have wheels for this Python. As a script, it answers by its exit code. Runs on any Python 3."""

import sys
import sysconfig


def suitable() -> bool:
    return (
        tuple(sys.version_info) >= (3, 11)
        and sys.maxsize > 2**32
        and sysconfig.get_platform() != "win-arm64"
        and not sysconfig.get_config_var("Py_GIL_DISABLED")
    )


if __name__ == "__main__":
    sys.exit(0 if suitable() else 1)
