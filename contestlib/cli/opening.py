"""The commands that make a contest and open its workbook."""

from pathlib import Path

import contestlib
from contestlib.cli.commands import Arguments, Commands, add_regulation
from contestlib.core.command import command
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.resources import bundled_regulations
from contestlib.workbook import contests


def add_commands(commands: Commands) -> None:
    start = commands.add("start", _start, _("show your contests, and offer a new one or the demo"))
    start.add_argument(
        "--folder", type=Path, help=_("where contests are kept; by default, in your documents")
    )
    demo = commands.add("demo", _demo, _("copy a sample contest to a folder and open its workbook"))
    demo.add_argument("regulation", nargs="?", default=contests.DEMO, metavar="REGULATION")
    demo.add_argument("--folder", type=Path, help=_("where to copy it"))
    new = commands.add("new", _new, _("make a contest folder"), "folder")
    open_ = commands.add("open", _open, _("open a contest's workbook"), "folder")
    add_regulation(new)
    for sub in (start, demo, open_):
        sub.add_argument(
            "--no-browser", action="store_true", help=_("print the address instead of opening it")
        )
    for sub in (demo, open_):
        sub.add_argument("--lab", action="store_true", help=_("ordinary JupyterLab, with the code in sight"))


def _start(arguments: Arguments) -> int:
    from contestlib.workbook.launch import launch_start_screen

    return launch_start_screen(
        (arguments.folder or contests.usual_home()).resolve(), not arguments.no_browser
    )


def _demo(arguments: Arguments) -> int:
    name, known = arguments.regulation, bundled_regulations()
    if name not in known:
        raise ContestError(
            _("{name} is unknown; expected one of: {choices}", name=name, choices=", ".join(known))
        )
    arguments.folder = arguments.folder or Path(f"demo-{name}")
    contests.demo_contest(arguments.folder, name, arguments.language)
    return _open(arguments)


def _new(arguments: Arguments) -> None:
    contestlib.Contest.create(arguments.folder, arguments.regulation, arguments.start, arguments.language)
    contests.remember(arguments.folder)
    print(_("The contest folder is ready. Next: {command}", command=command("open", arguments.folder)))


def _open(arguments: Arguments) -> int:
    from contestlib.workbook.launch import launch

    contest = contestlib.Contest(arguments.folder, arguments.language)
    if arguments.language:
        contest.configure(language=arguments.language)
    contests.remember(arguments.folder)
    return launch(arguments.folder.resolve(), contest.language, not arguments.no_browser, arguments.lab)
