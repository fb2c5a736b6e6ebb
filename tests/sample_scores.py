"""What every entry of a sample earns, worked out from the planted truth and the contest's published rules.

Of the program's work only its reading is used: a line's calls, band, mode and exchange, a log's subject and header,
and where a call is. Where the rules are silent, the reading is the one taken in docs/regulations.
"""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cache

from contestlib import SAMPLE_LOGS, Contest
from contestlib.geography.countries import Countries
from contestlib.geography.subjects import subject_of_call
from contestlib.simulation import simulate
from sample_logs.make import SAMPLES

RUSSIA_ZONES = (
    (11, 12, 13, 14, 16, 20, 25),
    (12, 11, 12, 13, 15, 19, 23),
    (13, 12, 11, 12, 14, 18, 21),
    (14, 13, 12, 11, 12, 15, 18),
    (16, 15, 14, 12, 11, 12, 14),
    (20, 19, 18, 15, 12, 11, 12),
    (25, 23, 21, 18, 14, 12, 11),
)
IRKUTSK_BY_ZONES_APART = (10, 11, 12, 13, 14, 17, 20)  # the table of 7.1 is the same along every diagonal


@dataclass
class Log:
    call: str
    lines: list  # as read, with the planted `verdict` and `fault`
    header: list  # of `tag` and `value`
    subjects: dict[str, str]  # of all who sent a log
    everyone: list  # the lines of all logs

    def having(self, *verdicts):
        return [qso for qso in self.lines if qso.verdict in verdicts]

    def miscopied(self, *verdicts, by):
        return [qso for qso in self.having(*verdicts) if qso.fault == by]

    def copied_right(self, *verdicts):
        """Where only the side that erred loses: confirmed, miscopied by the partner, or with one of `verdicts`."""
        return self.having("OK", *verdicts) + self.miscopied("CALL", "EXCH", by="partner")

    def stated(self, tag):
        return [line.value for line in self.header if line.tag == tag]

    def subject(self, call):
        return self.subjects.get(call) or subject_of_call(call)

    @property
    def listens(self):
        return any(qso.call2 for qso in self.lines)


@cache
def home(call):
    return Countries.current().locate(call)


def russian(call):
    return home(call).country == "Russia"


def square(locator):
    """Its column and row in the world's grid of 2° by 1°."""
    return [10 * (ord(locator[at]) - ord("A")) + int(locator[at + 2]) for at in (0, 1)]


def km(one, other):
    """Between the centres, at 111.2 km a degree."""

    def centre(locator):
        within = [(ord(letter) - ord("A") + 0.5) / 24 for letter in locator[4:]] or [0.5, 0.5]
        east, north = (whole + part for whole, part in zip(square(locator), within, strict=True))
        return math.radians(2 * east - 180), math.radians(north - 90)

    (lon1, lat1), (lon2, lat2) = centre(one), centre(other)
    cosine = math.sin(lat1) * math.sin(lat2) + math.cos(lat1) * math.cos(lat2) * math.cos(lon1 - lon2)
    return 111.2 * math.degrees(math.acos(min(cosine, 1)))


def listener(log):
    """3 points for both numbers, 1 for one. The simulator's listeners note no call twice in a tour on a band."""
    heard = log.having("OK", "EXCH")
    return heard, sum(3 if qso.verdict == "OK" and qso.rcvd_serial else 1 for qso in heard)


def dfo(log):
    good = log.having("OK")
    districts = {(qso.band, qso.rcvd_district) for qso in good}
    return good, sum(2 if qso.band == "160M" else 1 for qso in good) + 4 * len(districts)


def russia(log):
    good = log.having("OK")
    points = sum(RUSSIA_ZONES[int(qso.sent_zone) - 1][int(qso.rcvd_zone) - 1] for qso in good)
    zones, subjects = {(qso.band, qso.rcvd_zone) for qso in good}, {log.subject(qso.call) for qso in good}
    return good, points + 50 * len(zones) + 50 * len(subjects)


def irkutsk(log):
    if log.listens:
        return listener(log)
    single_band = log.stated("CATEGORY-BAND") in (["160M"], ["80M"], ["40M"])
    good = log.having("OK", "SYSTEMATIC") + ([] if single_band else log.having("BAND"))  # 8.6
    points, zones = 0, {}
    for qso in good:
        west, east = sorted((int(qso.sent_zone), int(qso.rcvd_zone)))
        points += IRKUTSK_BY_ZONES_APART[east - west]
        zones[qso.band, qso.rcvd_zone] = 150 if qso.band == "160M" and west <= 2 and east >= 6 else 100
    return good, points + sum(zones.values())


def snezhinka(log):
    if log.listens:
        return listener(log)
    good = log.having("OK")
    places = {log.subject(qso.call) if russian(qso.call) else home(qso.call).country for qso in good}
    score = len(good) * len(places)
    # The simulator plants one of the grounds for the penalty: no patronymic.
    if russian(log.call) and any(each.split(", ")[2] == "?" for each in log.stated("OPERATORS")):
        score -= (5 * score + 50) // 100
    return good, score


def snezhinka_listeners(log):
    """The text gives the transmitting stations no points."""
    return listener(log) if log.listens else (log.having("OK"), 0)


def perm(log):
    good = log.having("OK")
    pairs = [(qso.sent_locator, qso.rcvd_locator) for qso in good]
    return good, sum(5 if own == other else round(km(own, other)) for own, other in pairs)


def lz_field_day(log):
    good = log.having("OK")
    return good, 2 * len(good)


def nrau(log):
    logged = Counter(qso.call for qso in log.everyone)
    full = log.having("OK") + log.miscopied("EXCH", by="partner")  # a miscopied call is not in the log
    half = log.miscopied("EXCH", by="own") + [qso for qso in log.having("NO_LOG") if logged[qso.call] >= 10]
    # The simulator miscopies the serial, never the county.
    counties = {(qso.band, qso.rcvd_county) for qso in full + half}
    return full + half, (2 * len(full) + len(half)) * len(counties)


def popov(log):
    if log.listens:
        return listener(log)
    good = log.having("OK")
    return good, len(good)


def russian_dx(log):
    def points(qso):
        own, other = home(log.call), home(qso.call)
        if russian(qso.call) and not russian(log.call):
            return 10
        return 5 if own.continent != other.continent else 2 if own.country == other.country else 3

    if log.listens:
        # Not 7.5, which the program is documented not to handle: only the stations heard are counted.
        heard = log.having("OK", "EXCH")
        return heard, len(heard) + sum(bool(qso.rcvd_number) for qso in log.having("OK"))
    good = log.copied_right("NO_LOG")
    countries = {(qso.band, home(qso.call).wae) for qso in good}
    oblasts = {(qso.band, qso.rcvd_number) for qso in good if russian(qso.call)}
    penalty = 2 * sum(map(points, log.miscopied("CALL", "EXCH", by="own")))
    return good, (sum(map(points, good)) - penalty) * (len(countries) + len(oblasts))


def russian_160(log):
    squares = {qso.station: qso.sent_locator for qso in log.everyone}

    def points(qso):
        # 5.1 measures between the stations, so a miscopied square does not change the penalty.
        distance = km(qso.sent_locator, squares.get(qso.call, qso.rcvd_locator))
        return (10 + int(distance // 500)) * (2 if qso.mode == "PH" else 1)

    good = log.copied_right("NO_LOG", "SYSTEMATIC")
    countries = {(qso.mode, home(qso.call).wae) for qso in good}
    oblasts = {(qso.mode, log.subject(qso.call)) for qso in good if russian(qso.call)}
    penalty = 2 * sum(map(points, log.miscopied("CALL", "EXCH", by="own")))
    return good, (sum(map(points, good)) - penalty) * (len(countries) + len(oblasts))


def russian_digital(log):
    def points(qso):
        own, other = home(log.call), home(qso.call)
        far = own.continent != other.continent or qso.call.endswith("/QRP")
        return (5 if far else 1 if own.dxcc == other.dxcc else 3) * (2 if int(qso.band[:-1]) >= 40 else 1)

    logs = Counter(call for call, _file in {(qso.call, qso.file) for qso in log.everyone})
    good = log.copied_right() + [qso for qso in log.having("NO_LOG") if logs[qso.call] >= 3]
    countries = {(qso.band, qso.mode, home(qso.call).dxcc) for qso in good}
    oblasts = {(qso.band, qso.mode, qso.rcvd_number) for qso in good if russian(qso.call)}
    return good, sum(map(points, good)) * (len(countries) + len(oblasts))


def iaru(log):
    def points(qso):
        own, other = home(log.call), home(qso.call)
        # Headquarters and officials send no zone, so for them the country file tells.
        zones = (
            (qso.sent_number, qso.rcvd_number)
            if qso.sent_number.isdigit()
            else (own.itu_zone, other.itu_zone)
        )
        if zones[0] == zones[1] or not qso.rcvd_number.isdigit():
            return 1
        return 3 if own.continent == other.continent else 5

    good = log.copied_right("NO_LOG")
    penalty = sum(map(points, log.miscopied("CALL", by="own") + log.having("NIL")))
    return good, (sum(map(points, good)) - penalty) * len({(qso.band, qso.rcvd_number) for qso in good})


def electron(log):
    good = log.having("OK")
    return good, 2 * len(good) * len({qso.call for qso in good if qso.rcvd_second == "EP"})


def vkv_pa(log):
    good = log.having("OK")
    own, others = log.lines[0].sent_locator[:4], [qso.rcvd_locator[:4] for qso in good]
    rings = [max(abs(a - b) for a, b in zip(square(own), square(other), strict=True)) for other in others]
    return good, sum(2 + ring for ring in rings) * len({own, *others})


RULES = {
    "dfo-ssb-2025": dfo,
    "russia-cw-2023": russia,
    "irkutsk-ssb-2025": irkutsk,
    "snezhinka-2017": snezhinka,
    "snezhinka-swl-2016": snezhinka_listeners,
    "perm-vhf-2013": perm,
    "lz-field-day-2017": lz_field_day,
    "nrau-baltic-2022-cw": nrau,
    "nrau-baltic-2022-ssb": nrau,
    "popov-cup-2026": popov,
    "russian-dx-2027": russian_dx,
    "russian-160-2025": russian_160,
    "russian-ww-digital-2026": russian_digital,
    "iaru-hf-2026": iaru,
    "electron-progress-2016": electron,
    "vkv-pa-2026": vkv_pa,
}


@cache
def planted(name):
    return simulate(name, **SAMPLES[name]).truth


@cache
def sample(name):
    return Contest.from_logs(SAMPLE_LOGS / name / "logs", name)


def earned(name):
    """Each entry's credited QSOs and score."""
    contest, truth = sample(name), planted(name)
    read = contest.qsos.filter(regex="^(file|line|entry|station|call2?|band|mode|sent_.*|rcvd_.*)$")
    read = read.assign(file=read["file"].str.split("/").str[-1])  # the late log is inside a letter
    lines = list(read.merge(truth, on=["file", "line"]).itertuples())
    assert len(lines) == len(read) == len(truth)
    entries = contest.entries
    subjects = dict(zip(entries["station"], entries["subject"], strict=True))
    scores = {}
    for entry, call in zip(entries["entry"], entries["station"], strict=True):
        own, header = [qso for qso in lines if qso.entry == entry], [*contest.header_of(entry).itertuples()]
        credited, score = RULES[name](Log(call, own, header, subjects, lines))
        scores[entry] = (len(credited), score)
    return scores
