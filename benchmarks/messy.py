"""How well the cross-check copes with messy contests: `python -m benchmarks.messy [--like KIND] [--seeds N] [--first N]`.

Each regulation is tried on simulated contests of three sizes. By default 15% of logs have a wrong clock; `--like real`
makes each size like real contests of its kind instead, absent stations included. `zones` is an invented regulation
with nothing but the zone in its exchange. Slips fall on both sides independently. The truth is what the
simulator planted. Lines in which both logs are systematic at once are left out, as the texts do not settle them.

wrong credits  lines credited that should be void, or void that should be credited
borderline     those of them with a clock within a minute of the tolerance, where whole minutes cannot show the truth
cause named    of lines whose QSO has two or more faults and both sides: paired rightly, with a true cause as verdict
split          lines of faultless QSOs that are not paired with each other
invented       lines blamed for a miscopied call that was right, of all those blamed
removed        logs removed for their serials; all logs send them rightly
"""

import argparse
from collections import Counter

import pandas as pd

from contestlib import Contest
from contestlib.rules.removals.serial_share import SerialShare
from tests.messy.likeness import LARGE_HF, MESSY, SMALL_HF, VHF, Likeness
from tests.messy.mess import simulate_mess
from tests.messy.withheld import ZONES

REGULATIONS = ("dfo-ssb-2025", "russia-cw-2023", "irkutsk-ssb-2025", "snezhinka-2017", "perm-vhf-2013")
# Logs and lines in a contest, and how many such contests there are for each seed.
SIZES = {"small": (6, 150, 10), "medium": (30, 2500, 2), "large": (120, 15_000, 1)}


def like_real(regulation: str, size: str) -> Likeness:
    return VHF if "vhf" in regulation else LARGE_HF if size == "large" else SMALL_HF


def compared(
    regulation: str, logs: int, lines: int, seed: int, like: Likeness
) -> tuple[Contest, pd.DataFrame]:
    """The contest, and its lines with the truth beside the verdicts."""
    rules = ZONES if regulation == "zones" else regulation
    simulated = simulate_mess(rules, logs, lines, seed, like=like)
    contest = Contest.from_logs(simulated.files, rules, language="en")
    truth = simulated.truth.rename(columns={"credited": "deserved"})
    found = contest.qsos.astype({"file": "str"}).merge(truth, on=["file", "line"], how="left")
    if len(found) != len(truth) or found["qso"].isna().any():
        raise ValueError(f"{regulation}, seed {seed}: the lines read are not those written")
    found["two_sided"] = found["qso"].duplicated(keep=False) & (found["qso"] >= 0)
    found["paired_rightly"] = found["partner"].map(found["qso"]) == found["qso"]
    return contest, found


def measure(regulation: str, logs: int, lines: int, seed: int, like: Likeness = MESSY) -> Counter[str]:
    contest, found = compared(regulation, logs, lines, seed, like)
    settled = found[~found["open"]]
    faulty = settled[(settled["faults"] >= 2) & settled["two_sided"]]
    # Where the partner's run explains everything, the line has no fault to name.
    true_cause = [
        verdict in causes or not causes for verdict, causes in faulty[["verdict", "causes"]].to_numpy()
    ]
    clean = found[(found["faults"] == 0) & found["two_sided"]]
    serial_rules = contest.regulation.rules(SerialShare)
    reasons = (str(outcome.status.reason) for outcome in contest.judgement.outcomes)
    wrong = settled[settled["credited"] != settled["deserved"]]
    tolerance = contest.regulation.crosscheck.tolerance_minutes
    borderline = found.loc[found["late"].abs().between(tolerance, tolerance + 1), "qso"]
    blamed = found[(found["verdict"] == "CALL") & (found["fault"] == "own")]
    return Counter(
        blamed=len(blamed),
        invented=int((blamed["call"].astype("str") == blamed["worked"]).sum()),
        lines=len(settled),
        open=len(found) - len(settled),
        wrong=len(wrong),
        borderline=int(wrong["qso"].isin(borderline).sum()),
        faulty=len(faulty),
        named=int(faulty["paired_rightly"][true_cause].sum()),
        split=int((~clean["paired_rightly"]).sum()),
        removed=sum("serials" in reason for reason in reasons) if serial_rules else 0,
    )


def summary(total: Counter[str]) -> str:
    return (
        f"{total['lines']:7} lines ({total['open']} left out), "
        f"wrong credits {total['wrong']} ({2000 * total['wrong'] / total['lines']:.2f} in 2,000; "
        f"borderline {total['borderline']}), "
        f"cause named {total['named'] / max(total['faulty'], 1):.1%} of {total['faulty']}, "
        f"invented {total['invented']} of {total['blamed']}, split {total['split']}, removed {total['removed']}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("regulations", nargs="*", default=(*REGULATIONS, "zones"), metavar="REGULATION")
    parser.add_argument("--like", choices=("messy", "real"), default="messy")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    options = parser.parse_args()
    for regulation in options.regulations:
        totals: list[Counter[str]] = []
        for size, (logs, lines, count) in SIZES.items():
            seeds = range(options.first * count, (options.first + options.seeds) * count)
            like = like_real(regulation, size) if options.like == "real" else MESSY
            totals.append(sum((measure(regulation, logs, lines, seed, like) for seed in seeds), Counter()))
            print(f"{regulation:17}{size:7}{summary(totals[-1])}")
        print(f"{regulation:17}{'all':7}{summary(sum(totals, Counter()))}", flush=True)


if __name__ == "__main__":
    main()
