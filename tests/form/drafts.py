from contestlib.regulation.draft.doubts import bundled
from contestlib.regulation.draft.pages import Offer, cards_in, fields_in, pages_of

DFO, IRKUTSK, PERM, RUSSIA = map(
    bundled, ("dfo-ssb-2025", "irkutsk-ssb-2025", "perm-vhf-2013", "russia-cw-2023")
)


def field(draft, name):
    return fields_in(pages_of(draft))[name]


def put(draft, name, text):
    return draft.put(field(draft, name), text)


def cards(draft):
    return [card for page in pages_of(draft).values() for card in cards_in(page)]


def offers(draft):
    parts = [
        *(part for page in pages_of(draft).values() for part in page),
        *(part for card in cards(draft) for part in card.parts),
    ]
    return [new for part in parts if isinstance(part, Offer) for new in part.tables.values()]


def ids(draft, section):
    return [each.get("id") or each["kind"] for each in draft.data.get(section, ())]


def comments(draft):
    return [line for line in draft.text.splitlines() if line.startswith("#")]
