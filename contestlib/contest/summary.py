"""What a notebook shows for a contest."""

from html import escape

from contestlib.contest.views import Views
from contestlib.core.i18n import _
from contestlib.core.records import from_minute

_LEADERS = 3


def as_html(contest: Views) -> str:
    regulation, qsos, results = contest.regulation, contest.qsos, contest.results
    first, last = regulation.period.start_utc, from_minute(regulation.period.spans[-1][1] - 1)
    facts = {
        _("Dates"): f"{first:%d.%m.%Y %H:%M} – {last:%d.%m.%Y %H:%M} UTC",
        _("Entries"): len(contest.entries),
        _("QSO lines"): len(qsos),
        _("QSOs credited"): qsos["credited"].sum(),
        _("Errors and warnings"): (contest.findings["severity"] != "info").sum(),
        _("Rulings in force"): contest.journal["in_force"].sum(),
    }
    for category, rows in results[results["place"] <= _LEADERS].groupby("category", sort=False):
        facts[str(category)] = ", ".join(
            f"{row.place}. {row.entry} ({row.score})" for row in rows.head(2 * _LEADERS).itertuples()
        )
    cells = "".join(
        f'<tr><th>{escape(name)}</th><td style="text-align: left">{escape(str(value))}</td></tr>'
        for name, value in facts.items()
    )
    # The class keeps Jupyter from reading dollar signs in an entrant's text as a formula.
    return f'<div class="mathjax_ignore"><b>{escape(str(regulation.title))}</b><table>{cells}</table></div>'
