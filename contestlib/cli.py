"""The command line. The engine is imported only by the commands that need it, so that the rest answer at once."""

import argparse
import io
import sys
import tomllib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

import contestlib
from contestlib.errors import ContestError
from contestlib.i18n import LANGUAGES, _, current_language, speaking
from contestlib.resources import SAMPLE_LOGS, bundled_regulations

Arguments = argparse.Namespace


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        # A console that cannot show a letter must not lose the whole message.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace", encoding="utf-8" if stream.encoding == "ascii" else None)
    early = _Parser(add_help=False, allow_abbrev=False)
    early.add_argument("--language", choices=LANGUAGES)
    with speaking(early.parse_known_args(argv)[0].language):
        arguments = _parser().parse_args(argv)
        try:
            return int(arguments.run(arguments) or 0)
        except ContestError as error:
            print(error, file=sys.stderr)
        except OSError as error:
            print(
                _("Cannot use {file}: {cause}", file=error.filename or "", cause=error.strerror or error),
                file=sys.stderr,
            )
        except KeyboardInterrupt:
            return 130
        return 1


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(
            2,
            _("The command is not right ({cause}). See: {program} --help", cause=message, program=self.prog)
            + "\n",
        )


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="contestlib", description=_("Judge an amateur radio contest."))
    parser.add_argument("--version", action="version", version=contestlib.__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(
        name: str, run: Callable[[Arguments], int | None], text: str, *places: str
    ) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=text, description=text)
        sub.set_defaults(run=run)
        for place in places:
            sub.add_argument(place, type=Path, metavar=place.upper())
        sub.add_argument("--language", choices=LANGUAGES, help=_("the language of messages and documents"))
        return sub

    demo = command("demo", _demo, _("copy a sample contest to a folder and open its workbook"))
    demo.add_argument("regulation", nargs="?", default="dfo-ssb-2025", metavar="REGULATION")
    demo.add_argument("--folder", type=Path, help=_("where to copy it"))
    new = command("new", _new, _("make a contest folder"), "folder")
    open_ = command("open", _open, _("open a contest's workbook"), "folder")
    judge = command("judge", _judge, _("judge a contest folder, or a folder or archive of logs"), "folder")
    judge.add_argument("--out", type=Path, metavar="DIR", help=_("where to write the results"))
    judge.add_argument("--tables-only", action="store_true", help=_("write just the four CSV files"))
    judge.add_argument("--final", action="store_true", help=_("mark the documents as final"))
    check = command("check", _check, _("show one log's findings and claimed score"), "file")
    verify = command(
        "verify", _verify, _("say whether the exported results still follow from the folder"), "folder"
    )
    verify.add_argument("--out", type=Path, metavar="DIR", help=_("where the results were written"))
    merge = command(
        "merge", _merge, _("take in the rulings made on another copy of the folder"), "folder", "other"
    )
    merge.add_argument("--prefer", choices=("ours", "theirs"), help=_("whose ruling stands in a conflict"))
    command("regulations", _regulations, _("list the bundled regulations"))
    for sub in (new, judge, check):
        sub.add_argument("--regulation", required=sub is not judge, help=_("a bundled id or a file"))
        sub.add_argument("--start", metavar="2026-02-27T12:00", help=_("the start (UTC) of another edition"))
    for sub in (demo, open_):
        sub.add_argument(
            "--no-browser", action="store_true", help=_("print the address instead of opening it")
        )
    return parser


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


def _judge(arguments: Arguments) -> None:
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
    judgement = contest.judgement
    if not (judgement.intake.logs or judgement.intake.findings):
        raise ContestError(_("There are no logs in {folder}.", folder=folder))
    if arguments.final and len(unsafe := contest.medals.query("not safe")):
        stations = ", ".join(unsafe["station"].unique())
        print(_("Warning: unreviewed disputes could still move the medals of {stations}.", stations=stations))
    contest.export(
        arguments.out, arguments.tables_only, arguments.final, arguments.language, despite_disputes=True
    )
    print(
        _(
            "Entries: {entries}. QSO lines: {lines}, credited: {credited}. Findings: {findings}. Results are in {out}",
            entries=len(judgement.entries),
            lines=len(judgement.lines),
            credited=judgement.tally.credit.credited.sum(),
            findings=len(judgement.findings),
            out=arguments.out or folder / "out",
        )
    )


def _check(arguments: Arguments) -> None:
    from contestlib.log_check import check_log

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


def _regulations(_arguments: Arguments) -> None:
    for name, path in bundled_regulations().items():
        title = tomllib.loads(path.read_text(encoding="utf-8"))["title"]
        print(f"{name:22} {title[current_language()]}")
