"""The reason recorded for an accepted proposal. It is printed in the protocol, over the panel's signatures."""

from contestlib.core.i18n import Message, _
from contestlib.core.records import Finding

# These findings ask a question, or argue for what the ruling overturns.
_INSTEAD = {
    "log_superseded": Message("Several logs were sent with this call, and the panel chose this one."),
    "local_time": Message("The log's times are off by a whole number of hours."),
    "other_contest": Message("The log is of another contest."),
}


def grounds(finding: Finding) -> str:
    """The fault alone: no advice to the judge, and no lines quoted as examples."""
    values = finding.message.values
    fault = _INSTEAD.get(finding.code) or values.get("fault") or values.get("what") or finding.message
    if "fault" in values and "clause" in values:
        return _("{fault} The panel departs from clause {clause}.", fault=fault, clause=values["clause"])
    return str(fault)
