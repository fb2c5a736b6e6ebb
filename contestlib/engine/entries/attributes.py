"""An entry's own attributes, for the conditions of categories, awards and teams."""

from contestlib.core.radio import latin
from contestlib.engine.entries.entry import Entry
from contestlib.geography.countries import prefix_of
from contestlib.regulation import Regulation


def facts_of(entry: Entry, regulation: Regulation) -> dict[str, str]:
    facts = entry.home._asdict() | {
        "call": entry.station,
        "prefix": prefix_of(entry.station),
        "subject": entry.subject,
        "federal_district": entry.federal_district,
        "country": entry.country,
        "foreign_country": entry.country if entry.foreign else "",
    }
    for field in regulation.exchange.fields:
        sent = entry.sent.get(field.name, "")
        facts |= {
            part.name: sent if sent and field.holds(sent, part) else "" for part in (field, *field.one_of)
        }
    for value in regulation.values:
        source = facts[value.source] if value.source in facts else latin(entry.tag(value.source))
        facts[value.name] = source and value.of(source)
    return facts
