"""The commands: those that judge without the workbook, open a contest, or visit the panel's mailbox."""

import argparse
import atexit
import gc
import getpass
import os
import sys
import tomllib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import contestlib
from contestlib.core.errors import ContestError
from contestlib.core.i18n import LANGUAGES, _, current_language, speaking
from contestlib.core.resources import bundled_regulations, command
from contestlib.workbook.launcher import contests

# Settings for judging a large contest once. Each is read when its library is first used.
_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",  # no threads spin waiting for matrices that never come
    "PYDANTIC_DISABLE_PLUGINS": "__all__",  # no search through every installed package
}

Arguments = argparse.Namespace


@contextmanager
def for_one_long_run() -> Iterator[None]:
    """Tune Python and its libraries for judging a large contest once, and put the usual settings back afterwards."""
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


class Commands:
    def __init__(self, parser: argparse.ArgumentParser) -> None:
        self._commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(
        self, name: str, run: Callable[[Arguments], int | None], text: str, *places: str
    ) -> argparse.ArgumentParser:
        """`places` are the files or folders that must follow the command's name."""
        command = self._commands.add_parser(name, help=text, description=text)
        command.set_defaults(run=run)
        for place in places:
            command.add_argument(place, type=Path, metavar=place.upper())
        command.add_argument(
            "--language", choices=LANGUAGES, help=_("the language of messages and documents")
        )
        return command


def add_regulation(command: argparse.ArgumentParser, required: bool = True) -> None:
    command.add_argument("--regulation", required=required, help=_("a bundled id or a file"))
    command.add_argument("--start", metavar="2026-02-27T12:00", help=_("the start (UTC) of another edition"))


def add_judging_commands(commands: Commands) -> None:
    judge = commands.add(
        "judge", _judge, _("judge a contest folder, or a folder or archive of logs"), "folder"
    )
    judge.add_argument("--out", type=Path, metavar="DIR", help=_("where to write the results"))
    judge.add_argument("--tables-only", action="store_true", help=_("write just the four CSV files"))
    judge.add_argument("--final", action="store_true", help=_("mark the documents as final"))
    check = commands.add("check", _check, _("show one log's findings and claimed score"), "file")
    verify = commands.add(
        "verify", _verify, _("say whether the exported results still follow from the folder"), "folder"
    )
    verify.add_argument("--out", type=Path, metavar="DIR", help=_("where the results were written"))
    merge = commands.add(
        "merge", _merge, _("take in the rulings made on another copy of the folder"), "folder", "other"
    )
    merge.add_argument("--prefer", choices=("ours", "theirs"), help=_("whose ruling stands in a conflict"))
    total = commands.add("total", _total, _("add up the results of several sessions"))
    total.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    total.add_argument("--best", type=int, metavar="N", help=_("count only each station's best sessions"))
    total.add_argument("--out", type=Path, metavar="FILE", help=_("a CSV file to write, instead of printing"))
    commands.add("regulations", _regulations, _("list the bundled regulations"))
    add_regulation(judge, required=False)
    add_regulation(check)


def add_opening_commands(commands: Commands) -> None:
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


@for_one_long_run()
def _judge(arguments: Arguments) -> None:
    """Judge a contest folder, or bare logs under `--regulation`; export, and print the warnings and a summary."""
    folder: Path = arguments.folder
    if (folder / "contest.toml").is_file():
        if arguments.regulation or arguments.start:
            raise ContestError(
                _("A contest folder has its own regulation and start. Leave out --regulation and --start.")
            )
        contest = contestlib.Contest(folder, arguments.language)
    elif not folder.exists():
        raise ContestError(_("There is no file or folder {path}.", path=folder))
    elif not (arguments.regulation and arguments.out):
        raise ContestError(
            _("{folder} is not a contest folder, so give --regulation and --out.", folder=folder)
        )
    elif arguments.out.resolve().is_relative_to(folder.resolve()):
        raise ContestError(
            _("Give an --out outside the folder of logs, or the results would be read as logs.")
        )
    else:
        contest = contestlib.Contest.from_logs(folder, arguments.regulation, arguments.start)
    if not (contest.judgement.intake.logs or contest.judgement.intake.findings):
        raise ContestError(_("There are no logs in {folder}.", folder=folder))
    # The export may issue a new edition, and then nothing differs from it any more.
    for finding in contest._folder_findings():
        if finding.code == "judged_differently" or not arguments.final:
            print(finding.message)
    contest.export(
        arguments.out, arguments.tables_only, arguments.final, arguments.language, despite_disputes=True
    )
    judgement = contest.judgement
    warnings: list[tuple[object, object]]
    if arguments.final:
        warnings = [(row.message, row.advice) for row in contest.before_signing.itertuples()]
    else:
        astray = (finding for finding in judgement.findings if finding.code == "wrong_period")
        warnings = [(finding.message, _("Set the start of this edition.")) for finding in astray]
    for message, advice in warnings:
        print(_("Warning: {message} {advice}", message=message, advice=advice))
    print(
        _(
            "Entries: {entries}. QSO lines: {lines}, credited: {credited}. Findings: {findings}. Results are in {out}",
            entries=len(judgement.entries),
            lines=len(judgement.lines),
            credited=judgement.credit.credited.sum(),
            findings=len(judgement.findings),
            out=arguments.out or folder / "out",
        )
    )


def _check(arguments: Arguments) -> None:
    from contestlib.contest.dry_runs import check_log

    print("\n".join(check_log(arguments.file, arguments.regulation, arguments.start)))


def _verify(arguments: Arguments) -> int:
    changes = contestlib.Contest(arguments.folder, arguments.language).verify(arguments.out)
    print("\n".join(changes) or _("The exported results still follow from the folder."))
    return 1 if changes else 0


def _merge(arguments: Arguments) -> None:
    conflicts = contestlib.Contest(arguments.folder, arguments.language).merge(
        arguments.other, arguments.prefer
    )
    for row in conflicts.itertuples():
        print(
            f"{row.station}\n  ours   ({row.our_judge}) {row.ours}\n  theirs ({row.their_judge}) {row.theirs}"
        )
    if len(conflicts) and not arguments.prefer:
        raise ContestError(
            _("Nothing was merged. Settle these conflicts with --prefer ours or --prefer theirs.")
        )
    print(_("Journals merged"))


def _total(arguments: Arguments) -> None:
    from contestlib.reports.export.table_files import write_csv

    sessions = [contestlib.Contest(folder, arguments.language) for folder in arguments.folders]
    table = contestlib.total(sessions, arguments.best)
    if arguments.out:
        write_csv(table, arguments.out)
    else:
        print(table.astype(object).fillna("").to_string(index=False))


def _regulations(_arguments: Arguments) -> None:
    for name, path in bundled_regulations().items():
        title = tomllib.loads(path.read_text(encoding="utf-8"))["title"]
        print(f"{name:22} {title if isinstance(title, str) else title[current_language()]}")


def _start(arguments: Arguments) -> int:
    from contestlib.workbook.launcher.launch import launch_start_screen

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
    from contestlib.workbook.launcher.launch import launch

    # The engine is loaded only where it must be, so that the page appears sooner.
    language = contests.language_of(arguments.folder)
    if arguments.language and os.access(arguments.folder, os.W_OK):
        contestlib.Contest(arguments.folder, arguments.language).configure(language=arguments.language)
    contests.remember(arguments.folder)
    return launch(
        arguments.folder.resolve(), arguments.language or language, not arguments.no_browser, arguments.lab
    )


def add_mail_command(commands: Commands) -> None:
    mail = commands.add("mail", _mail, _("fetch new e-mails from the panel's mailbox"), "folder")
    mail.add_argument("address", metavar="ADDRESS")
    mail.add_argument("--server", metavar="HOST[:PORT]", help=_("needed unless the provider is a usual one"))
    mail.add_argument("--mail-folder", metavar="NAME", default="INBOX", help=_("the folder of the mailbox"))
    mail.add_argument(
        "--drafts",
        choices=("receipts", "requests", "results"),
        help=_("put these drafts into the mailbox, instead of fetching"),
    )


def _mail(arguments: Arguments) -> None:
    """The password is asked for, and is never an argument."""
    from contestlib.contest.mailbox import fetch, put
    from contestlib.intake.containers.imap import Account, usual_server

    contest = contestlib.Contest(arguments.folder, arguments.language)
    with speaking(contest.language):
        if not (server := arguments.server or usual_server(arguments.address)):
            raise ContestError(
                _("The server of {address} is not known. Give --server.", address=arguments.address)
            )
        prompt = _("The password of {address}, for {server}:", address=arguments.address, server=server)
        try:
            account = Account(server, arguments.address, getpass.getpass(f"{prompt} "))
        except EOFError:
            raise ContestError(_("Type the mailbox's password.")) from None
        if arguments.drafts:
            print(put(contest, account, arguments.drafts, _show_progress).summary())
            return
        fetched = fetch(contest, account, arguments.mail_folder, _show_progress)
        print(fetched.summary(contest), *fetched.left_out, sep="\n")
        if fetched.logs_in_spam:
            print(
                fetched.spam_notice,
                _('To take them, add --mail-folder "{folder}".', folder=fetched.spam_folder),
            )


def _show_progress(done: int, total: int) -> None:
    print(f"{done}/{total}", end="\n" if done == total else "\r", file=sys.stderr, flush=True)
