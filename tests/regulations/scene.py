"""A contest written QSO by QSO. Both logs get the line, with serials that run by themselves."""

from collections import Counter, defaultdict
from datetime import timedelta

from contestlib.regulation import load_regulation
from tests.helpers import judge, log


def person(year=1970, rank="КМС", patronymic="Ильич", licence=1):
    return f"Образцов, Иван, {patronymic}, {year}, {rank}, R1ZZZ, {licence}"


def calls(prefix, count):
    return [f"{prefix}{chr(65 + n // 26)}{chr(65 + n % 26)}" for n in range(count)]


class Scene:
    def __init__(self, regulation, exchange, steady, khz, **tags):
        """`exchange` has the places {n} for the serial and {x} for what the station always sends."""
        self.regulation, self.exchange, self.khz = regulation, exchange, khz
        loaded = load_regulation(regulation)
        self.start, self.mode = loaded.period.start_utc, loaded.air.modes[0]
        self.steady = defaultdict(lambda: steady)
        self.tags = defaultdict(lambda: {"category_operator": "SINGLE-OP", "operators": person(), **tags})
        self.lines, self.serial = defaultdict(list), Counter()

    def station(self, call, steady=None, **tags):
        self.tags[call] |= tags
        self.steady[call] = steady or self.steady[call]
        self.lines[call] += []
        return self

    def qso(
        self, one, other, minute, khz=None, *, late=0, own_khz=None, sent=None, copied=None, step=1, nil=False
    ):
        """The keywords spoil the line of `one`; with `nil` the other log lacks the QSO."""
        self.serial[one] += step
        self.serial[other] += not nil
        says = {call: self.exchange.format(n=self.serial[call], x=self.steady[call]) for call in (one, other)}
        own = self.exchange.format(n=self.serial[one], x=sent) if sent else says[one]

        def line(khz, minute, *rest):
            return " ".join(
                [
                    str(khz or self.khz),
                    self.mode,
                    f"{self.start + timedelta(minutes=minute):%Y-%m-%d %H%M}",
                    *rest,
                ]
            )

        self.lines[one].append(line(own_khz or khz, minute + late, one, own, other, copied or says[other]))
        self.lines[other] += [] if nil else [line(khz, minute, other, says[other], one, says[one])]
        return self

    def ladder(self, stations, partners, minute=0):
        """The first station works all the partners, and each next one a partner less."""
        for rung, station in enumerate(stations):
            for partner in partners[: len(partners) - rung]:
                self.qso(station, partner, minute)
        return self

    def logs(self, without=()):
        return [
            log(call, *lines, **self.tags[call]) for call, lines in self.lines.items() if call not in without
        ]

    def judge(self, *more, without=(), **readings):
        readings = {name.replace("_", "-"): choice for name, choice in readings.items()}
        return judge(self.regulation, *self.logs(without), *more, readings=readings)


def categories(contest, station):
    return set(contest.results.loc[contest.results["station"] == station, "category"]) - {""}


def places(contest, category):
    rows = contest.results[contest.results["category"] == category].dropna(subset="place")
    return dict(zip(rows["station"], rows["place"], strict=True))


def holders(contest, award):
    rows = contest.awards[contest.awards["award"] == award]
    return [station or team for station, team in zip(rows["station"], rows["team"], strict=True)]
