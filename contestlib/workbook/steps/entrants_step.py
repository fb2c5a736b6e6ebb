"""Step 5: the entrants, and the forms that rule on a whole entry: its facts, and sanctions, which need a reason."""

from collections.abc import Callable
from functools import partial
from typing import Any

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.geography.subjects import SUBJECTS
from contestlib.reports.wording import category_title
from contestlib.workbook.toolkit.answers import Answer, Question
from contestlib.workbook.toolkit.markup import Tag, action, heading, hint, nothing, pane, panes, row, tag
from contestlib.workbook.toolkit.screen import Badge, Desk, Screen
from contestlib.workbook.toolkit.table import Table, call_link

OPERATORS_HINT = Message("A line each: surname, name, patronymic, year of birth, rank, call")
_FACTS = ("category", "subject", "operators", "received", "check_log", "municipality")
_SANCTION_FIELDS = ("reason", "clause", "points", "percent", "minutes")
_OUT_OF_THE_STANDINGS = ("removed", "disqualified")


def categories(screen: Screen) -> dict[str, str]:
    """Return the regulation's categories as the options of a list, after an empty one."""
    regulation = screen.contest.regulation
    return {"": "—"} | {
        category.id: category_title(regulation, category.id) for category in regulation.categories
    }


def facts_pane(screen: Screen, station: str) -> Tag:
    """Return the pane in which an entry's category, subject, operators and the like are amended."""
    form, facts = screen.form, screen.contest.facts_of(station)
    by_name = sorted(SUBJECTS, key=lambda code: SUBJECTS[code].name)
    subjects = {code: f"{SUBJECTS[code].name} ({code})" for code in by_name}
    declared = {facts["category"]: facts["category"].replace(",", ", ")}
    received = f"{facts['received']:%d.%m.%Y %H:%M}" if facts["received"] else ""
    return pane(
        row(
            form.choice("category", _("Category"), declared | categories(screen), facts["category"]),
            form.choice("subject", _("Federal subject"), {"": "—", **subjects}, facts["subject"]),
        ),
        form.lines("operators", f"{_('Operators')}. {OPERATORS_HINT}", "\n".join(facts["operators"])),
        row(
            form.text("municipality", _("Municipality"), facts["municipality"]),
            form.date("received", _("Received, UTC"), received),
            form.tick("check_log", _("Check log"), facts["check_log"]),
        ),
        foot=row(
            screen.why_fields(), action(_("Save the data"), partial(_save_facts, screen, station), "primary")
        ),
    )


def _save_facts(screen: Screen, station: str) -> Answer:
    """Make one ruling of the facts that were changed."""
    form = screen.form
    changed: dict[str, Any] = {name: form[name] for name in _FACTS if form.changed(name)}
    if any(not value for name, value in changed.items() if name != "check_log"):
        raise ContestError(
            _("A fact can be replaced, but not erased. To take back your own change, undo it.")
        )
    if "check_log" in changed:
        changed["check_log"] = bool(changed["check_log"])
    answer = screen.rule(screen.contest.set_entry, station, **changed)
    form.clear(*_FACTS)
    return answer


def sanctions(screen: Screen, station: str) -> list[Any]:
    """Return the rows that penalise, shift, remove or reinstate an entry. Each needs a reason; the gravest ask first."""
    contest, form = screen.contest, screen.form
    status = contest.results.loc[contest.results["entry"] == station, "status"].iloc[0]

    def rule(method: Callable[..., str], *arguments: Any) -> Answer:
        answer = screen.rule(method, station, *arguments, required=True)
        form.clear(*_SANCTION_FIELDS)
        return answer

    def ask(question: str, yes: str, method: Callable[..., str], *arguments: Any) -> Question:
        reason = screen.why(required=True)["reason"]
        return Question(question, yes, partial(rule, method, *arguments), (f"{_('Reason')}: {reason}",))

    def shift() -> Question:
        if not (minutes := form.whole("minutes")):
            raise ContestError(_("Give the minutes to add; a minus sets the clock back."))
        question = _(
            "Shift the time of {count} {count:line|lines} in the log of {station} by {minutes:+} min?",
            station=station,
            minutes=minutes,
            count=len(contest.log_of(station)),
        )
        return ask(question, _("Shift the clock"), contest.shift_clock, minutes)

    remove = _("Remove {station} from the standings?", station=station), _("Remove from the standings")
    disqualify = _("Disqualify {station}?", station=station), _("Disqualify")
    return [
        row(screen.why_fields(placeholder=_("required"))),
        row(
            form.text("points", _("Points"), size="short", inputmode="numeric"),
            form.text("percent", _("or percent"), size="short", inputmode="decimal"),
            action(
                _("Impose a penalty"),
                lambda: rule(contest.penalise, form.whole("points"), form.number("percent")),
            ),
        ),
        row(
            form.text("minutes", _("Minutes"), size="short", placeholder="+5, -60"),
            action(_("Shift the clock"), shift),
        ),
        contest.regulation.recording
        and row(
            action(_("Recording provided"), partial(rule, contest.recording, True)),
            action(_("No recording"), partial(rule, contest.recording, False)),
        ),
        row(
            status in _OUT_OF_THE_STANDINGS and action(_("Reinstate"), partial(rule, contest.reinstate)),
            status not in _OUT_OF_THE_STANDINGS
            and action(remove[1], partial(ask, *remove, contest.remove), "danger"),
            status != "disqualified"
            and action(disqualify[1], partial(ask, *disqualify, contest.disqualify), "danger"),
        ),
    ]


class Entrants(Screen):
    """All entries at the left, and the sanctions on the chosen one at the right."""

    title = Message("Entrants")

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.table = Table(self, "entries", searched=lambda: self._choose(None))
        self.chosen: str | None = None

    def badge(self) -> Badge | None:
        if (self.contest.findings["code"] == "municipalities").any():
            return Badge("⚠", "warning", _("Confirm the number of municipalities"))
        return None

    def draw(self) -> Tag:
        entries = self.contest.entries
        table = self.table.draw(
            entries.set_index(entries["entry"].rename(None)),
            "entry operators categories status confirmed_qsos score",
            title=heading(_("{count} {count:entrant|entrants}", count=len(entries))),
            pick=self._choose,
            chosen=self.chosen,
            empty=_("There are no logs yet. Add them in step 2."),
        )
        if self.chosen in self.desk.stations:
            station = self.chosen or ""
            side = [
                tag("h2", _("Ruling on"), " ", call_link(self.desk, station)),
                sanctions(self, station),
            ]
        else:
            side = [nothing(_("Click an entrant's row to rule on it, or its call to open its card."))]
        return panes(
            pane(table), pane(side, width="side", foot=self.contest.regulation.validity and self._validity())
        )

    def _choose(self, station: str | None) -> None:
        self.chosen = station
        self.form.clear(*_SANCTION_FIELDS)

    def _validity(self) -> list[Tag]:
        """Return the form that confirms how many municipalities took part, on which the event's validity depends."""
        findings = self.contest.findings
        asked = findings.loc[findings["code"].isin(("municipalities", "event_void")), "message"]
        return [
            *map(hint, asked),
            row(
                self.form.text("count", _("Municipalities")),
                action(_("Confirm the number"), self._confirm_count),
            ),
        ]

    def _confirm_count(self) -> Answer:
        # An empty field must not pass for 0, which would void the event.
        self.form.require("count", _("Municipalities"))
        return self.rule(self.contest.count_municipalities, self.form.whole("count"))
