"""The commands that judge without the workbook."""

import tomllib
from pathlib import Path

import contestlib
from contestlib.cli.commands import Arguments, Commands, add_regulation
from contestlib.cli.tuning import for_one_long_run
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _, current_language
from contestlib.core.resources import bundled_regulations


def add_commands(commands: Commands) -> None:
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


@for_one_long_run()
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
    if not (contest.judgement.intake.logs or contest.judgement.intake.findings):
        raise ContestError(_("There are no logs in {folder}.", folder=folder))
    contest.export(
        arguments.out, arguments.tables_only, arguments.final, arguments.language, despite_disputes=True
    )
    judgement = contest.judgement
    warnings: list[tuple[object, object]]
    if arguments.final:
        warnings = [(row.message, row.advice) for row in contest.before_signing.itertuples()]
    else:
        astray = (each for each in judgement.findings if each.code == "wrong_period")
        warnings = [(each.message, _("Set the start of this edition.")) for each in astray]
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
    from contestlib.contest.log_check import check_log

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
    from contestlib.reports.csv_files import write_csv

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
