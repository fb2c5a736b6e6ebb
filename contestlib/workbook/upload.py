"""Step 2: the logs received, their findings, and what the judge knows of each entry."""

from typing import Any

import ipywidgets as widgets

from contestlib.core.i18n import _
from contestlib.geography.subjects import SUBJECTS
from contestlib.workbook import markup
from contestlib.workbook.panel import Panel, field, folded, offer, row, title
from contestlib.workbook.table import Table


class UploadPanel(Panel):
    def build(self) -> list[widgets.Widget]:
        self.logs, self.findings = Table(self, self.choose), Table(self, size=8)
        self.entries, self.missing = Table(self), Table(self)
        self.blank, self.about = widgets.HTML(), widgets.HTML()
        self.upload = self.uploader(_("Add logs or a zip"), self.add, multiple=True)
        self.upload.button_style = "primary"
        return [
            widgets.HTML(
                _(
                    "Add the logs: many files, a zip or saved letters. Press ▶ beside a log to see its findings or set its data."
                )
            ),
            row(self.upload, self.button(_("Read the folder again"), self.contest.reload), self.blank),
            self.logs,
            self.about,
            self.findings,
            folded(
                {
                    _("Set an entry's data"): self._entry_form(),
                    _("Entries"): [self.entries],
                    _("Worked often, but sent no log"): [self.missing],
                    _("Type in a paper log"): self._paper_form(),
                }
            ),
            self.message,
        ]

    def _entry_form(self) -> list[widgets.Widget]:
        keep, contest = ("—", ""), self.contest
        self.station, self.file = field(widgets.Dropdown, _("Station")), field(widgets.Dropdown, _("File"))
        self.facts = {
            "category": field(widgets.Dropdown, _("Category")),
            "subject": field(
                widgets.Dropdown,
                _("Subject"),
                options=[keep, *((f"{code} {each.name}", code) for code, each in SUBJECTS.items())],
            ),
            "check_log": field(
                widgets.Dropdown, _("Check log"), options=[keep, (_("yes"), True), (_("no"), False)]
            ),
            "received": field(widgets.Text, _("Received, UTC"), 270, placeholder="2025-03-05 23:59"),
            "municipality": field(widgets.Text, _("Municipality"), 380),
            "operators": field(
                widgets.Textarea,
                _("Operators"),
                700,
                placeholder=_("A line each: surname, name, patronymic, year of birth, rank, call"),
            ),
        }
        self.call = field(widgets.Text, _("Call"), 200)
        return [
            row(self.station, *self.facts.values()),
            self.why_row(),
            row(self.ruling(_("Save the data"), self.set_entry, "primary")),
            title(_("One file")),
            row(
                self.file,
                self.ruling(
                    _("Use this file"), lambda **why: contest.set_log(self.file.value, use=True, **why)
                ),
                self.ruling(
                    _("Set it aside"), lambda **why: contest.set_log(self.file.value, use=False, **why)
                ),
                self.call,
                self.ruling(
                    _("Give it this call"),
                    lambda **why: contest.set_log(self.file.value, call=self.call.value or "?", **why),
                ),
            ),
        ]

    def _paper_form(self) -> list[widgets.Widget]:
        self.paper = {
            "CALLSIGN": field(widgets.Text, _("Call"), 200),
            "CATEGORY": field(widgets.Dropdown, _("Category")),
            "OPERATORS": field(
                widgets.Textarea, _("Operators"), 700, placeholder=self.facts["operators"].placeholder
            ),
        }
        self.local = field(
            widgets.Checkbox,
            _("local time"),
            indent=False,
            value=self.contest.regulation.period.timezone != "UTC",
        )
        hint = _(
            "A line for each QSO: time, band (if the contest has several), call, exchange sent, exchange received"
        )
        self.lines = field(widgets.Textarea, "", 800, rows=8, placeholder=hint)
        return [
            row(*self.paper.values(), self.local),
            self.lines,
            row(self.button(_("Save the log"), self.save_paper, "primary")),
        ]

    def refresh(self) -> None:
        contest = self.contest
        categories = [("—", ""), *((each.id, each.id) for each in contest.regulation.categories)]
        offer(self.facts["category"], categories)
        offer(self.paper["CATEGORY"], categories)
        offer(self.station, self.stations())
        offer(self.file, contest.logs["file"])
        self.blank.value = markup.download(_("blank-log.xlsx"), contest.blank_sheet())
        self.logs.show(contest.logs, "station file format lines received note problems")
        self.entries.show(contest.entries, "entry categories status subject municipality operators")
        self.missing.show(contest.missing_logs)
        self._show_findings()

    def _show_findings(self) -> None:
        findings, logs = self.contest.findings, self.contest.logs
        file = logs["file"].get(self.logs.chosen)
        self.about.value = markup.heading(
            _("Findings of {file}", file=file) if file else _("Findings, the gravest first")
        )
        findings = findings[findings["file"] == file] if file else findings
        gravest = findings.sort_values(
            "severity", key=lambda each: each.map(["error", "warning", "info"].index), kind="stable"
        )
        self.findings.show(gravest, "file line severity message", page=0)

    def choose(self, number: int) -> None:
        log = self.contest.logs.loc[number]
        again = self.file.value == log["file"] and str(log["file"]) in self.about.value
        self.logs.chosen = None if again else number
        self.file.value = log["file"]
        self.station.value = next(
            (name for name in self.stations() if name.split()[0] == log["station"]), None
        )
        self.logs.show(self.logs.frame)
        self._show_findings()

    def add(self, files: dict[str, bytes]) -> str:
        self.logs.chosen = None
        self.contest.add_logs(files)
        return _(
            "Files added: {count}. Entries now: {entries}.", count=len(files), entries=len(self.stations())
        )

    def set_entry(self, **why: Any) -> None:
        facts = {name: box.value for name, box in self.facts.items() if box.value not in (None, "")}
        self.contest.set_entry(self.station.value or "", **facts, **why)
        for box in self.facts.values():
            box.value = ""

    def save_paper(self) -> str:
        call, category, operators = (box.value for box in self.paper.values())
        file = self.contest.add_paper_log(call, self.lines.value, category, operators, self.local.value)
        self.lines.value = ""
        return _("Saved as {file}.", file=file)
