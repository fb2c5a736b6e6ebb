"""What an entry must be for a category, an award or a rule to apply to it."""

from typing import Annotated, Literal

from contestlib.core.sections import Amount, Band, Count, Rank, Section, one_of
from contestlib.geography.subjects import SUBJECTS

SubjectCode = Annotated[str, one_of(SUBJECTS)]
FederalDistrict = Literal["ЦФО", "СЗФО", "ЮФО", "СКФО", "ПФО", "УФО", "СФО", "ДФО"]


class Condition(Section):
    """What an entry must be. Every key that is given must hold."""

    # What the entrant declares. Naming a category in the header declares these too.
    operators: Literal["single", "multi", "listener"] | None = None
    power: tuple[Literal["HIGH", "LOW", "QRP"], ...] = ()  # unstated power is HIGH
    bands: tuple[Band, ...] = ()  # exactly these; ALL or nothing in the header is every band
    overlay: str = ""
    # What the entry is.
    named: bool = False  # the header or the letter's subject names this category
    min_operators: Count | None = None
    max_operators: Count | None = None
    min_age: Amount | None = None  # of the oldest operator
    max_age: Amount | None = None
    min_rank: Rank | None = None  # of every operator
    below_rank: Rank | None = None  # of some operator
    licence: str = ""  # of every operator
    subjects: tuple[SubjectCode, ...] = ()
    federal_districts: tuple[FederalDistrict, ...] = ()
    foreign: bool | None = None
