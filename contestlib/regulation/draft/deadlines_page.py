"""The page about the deadlines of entrants and of the panel."""

from contestlib.core.i18n import Message, _
from contestlib.regulation.draft.cards import Card, Offer, Page, clause, section_clause
from contestlib.regulation.draft.fields import NO_CLAUSE, Field, Names, One, Whole
from contestlib.regulation.draft.text import Data

_DEADLINES = {
    "acknowledgement": Message("Acknowledge each log"),
    "preliminary": Message("Preliminary results"),
    "protests": Message("Last day for protests"),
    "final": Message("Final protocol"),
}


def deadlines(data: Data) -> Page:
    files = [
        ("entry", _("one for the contest")),
        ("band", _("one for each band")),
        ("tour", _("one for each tour")),
    ]
    terms = data.get("calendar", {})
    new = {
        str(words): (("calendar", key), {"clause": NO_CLAUSE, "days": 10})
        for key, words in _DEADLINES.items()
        if key not in terms
    }
    return [
        Card(
            ("logs",),
            _("Logs"),
            [
                Whole(("logs", "scored_days"), _("Days to send a log"), most=3660),
                Whole(("logs", "accepted_days"), _("Days to send a check log"), most=3660),
                One(("logs", "file_per"), _("Files of a log"), files, default="entry"),
                *section_clause(data, "logs"),
                Names(("logs", "contest_names"), _("The contest's name in a log (CONTEST)"), size="long"),
            ],
            note=_(
                "Days are counted from the contest's last day, until 23:59 UTC. An empty field sets no limit."
            ),
        ),
        *(_deadline(key) for key in _DEADLINES if key in terms),
        Offer(new),
    ]


def _deadline(key: str) -> Card:
    path = ("calendar", key)
    since = {
        "acknowledgement": _("Days from its receipt"),
        "protests": _("Days from the preliminary results"),
    }
    after = [("contest", _("the contest's last day")), ("logs", _("the last day for logs"))]
    fields: list[Field] = (
        [Whole((*path, "days"), since[key], most=3660, required=True)]
        if key in since
        else [
            Whole((*path, "months"), _("Months"), most=120, default=0, size="short"),
            Whole((*path, "days"), _("Days"), most=3660, default=0, size="short"),
            One((*path, "after"), _("Counted from"), after, default="contest"),
        ]
    )
    return Card(path, str(_DEADLINES[key]), [*fields, clause(path)], removable=True)
