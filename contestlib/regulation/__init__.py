"""The schema of a regulation file, and loading one."""

from contestlib.regulation.schema import Regulation, load_regulation, parse_regulation

__all__ = ["Regulation", "load_regulation", "parse_regulation"]
