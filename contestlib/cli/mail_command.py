"""The command that visits the panel's mailbox. The password is asked for, and is never an argument."""

import getpass
import sys

import contestlib
from contestlib.cli.commands import Arguments, Commands
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _, speaking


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
