"""The command line. The engine is imported only by the commands that need it, so that the rest answer at once."""

import argparse
import io
import sys
from collections.abc import Sequence
from typing import NoReturn

import contestlib
from contestlib.cli.commands import Commands, add_judging_commands, add_mail_command, add_opening_commands
from contestlib.core.errors import ContestError
from contestlib.core.i18n import LANGUAGES, _, speaking
from contestlib.core.i18n import current_language as current_language
from contestlib.core.resources import SAMPLE_LOGS as SAMPLE_LOGS
from contestlib.core.resources import bundled_regulations as bundled_regulations
from contestlib.core.resources import command


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code. A refusal is printed as a message, with no traceback."""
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
            _(
                "The command is not right ({cause}). See: {program} --help",
                cause=message,
                program=command(*self.prog.split()[1:]),
            )
            + "\n",
        )


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="contestlib", description=_("Judge an amateur radio contest."))
    parser.add_argument("--version", action="version", version=contestlib.__version__)
    commands = Commands(parser)
    add_opening_commands(commands)
    add_judging_commands(commands)
    add_mail_command(commands)
    return parser
