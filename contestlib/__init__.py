"""Judge amateur radio contests: read the logs, cross-check them, score them, write the protocol."""

__version__ = "0.1.0"
