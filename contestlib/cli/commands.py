"""What all commands have in common."""

import argparse
from collections.abc import Callable
from pathlib import Path

from contestlib.core.i18n import LANGUAGES, _

Arguments = argparse.Namespace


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
