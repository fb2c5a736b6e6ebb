"""Whether the libraries have wheels for this Python and this system. Runs on any Python 3.

As a script, it says by its exit code whether the Python will do.
"""

import platform
import sys
import sysconfig

# PyAV sets the limit on Apple's own processors and on Linux, and pyarrow on the others.
_OLDEST = {"Windows": (10,), "macOS (Intel)": (12,), "macOS (Apple silicon)": (14,), "glibc": (2, 28)}
_HIDDEN_MACOS = (10, 16)  # what any macOS from 11 on tells a Python that was built for an older one


def suitable() -> bool:
    return (
        tuple(sys.version_info) >= (3, 11)
        and sys.maxsize > 2**32
        and sysconfig.get_platform() != "win-arm64"
        and not sysconfig.get_config_var("Py_GIL_DISABLED")
    )


def this_system() -> "tuple[str, str]":
    """Return the system's name and its version. For Linux these are its C library's."""
    if sys.platform == "win32":
        return "Windows", platform.version()
    if sys.platform == "darwin":
        processor = "Apple silicon" if platform.machine() == "arm64" else "Intel"
        return "macOS (" + processor + ")", platform.mac_ver()[0]
    return platform.libc_ver()


def too_old(system: str, version: str) -> str:
    """Return what to tell the user of a system that is too old, and nothing for any other."""
    numbers = tuple(int(part) for part in version.split(".") if part.isdigit())
    oldest = _OLDEST.get(system, ())
    if not numbers or numbers >= oldest or numbers[:2] == _HIDDEN_MACOS:
        return ""
    return (
        "Система слишком старая: для библиотек нужна {0} {1} или новее, а здесь {2}. Обновите систему.\n"
        "The system is too old: the libraries need {0} {1} or later, and this is {2}. Update the system."
    ).format(system, ".".join(map(str, oldest)), version)


if __name__ == "__main__":
    sys.exit(0 if suitable() else 1)
