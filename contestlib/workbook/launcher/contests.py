"""Where a judge's contests are kept, and how a new one is begun."""

import re
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import platformdirs

import contestlib
from contestlib.core.dates import as_utc
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _, current_language
from contestlib.core.resources import SAMPLE_LOGS, bundled_regulations

if TYPE_CHECKING:
    from contestlib.contest import Contest

DEMO = "dfo-ssb-2025"
_NOT_IN_A_NAME = re.compile(
    r'[<>:"/\\|?*\x00-\x1f]|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))', re.IGNORECASE
)


def usual_home() -> Path:
    return platformdirs.user_documents_path() / "contestlib"


def _remembered() -> Path:
    return platformdirs.user_state_path("contestlib", appauthor=False) / "contests.txt"


def _existing(folders: Iterable[Path]) -> list[Path]:
    found = []
    for folder in folders:
        # A drive may be unplugged, or a folder closed to this user.
        with suppress(OSError):
            found += [folder.resolve()] * (folder / "contest.toml").is_file()
    return list(dict.fromkeys(found))


def _elsewhere() -> list[Path]:
    with suppress(OSError, UnicodeError):
        return _existing(map(Path, filter(None, _remembered().read_text(encoding="utf-8").splitlines())))
    return []


def remember(folder: Path) -> None:
    """Have the start screen list this contest, wherever it lies. A contest opens even if that cannot be noted."""
    with suppress(OSError, UnicodeError):
        _remembered().parent.mkdir(parents=True, exist_ok=True)
        _remembered().write_text("\n".join(map(str, _existing([folder, *_elsewhere()]))), encoding="utf-8")


def known_contests(home: Path) -> list[Path]:
    """The last one opened comes first."""
    return _existing([*_elsewhere(), *sorted(home.glob("*")), *sorted(Path.cwd().glob("*"))])


def regulation_titles() -> dict[str, str]:
    return {name: str(_title(path)) for name, path in bundled_regulations().items()}


@cache
def _title(path: Path) -> object:
    from contestlib.core.sections import Text

    return Text.model_validate(tomllib.loads(path.read_text(encoding="utf-8"))["title"])


def start_from(text: str, usual: datetime) -> datetime:
    """A day typed without a time starts at the `usual` hour, not at midnight."""
    moment = as_utc(text)
    day_only = re.fullmatch(r"\d\d?\.\d\d?\.\d{4}(\s*г\.?)?|\d{4}-\d\d-\d\d", text.strip())
    return moment.replace(hour=usual.hour, minute=usual.minute) if day_only else moment


def new_contest(home: Path, name: str, regulation: str, start: str) -> "Contest":
    from contestlib.regulation import load_regulation

    if not (name and start and regulation in bundled_regulations()):
        raise ContestError(_("Give the name, the regulation and the date."))
    folder = home / (_NOT_IN_A_NAME.sub("_", name)[:60].strip(". ") or "_")
    if folder.exists():
        raise ContestError(_("There is already a folder {folder}. Choose another name.", folder=folder))
    moment = start_from(start, load_regulation(regulation).period.start_utc)
    contest = contestlib.Contest.create(folder, regulation, moment, current_language())
    contest.configure(title=name)
    return contest


def demo_contest(folder: Path, regulation: str, language: str | None) -> None:
    if not (folder / "contest.toml").exists():
        contestlib.Contest.create(folder, regulation, language=language).add_logs(
            SAMPLE_LOGS / regulation / "logs"
        )
