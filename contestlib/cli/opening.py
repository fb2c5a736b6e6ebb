"""The commands that make a contest and open its workbook."""

from pathlib import Path

import contestlib
from contestlib.cli.commands import Arguments, Commands, add_regulation
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.resources import SAMPLE_LOGS, bundled_regulations


def add_commands(commands: Commands) -> None:
    demo = commands.add("demo", _demo, _("copy a sample contest to a folder and open its workbook"))
    demo.add_argument("regulation", nargs="?", default="dfo-ssb-2025", metavar="REGULATION")
    demo.add_argument("--folder", type=Path, help=_("where to copy it"))
    new = commands.add("new", _new, _("make a contest folder"), "folder")
    open_ = commands.add("open", _open, _("open a contest's workbook"), "folder")
    add_regulation(new)
    for sub in (demo, open_):
        sub.add_argument(
            "--no-browser", action="store_true", help=_("print the address instead of opening it")
        )


def _demo(arguments: Arguments) -> int:
    name, known = arguments.regulation, bundled_regulations()
    if name not in known:
        raise ContestError(
            _("{name} is unknown; expected one of: {choices}", name=name, choices=", ".join(known))
        )
    arguments.folder = arguments.folder or Path(f"demo-{name}")
    if not (arguments.folder / "contest.toml").exists():
        contestlib.Contest.create(arguments.folder, name, language=arguments.language).add_logs(
            SAMPLE_LOGS / name / "logs"
        )
    return _open(arguments)


def _new(arguments: Arguments) -> None:
    contestlib.Contest.create(arguments.folder, arguments.regulation, arguments.start, arguments.language)
    print(_('The contest folder is ready. Next: contestlib open "{folder}"', folder=arguments.folder))


def _open(arguments: Arguments) -> int:
    from contestlib.workbook.launch import launch

    contest = contestlib.Contest(arguments.folder, arguments.language)
    if arguments.language:
        contest.configure(language=arguments.language)
    return launch(arguments.folder.resolve(), contest.language, browser=not arguments.no_browser)
