"""The one public object, a file for each of its jobs."""

from contestlib.contest.contest import Contest

__all__ = ["Contest"]
