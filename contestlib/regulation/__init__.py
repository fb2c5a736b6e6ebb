"""The schema of a regulation file, and loading one."""

from contestlib.regulation.loading import load_regulation, parse_regulation
from contestlib.regulation.schema import Regulation

__all__ = ["Regulation", "load_regulation", "parse_regulation"]
