"""Empty scenes of the five regulations, and what these tests ask of a judged one."""

from tests.regulations.scene import Scene, person


def russia():
    return Scene("russia-cw-2023", "{x}{n:03}", "2", 7020)


def irkutsk():
    return Scene("irkutsk-ssb-2025", "{x}{n:03}", "5", 3630)


def dfo():
    return Scene("dfo-ssb-2025", "{n:03} {x}", "HK06", 3650)


def snezhinka():
    return Scene("snezhinka-2017", "{x}{n:03}", "15", 7080, operators=person(2002))


def perm():
    return Scene("perm-vhf-2013", "59 {n:03} {x}", "LO88EA", 145300)


def unlike(prefix, count):
    """Calls that no miscopy turns into each other."""
    return [prefix + chr(65 + number) * 3 for number in range(count)]


def works(scene, station, partners, late, every=2, start=1):
    """One QSO with each partner in turn, logged so many minutes late."""
    for number, (partner, minutes) in enumerate(zip(partners, late, strict=False)):
        scene.qso(station, partner, start + every * number, late=minutes)
    return scene


def clock_findings(contest):
    return contest.findings[contest.findings["proposal"] == "shift_clock"]


def copies_for(contest, station, name="verdict"):
    """Of the lines that name this station."""
    return contest.qsos.loc[contest.qsos["call"] == station, name].tolist()
