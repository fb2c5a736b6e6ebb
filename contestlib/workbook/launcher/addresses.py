"""Where the server shows a contest's exported site. The server and the kernel both work that out."""

import os
from hashlib import sha256
from pathlib import Path

SITE_SECRET = "CONTESTLIB_SITE_SECRET"  # the variable that the launcher sets to a random text


def site_root(folder: Path) -> str:
    """Return an address that cannot be guessed: the site's pages are kept from the cookie that guards the rest."""
    return f"/site/{sha256(os.environ[SITE_SECRET].encode() + bytes(folder)).hexdigest()}/"


def site_address(folder: Path) -> str:
    """Return the address of the site's first page, or nothing in a Jupyter that our launcher did not start."""
    return f"{site_root(folder)}index.html" if SITE_SECRET in os.environ else ""
