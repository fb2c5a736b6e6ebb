"""Where a judge's contests are kept and their sites are shown, and how one is begun, renamed, put aside and packed."""

import codecs
import os
import re
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import IO, TYPE_CHECKING
from zipfile import ZIP_DEFLATED, ZipFile

import platformdirs

import contestlib
from contestlib.core.dates import as_utc
from contestlib.core.errors import ContestError
from contestlib.core.i18n import LANGUAGES, _, current_language
from contestlib.core.resources import SAMPLE_LOGS, bundled_regulations

if TYPE_CHECKING:
    from contestlib.contest import Contest

DEMO = "dfo-ssb-2025"
_DEMO_MARK = ".demo"  # a file in the folder of a demo
_LONGEST_NAME = 60  # of a contest's folder: Windows limits the length of a whole path
# The cut word at the end of a name, and any "of the" before it.
_UNFINISHED = re.compile(r"(?: \S{1,3})* \S*$")
# The two lists of folders that are kept for each user.
_OPENED, _PUT_ASIDE = "contests.txt", "put-aside.txt"
_NOT_IN_A_NAME = re.compile(
    r'[<>:"/\\|?*\x00-\x1f]|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))', re.IGNORECASE
)

SITE_SECRET = "CONTESTLIB_SITE_SECRET"  # the variable that the launcher sets to a random text


def usual_home() -> Path:
    return platformdirs.user_documents_path() / "contestlib"


def _existing(folders: Iterable[Path]) -> list[Path]:
    found = []
    for folder in folders:
        # A drive may be unplugged, or a folder closed to this user.
        with suppress(OSError):
            found += [folder.resolve()] * (folder / "contest.toml").is_file()
    return list(dict.fromkeys(found))


def _list_file(name: str) -> Path:
    return platformdirs.user_state_path("contestlib", appauthor=False) / name


def _listed(name: str) -> list[Path]:
    with suppress(OSError, UnicodeError):
        return [Path(line) for line in _list_file(name).read_text(encoding="utf-8").splitlines() if line]
    return []


def _save_list(name: str, folders: Iterable[Path]) -> None:
    _list_file(name).parent.mkdir(parents=True, exist_ok=True)
    _list_file(name).write_text("\n".join(map(str, dict.fromkeys(folders))), encoding="utf-8")


def remember(folder: Path) -> None:
    """Have the start screen list this contest, wherever it lies. A contest opens even if that cannot be noted."""
    with suppress(OSError, UnicodeError):
        _save_list(_OPENED, _existing([folder, *_listed(_OPENED)]))
        _save_list(_PUT_ASIDE, (other for other in _listed(_PUT_ASIDE) if other != folder.resolve()))


def known_contests(home: Path) -> list[Path]:
    """Those that are not put aside. The last one opened comes first."""
    aside = contests_put_aside()
    found = _existing([*_listed(_OPENED), *sorted(home.glob("*")), *sorted(Path.cwd().glob("*"))])
    return [folder for folder in found if folder not in aside]


def put_aside(folder: Path) -> None:
    """Take a contest off the start screen's list until it is remembered again. Its folder is not touched."""
    _save_list(_PUT_ASIDE, [folder.resolve(), *_listed(_PUT_ASIDE)])


def contests_put_aside() -> list[Path]:
    return _existing(_listed(_PUT_ASIDE))


def language_of(folder: Path) -> str:
    """The language that a contest is set to, read without loading the engine. It raises if the folder is no contest."""
    settings = folder / "contest.toml"
    if not settings.is_file():
        raise ContestError(
            _("{folder} is not a contest folder: it has no contest.toml.", folder=folder.resolve())
        )
    # What is wrong with a damaged file is told when the contest opens.
    data = settings.read_bytes()
    encoding = "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    with suppress(ValueError):
        if (language := tomllib.loads(data.decode(encoding, "replace")).get("language")) in LANGUAGES:
            return str(language)
    return current_language()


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
    folder = _free_folder(home, name)
    moment = start_from(start, load_regulation(regulation).period.start_utc)
    contest = contestlib.Contest.create(folder, regulation, moment, current_language())
    contest.configure(title=name)
    return contest


def _folder_name(title: str) -> str:
    name = _NOT_IN_A_NAME.sub("_", title)
    if len(name) > _LONGEST_NAME:
        name = _UNFINISHED.sub("", name[: _LONGEST_NAME + 1])[:_LONGEST_NAME]
    return name.strip(". ") or "_"


def _free_folder(home: Path, title: str) -> Path:
    if (folder := home / _folder_name(title)).exists():
        raise ContestError(_("There is already a folder {folder}. Choose another name.", folder=folder))
    return folder


def next_contest(model: "Contest", home: Path, name: str, start: str) -> "Contest":
    """A new contest like `model`, in a folder of its own in `home`. Without a name it takes the model's, with the new year."""
    if not start:
        raise ContestError(_("Give the date of the new contest."))
    moment = start_from(start, model.regulation.period.start_utc)
    if name:
        return model.new_like(_free_folder(home, name), moment, name)
    title = str(model.regulation.title).replace(str(model.regulation.year), str(moment.year))
    return model.new_like(_free_folder(home, f"{moment:%Y-%m-%d} {title}"), moment)


def rename(folder: Path, home: Path, title: str) -> Path:
    """Give a contest another title, and return its folder.

    A folder in `home` takes the new name too. One that the judge has put elsewhere stays as it is.
    """
    from contestlib.storage.writing import disk_errors_told, move

    if not title:
        raise ContestError(_("Give the contest's new name."))
    contest = contestlib.Contest(folder, current_language())
    same_name = folder.name.casefold() == _folder_name(title).casefold()
    stays = same_name or is_demo(folder) or folder.resolve().parent != home.resolve()
    target, old_title = folder if stays else _free_folder(home, title), contest.settings.title
    contest.configure(title=title)
    try:
        with disk_errors_told(folder):
            if not stays:
                move(folder, target)
    except ContestError:
        contest.configure(title=old_title)
        raise
    remember(target)
    return target


def pack(folder: Path, archive: IO[bytes]) -> None:
    """Write the whole contest as a zip that unpacks into one folder, without the program's locks and drafts."""
    language_of(folder)
    with ZipFile(archive, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as packed:
        for path in sorted(folder.rglob("*")):
            parts = path.relative_to(folder).parts
            scratch = any(
                part.startswith((".lock", ".saving-", ".last-export", ".ipynb_checkpoints")) for part in parts
            )
            if not (scratch or path.is_symlink()):
                packed.write(path, Path(folder.name, *parts))


def demo_contest(folder: Path, regulation: str, language: str | None) -> None:
    if not (folder / "contest.toml").exists():
        from contestlib.simulation.morse import add_demo_recordings

        contest = contestlib.Contest.create(folder, regulation, language=language)
        (folder / _DEMO_MARK).touch()
        contest.add_logs(SAMPLE_LOGS / regulation / "logs")
        add_demo_recordings(contest)


def is_demo(folder: Path) -> bool:
    """Version 0.1.0 left no mark in a demo, so its usual name counts too."""
    usual_name = folder.name in {f"demo-{name}" for name in bundled_regulations()}
    return usual_name or (folder / _DEMO_MARK).exists()


def site_root(folder: Path) -> str:
    """Return an address that cannot be guessed: the site's pages are kept from the cookie that guards the rest."""
    return f"/site/{sha256(os.environ[SITE_SECRET].encode() + bytes(folder)).hexdigest()}/"


def site_address(folder: Path) -> str:
    """Return the address of the site's first page, or nothing in a Jupyter that our launcher did not start."""
    return f"{site_root(folder)}index.html" if SITE_SECRET in os.environ else ""
