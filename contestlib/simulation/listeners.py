"""What listeners hear of the confirmed QSOs."""

from dataclasses import replace
from random import Random

from contestlib.regulation import Regulation
from contestlib.simulation.logbooks import Line, Logbooks, miscopy, telling_field


def listen(regulation: Regulation, logbooks: Logbooks, random: Random) -> None:
    listeners = [station for station in logbooks if station.listener]
    if not listeners:
        return
    audible = [
        (station.call, line)
        for station, lines in logbooks.items()
        for line in lines
        if line.partner and line.verdict == line.partner.verdict == "OK"
    ]
    per = regulation.listeners.per if regulation.listeners else ()
    for listener in listeners:
        count = min(len(audible), round(listener.activity * len(audible) / len(logbooks)))
        heard: set[tuple[object, ...]] = set()
        for call, line in sorted(random.sample(audible, count), key=lambda each: each[1].minute):
            keys = [(each, *(getattr(line, scope) for scope in per)) for each in (call, line.call)]
            if heard.isdisjoint(keys):
                heard.update(keys)
                logbooks[listener].append(_observation(call, line, telling_field(regulation), random))


def _observation(call: str, line: Line, telling: int, random: Random) -> Line:
    observation = replace(line, heard=call, received=[*line.received], partner=None)
    chance = random.random()
    if chance < 0.15:
        observation.received = []
    elif chance < 0.22:
        observation.received[telling] = miscopy(line.received[telling], random)
        observation.verdict, observation.fault = "EXCH", "own"
    return observation
