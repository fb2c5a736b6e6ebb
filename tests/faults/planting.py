"""Faults planted in a part of a Cabrillo log, and what accepting a proposal does."""

from contestlib import Contest

KHZ, MODE, TIME = 1, 2, 4  # positions among a line's words


def _changed(position, change):
    def spoil(words, layout):
        at = layout.get(position, position)
        return [*words[:at], change(words[at]), *words[at + 1 :]]

    return spoil


def _later(hhmm):
    hours, minutes = divmod(int(hhmm[:2]) * 60 + int(hhmm[2:]) + 17, 60)
    return f"{hours:02}{minutes:02}"


def _swapped(words, layout):
    words, sent, rcvd = list(words), layout["sent"], layout["rcvd"]
    words[sent], words[rcvd] = words[rcvd], words[sent]
    return words


# By name: what becomes of each line of the stretch, and where the stretch lies in the log.
FAULTS = {
    "sent serial": (_changed("sent", lambda serial: f"{int(serial) + 1:03}"), 0.5),
    "received serial": (_changed("rcvd", lambda serial: f"{int(serial) + 10:03}"), 0.3),
    "swapped serials": (_swapped, 0.6),
    "band": (_changed(KHZ, lambda khz: "14020"), 0.4),
    "mode": (_changed(MODE, lambda mode: "PH" if mode == "CW" else "CW"), 0.7),
    "clock": (_changed(TIME, _later), 0.2),
    "no beginning": (lambda words, layout: [], 0),
    "no middle": (lambda words, layout: [], 0.5),
    "no end": (lambda words, layout: [], 1),
}


def planted(data, fault, layout, share=0.1):
    """`layout` gives the positions of the `sent` and the `rcvd` serial among a line's words."""
    spoil, where = FAULTS[fault]
    rows = data.decode("latin-1").splitlines()
    qsos = [number for number, row in enumerate(rows) if row.startswith("QSO:")]
    count = -int(-len(qsos) * share // 1)
    first = round((len(qsos) - count) * where)
    for number in qsos[first : first + count]:
        rows[number] = " ".join(spoil(rows[number].split(), layout))
    return "\n".join(rows).encode("latin-1")


def warned(contest: Contest):
    found = contest.findings
    found = found[found["severity"] != "info"]
    return set(zip(found["station"], found["code"], strict=True))


def credited(contest):
    qsos = contest.qsos.query("is_credited")
    return set(zip(qsos["file"], qsos["line"], strict=True))


def assert_every_proposal_helps(contest):
    """Returns the methods that were proposed."""
    before, points = credited(contest), contest.qsos["points"].sum()
    proposed = contest.findings.query(
        "proposal != '' and code != 'other_contest' and proposal != 'set_entry'"
    )
    for number, finding in proposed.iterrows():
        ruling = contest.accept(number)
        assert before <= credited(contest), finding["message"]
        assert credited(contest) > before or contest.qsos["points"].sum() > points, finding["message"]
        contest.undo(ruling)
    return set(proposed["proposal"])
