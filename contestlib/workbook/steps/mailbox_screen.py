"""The panel's mailbox, opened over the Logs step: fetching new e-mails, and leaving drafts there."""

from collections.abc import Callable
from functools import partial

from contestlib.contest.mailbox import Fetched, fetch, put
from contestlib.core.i18n import Message, _
from contestlib.intake.containers.imap import Account, PasswordError, usual_server
from contestlib.intake.containers.mail_files import OTHER_MAIL
from contestlib.workbook.toolkit.answers import Answer
from contestlib.workbook.toolkit.markup import (
    Tag,
    UnfilledError,
    action,
    heading,
    hint,
    notice,
    pane,
    panes,
    row,
    tag,
)
from contestlib.workbook.toolkit.screen import Desk, Screen
from contestlib.workbook.toolkit.table import Table

Visit = Callable[[Account], Answer]

_WHERE_PASSWORDS_ARE_MADE = {
    "imap.mail.ru": Message("At Mail.ru: Settings → Security → Passwords for external applications."),
    "imap.yandex.ru": Message(
        "At Yandex: id.yandex.ru → Security → App passwords. Also turn on IMAP in the mail's settings."
    ),
    "imap.rambler.ru": Message("At Rambler, first let mail programs in: Settings → Programs."),
    "imap.gmail.com": Message("At Gmail: myaccount.google.com/apppasswords. It needs 2-step verification."),
}


class MailboxScreen(Screen):
    """The address, server and folder are remembered on this computer, and never come with a contest's folder.

    The password is no field of the form, since a form is drawn, remembered and saved. The page sends it only with a
    button that has `data-secret`, in the way that it sends a file.
    """

    title = Message("The panel's mailbox")
    keeps_typing = True

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        # The last one used, so that its password need not be typed again.
        self._account: Account | None = None
        self._fetched = Fetched()
        self._other_mail = Table(self, "other_mail")

    def draw(self) -> Tag:
        return panes(self._account_pane(), self._outcome_pane())

    def _account_pane(self) -> Tag:
        form = self.form
        password = tag(
            "input",
            type="password",
            name="password",
            autocomplete="off",
            placeholder=_("already typed") if self._kept_account() else None,
        )
        return pane(
            row(
                form.text("address", _("E-mail address"), size="long", do=lambda: None, data_live=True),
                tag("label.field.long", tag("span", _("Application password")), password),
            ),
            row(
                form.text("server", _("IMAP server"), usual_server(form["address"]), size="long"),
                form.text("folder", _("Folder of the mailbox"), _("Inbox"), size="long"),
            ),
            row(self._button(_("Fetch new e-mails"), self._fetch, "primary")),
            notice(
                _("The usual password seldom works here: make one for applications in the mail's settings."),
                " ",
                _WHERE_PASSWORDS_ARE_MADE.get(self._server()),
                kind="info",
            ),
            hint(
                _(
                    "The password goes only to the server named above, and is never saved. "
                    "No e-mail is marked as read, moved or deleted."
                )
            ),
            heading(_("Put drafts into the mailbox")),
            hint(_("Each goes into its Drafts folder once. You send them yourself, from the mail page.")),
            row(
                self._button(_("Receipts"), partial(self._put, "receipts")),
                self._button(_("Requests for logs"), partial(self._put, "requests")),
                self._button(_("E-mails with results"), partial(self._put, "results")),
            ),
            width="half",
        )

    def _outcome_pane(self) -> Tag:
        fetched, findings = self._fetched, self.contest.findings
        take_spam = partial(self._fetch, folder=fetched.spam_folder)
        return pane(
            fetched.spam_notice
            and notice(
                fetched.spam_notice, " ", self._button(_("Take them"), take_spam, "small"), kind="warning"
            ),
            (notice(sentence, kind="warning") for sentence in fetched.left_out),
            self._other_mail.draw(
                findings[findings["code"] == OTHER_MAIL],
                "message",
                title=heading(_("Other e-mails")),
                titles={"message": _("Sender and subject")},
                empty=_("Newsletters and other e-mails with no log will be listed here."),
            ),
            width="half",
        )

    def _button(self, label: str, visit: Visit, style: str = "") -> Tag:
        button = action(label, partial(self._with_account, visit), style)
        button.attributes["data-secret"] = True
        return button

    def _server(self) -> str:
        return self.form.typed.get("server", "").strip() or usual_server(self.form["address"])

    def _kept_account(self) -> Account | None:
        """A password that was typed for one server or address is never sent to another."""
        kept = self._account
        return kept if kept and (kept.server, kept.user) == (self._server(), self.form["address"]) else None

    def _with_account(self, visit: Visit, sent: dict[str, bytes] | None = None) -> Answer:
        """Call `visit` with the account on the screen. `sent` holds the password, if one was typed."""
        self.form.require("address", _("E-mail address"))
        if not self._server():
            raise UnfilledError(
                "server", _("Type the IMAP server's name. Your mail provider's help gives it.")
            )
        password = b"".join((sent or {}).values()).decode()
        typed = Account(self._server(), self.form["address"], password)
        self._account = typed if password else self._kept_account()
        try:
            return visit(self._account or typed)
        except PasswordError as error:
            self._account = None
            raise UnfilledError("password", str(error)) from None

    def _fetch(self, account: Account, folder: str = "") -> Answer:
        fetched = fetch(self.contest, account, folder or self.form["folder"] or "INBOX", self.desk.progress)
        self._fetched = fetched
        needs_a_look = fetched.left_out or fetched.logs_in_spam
        return Answer(fetched.summary(self.contest), kind="warning" if needs_a_look else "good")

    def _put(self, kind: str, account: Account) -> Answer:
        return Answer(put(self.contest, account, kind, self.desk.progress).summary())
