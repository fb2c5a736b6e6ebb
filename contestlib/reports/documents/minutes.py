"""The panel's rulings and the protests as its minutes, and its written decision on a protest."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from contestlib.core.i18n import Message, _, current_language
from contestlib.core.rulings import (
    ApproveCheck,
    ConfirmVerdict,
    CorrectField,
    DecideProtest,
    Mark,
    Ruling,
    Undo,
    of_kind,
)
from contestlib.engine.judging import Judgement
from contestlib.reports.changes import Manifest, Standing, standings_of
from contestlib.reports.content import Block, Document, Pictures, Signatures, Table, Text, section
from contestlib.reports.documents.sentences import ORDERS, UNRECORDED, WHOM, Order, Ruled, present_name
from contestlib.reports.wording import dates, letterhead, signers
from contestlib.storage.folder import Settings
from contestlib.tables.of_disputes import approval
from contestlib.tables.of_signing import lateness

_ON_ENTRIES = Message("On logs and entrants")
_TOPICS = {
    _ON_ENTRIES: (),  # and every kind that is not named below
    Message("On reading the logs"): (
        "correct",
        "shift_clock",
        "swap_columns",
        "reorder_fields",
        "drop_column",
        "set_column",
        "accept_sent",
    ),
    Message("On QSOs"): ("credit", "void", "pair"),
    Message("On penalties and removals"): ("penalty", "remove", "disqualify", "reinstate"),
    Message("On audio recordings"): ("recording",),
}


@dataclass
class _Item:
    """Like rulings, made on the same grounds."""

    order: Order
    rulings: list[Ruling] = field(default_factory=list)
    targets: list[str] = field(default_factory=list)
    touched: set[object] = field(default_factory=set)  # lines, or a station

    def __str__(self) -> str:
        first = self.rulings[0]
        clause = first.clause and _("clause {clause}", clause=first.clause)
        grounds = (
            f"{first.reason.strip().rstrip('.')} ({clause})"
            if first.reason and clause
            else first.reason.strip() or clause
        )
        made = dict.fromkeys(
            ", ".join(filter(None, (f"{ruling.at:%d.%m.%Y}", ruling.judge))) for ruling in self.rulings
        )
        parts = [
            _said(self.order._replace(targets=self.targets)),
            grounds and _closed(_("Grounds: {grounds}", grounds=grounds)),
            _closed(_("Ruled on {made}", made="; ".join(made))),
        ]
        return parts[0] + ("\n" if "\n" in parts[0] else " ") + " ".join(filter(None, parts[1:]))


def _closed(text: str) -> str:
    return text if text.endswith((".", "!", "?")) else f"{text}."


def _said(order: Order) -> str:
    text = order.many if len(order.targets) > 1 and order.many else order.one
    if len(order.targets) > 1 and text.endswith(f": {WHOM}"):
        return _closed(text.replace(f" {WHOM}", "\n" + ";\n".join(order.targets)))
    return _closed(text.replace(WHOM, ", ".join(order.targets)))


def sentence(ruling: Ruling, judgement: Judgement) -> str:
    """What one ruling orders."""
    orders = [] if isinstance(ruling, UNRECORDED) else list(ORDERS[ruling.kind](Ruled(ruling, judgement)))
    return " ".join(_said(order) for order in orders if order.targets) or f"{ruling.title}."


def rulings_section(judgement: Judgement) -> Iterator[Block]:
    """Yield the rulings by topic, numbered throughout, and then how much was reviewed and left as it was."""
    yield Text(_("Rulings and protests"), "heading", _("Rulings"))
    items = _items(judgement)
    yield Text(
        _("The panel has ruled:") if items else _("The panel made no rulings that change the results.")
    )
    topics = {kind: topic for topic, kinds in _TOPICS.items() for kind in kinds}
    number = 0
    for topic in _TOPICS:
        own = [item for item in items if topics.get(item.rulings[0].kind, _ON_ENTRIES) is topic]
        yield from [Text(str(topic), "heading")] if own else []
        for item in own:
            number += 1
            yield Text(f"{number}. {item}", "item")
    marks = judgement.marks
    reviews = (
        line
        for review in of_kind(judgement.rulings, ConfirmVerdict)
        for line, _name in judgement.names.find(review, [])
    )
    if count := len(
        {line for line in reviews if marks.ruled[line] and not marks.credit[line] and not marks.void[line]}
    ):
        yield Text(_("Lines reviewed and left as the computer judged them: {count}.", count=count))
    if judgement.once(approval):
        yield Text(_("The panel has approved the results of the computer's check of the logs."))


def _items(judgement: Judgement) -> list[_Item]:
    """Of the rulings that are applied. One that no longer fits is for the check before signing."""
    stale = {
        finding.message.values.get("id") for finding in judgement.findings if finding.code == "stale_ruling"
    }
    items: list[_Item] = []
    for ruling in judgement.rulings:
        # A ruling on single lines still holds for those of them that are left.
        by_line = isinstance(ruling, Mark | CorrectField)
        if isinstance(ruling, (*UNRECORDED, ApproveCheck, ConfirmVerdict, DecideProtest)) or (
            ruling.id in stale and not by_line
        ):
            continue
        ruled = Ruled(ruling, judgement)
        touched: set[object] = set(ruled.lines) if by_line else {present_name(ruling, judgement)}
        for order in ORDERS[ruling.kind](ruled):
            if order.targets:
                item = _item_for(items, order, ruling, touched)
                item.rulings.append(ruling)
                item.targets += order.targets
                item.touched |= touched
    return items


def _item_for(items: list[_Item], order: Order, ruling: Ruling, touched: set[object]) -> _Item:
    """Of two rulings on one target the later stands, so a ruling never moves above another on its target."""
    for item in reversed(items):
        if item.touched & touched:
            break
        first = item.rulings[0]
        if (item.order.one, first.reason, first.clause) == (order.one, ruling.reason, ruling.clause):
            return item
    items.append(_Item(order))
    return items[-1]


def protests_section(judgement: Judgement, settings: Settings) -> list[Block]:
    rows = [
        (
            f"{protest.made:%d.%m.%Y}" if protest.made else "",
            present_name(protest, judgement),
            "\n".join(filter(None, (protest.claim, _late(protest, judgement, settings)))),
            protest.decision,
            protest.reason,
            protest.clause,
            ", ".join(filter(None, (f"{protest.at:%d.%m.%Y}", protest.judge))),
        )
        for protest in of_kind(judgement.rulings, DecideProtest)
    ]
    header = _("Made on"), _("Call"), _("Protest"), _("Decision"), _("Grounds"), _("Clause"), _("Decided")
    return section(_("Protests"), Table(header, rows)) or [Text(_("No protests are on record."))]


def _late(protest: DecideProtest, judgement: Judgement, settings: Settings) -> str:
    """A protest without its own date may have come in time, however late it was decided."""
    late = lateness(judgement.regulation, settings.published, protest.made or protest.at.date())
    return (
        late
        if protest.made or not late
        else _("Recorded after the last day for protests; the day it was made is not given.")
    )


class ProtestCase(NamedTuple):
    """A protest, and the contest as it stood when that was decided."""

    protest: DecideProtest
    entry: str  # the protester's name
    answers: list[Ruling]  # the rulings that were made on it
    before: Judgement  # without those rulings
    after: Judgement  # with them
    protested: Manifest | None  # the last results that were out before it


def written_decision(case: ProtestCase, settings: Settings, pictures: Pictures) -> Document:
    """Return the paper that answers one protest, with the rulings made on it and what they changed."""
    protest, regulation = case.protest, case.after.regulation
    title = _("Decision on the protest of {station}", station=case.entry)
    made = protest.made and _("Made on {day}.", day=f"{protest.made:%d.%m.%Y}")
    late = protest.made and lateness(regulation, settings.published, protest.made)
    clause = protest.clause and _("cl. {clause}", clause=protest.clause)
    blocks: list[Block] = [
        *letterhead(settings, pictures),
        Text(title, "title"),
        Text(f"{regulation.title}, {dates(regulation)}", "subtitle"),
        Text(_("Date: {blank}", blank=f"{protest.at:%d.%m.%Y}")),
        Text(_("The protest"), "heading"),
        *(Text(words) for words in (protest.claim, made, late) if words),
        Text(_("The decision"), "heading"),
        *(Text(words) for words in (protest.decision, protest.reason, clause) if words),
        *section(
            _("Rulings made on the protest"),
            Table((_("Date"), _("Decision"), _("Reason"), _("Clause")), _answers(case)),
        ),
        *_effect(case),
        Signatures([(role, member.name) for role, member in signers(settings)]),
    ]
    return Document(title, current_language(), blocks, portrait=True)


def _answers(case: ProtestCase) -> Iterator[tuple[str, str, str, str]]:
    """A row per ruling. One that was made and taken back while the protest was heard is no part of the decision."""
    was, now = (
        {ruling.id: ruling for ruling in judgement.rulings} for judgement in (case.before, case.after)
    )
    for ruling in case.answers:
        if isinstance(ruling, Undo) and ruling.undoes in was.keys() - now.keys():
            said = _("Revoke the ruling: {ruling}", ruling=sentence(was[ruling.undoes], case.before))
        elif ruling.id in now and not isinstance(ruling, UNRECORDED):
            said = sentence(ruling, case.after)
        else:
            continue
        yield f"{ruling.at:%d.%m.%Y}", said, ruling.reason, ruling.clause


def _effect(case: ProtestCase) -> Iterator[Block]:
    """The standing of the protester, and of everybody else whose own result the decision changed."""
    before, after = (
        [line for line in standings_of(judgement) if line.entry] for judgement in (case.before, case.after)
    )

    def results(lines: list[Standing]) -> set[tuple[object, ...]]:
        return {(line.entry, line.category, line.status, line.credited, line.score) for line in lines}

    others = sorted({str(result[0]) for result in results(before) ^ results(after)} - {case.entry})
    yield Text(_("Standing"), "heading")
    stages = {_("After the decision"): after}
    if before == after:
        yield Text(_("The decision changes no score or place."))
    else:
        published = case.protested.standings if case.protested and not case.protested.final else []
        as_published = all(line in published for line in before if line.entry in (case.entry, *others))
        stages = {_("Preliminary results") if as_published else _("Before the decision"): before} | stages
    rows = [
        (name, stage, line.category, *line.facts().values())
        for name in (case.entry, *others)
        for stage, lines in stages.items()
        for line in lines
        if line.entry == name
    ]
    if rows:
        rows.sort(key=lambda row: (row[0] != case.entry, row[0], row[2]))
        yield Table([_("Call"), _("Stage"), _("Category"), *Standing(score=0).facts()], rows)
