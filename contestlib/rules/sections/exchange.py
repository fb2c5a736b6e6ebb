"""`[exchange]`: what the stations send each other."""

import re
from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, model_validator

from contestlib.core.i18n import Message
from contestlib.core.sections import Choices, Rule, Section, compiles
from contestlib.geography.subjects import SUBJECTS

FIELD_KINDS: dict[str, Message | str] = {
    "rst": "RS(T)",
    "serial": Message("serial no."),
    "zone": Message("zone no."),
    "age": Message("age in years"),
    "district": Message("RDA district"),
    "subject": Message("federal subject"),
    "locator": Message("QTH locator"),
    "number": Message("another number"),
    "code": Message("a code word"),
}
# What a value looks like once it is read. A code has its own pattern.
_SHAPES = {
    "rst": "[0-9]{2,3}",
    "serial": "[0-9]{1,5}",
    "number": "[0-9]{1,6}",
    "zone": "[0-9]{1,3}",
    "age": "[0-9]{1,3}",
    "district": "[A-Z]{2}-?[0-9]{2}",
    "subject": "[A-Z]{2}",
    "locator": "[A-R]{2}[0-9]{2}(?:[A-X]{2})?",
}
# What a station and its correspondent might send, by the kind of field.
_EXAMPLES = {
    "rst": ("59", "59"),
    "serial": ("001", "001"),
    "number": ("12", "34"),
    "zone": ("2", "3"),
    "age": ("45", "18"),
    "district": ("MA01", "SV02"),
    "subject": ("MA", "SV"),
    "locator": ("KO85SS", "MO06HU"),
    "code": ("ABC", "XYZ"),
}


@lru_cache(maxsize=64)  # it is asked for at every value that is checked
def _unanchored(pattern: str) -> str:
    """Return the pattern without its flags and anchors, so that it can stand inside another."""
    return re.sub(r"^(?:\(\?[a-z]+\))?\^?|(?<!\\)\$$", "", pattern)


class Part(Section):
    """A field, or one of the things that a field may hold."""

    name: Annotated[str, Field(pattern="^[a-z][a-z0-9_]*$"), Message("Name, in Latin letters")]
    kind: str
    pattern: Annotated[
        str, AfterValidator(compiles), Message("Pattern: a regular expression for a code word")
    ] = "[A-Z]+"
    # Only these are allowed; for a subject, these besides the subjects' codes.
    values: Annotated[tuple[str | int, ...], Message("Allowed values: with commas")] = ()
    usual: Annotated[tuple[str, ...], Message("Usual values: any other is a finding")] = ()

    @property
    def title(self) -> Message | str:
        return self.name if self.kind in ("number", "code") else FIELD_KINDS[self.kind]

    @property
    def shape(self) -> str:
        return _SHAPES.get(self.kind) or _unanchored(self.pattern)

    @cached_property
    def _listed(self) -> set[str]:
        return {*(str(value).upper() for value in self.values), *(SUBJECTS if self.kind == "subject" else ())}

    def allows(self, text: str) -> bool:
        # A number has lost its leading zeros in the reading.
        padded = [text.zfill(width) for width in range(len(text), 7)] if text.isdecimal() else []
        if self._listed:
            return not self._listed.isdisjoint(padded or [text])
        return any(map(re.compile(self.shape).fullmatch, padded or [text]))


class Alternative(Part):
    kind: Annotated[
        Literal["serial", "number", "zone", "district", "subject", "locator", "code"],
        Message("What it is"),
        Choices(**FIELD_KINDS),
    ]


class ExchangeField(Part):
    """One part of the exchange.

    rst: two or three digits. serial: the QSO's number. number: any other number. zone: a number of `digits`
    digits (1 by default), age: of two; either may be joined to the serial. district: an RDA district.
    locator: a Maidenhead locator. code: a word that fits `pattern`. With `one_of` it is a code that holds
    the first of those that fits.
    """

    kind: Annotated[
        Literal["rst", "serial", "number", "zone", "age", "district", "locator", "code"],
        Message("What it is"),
        Choices(**FIELD_KINDS),
    ]
    digits: Annotated[Annotated[int, Field(ge=1, le=3)] | None, Message("Digits")] = None
    # Of a locator: a log may have all six characters, but four are sent.
    square_only: Annotated[bool, Message("Only four characters of the locator")] = False
    # if_both: only where both logs have it.
    compare: Annotated[
        Literal["always", "if_both", "never"],
        Message("It is compared"),
        Choices(always=Message("always"), if_both=Message("if both logs have it"), never=Message("never")),
    ] = "always"
    optional: Annotated[bool, Message("Only some stations send it")] = False
    one_of: Annotated[tuple[Alternative, ...], Message("One of")] = ()

    @model_validator(mode="before")
    @classmethod
    def _as_a_code(cls, data: Any) -> Any:
        """The readers need to know only what the word may look like."""
        try:
            shapes = [Alternative.model_validate(alternative).shape for alternative in data["one_of"]]
        except (KeyError, TypeError, ValueError):
            shapes = []  # there are none, or their own validation will say what is wrong
        if isinstance(data, dict) and data.get("one_of"):
            return {**data, "kind": "code", "pattern": f"(?:{'|'.join(shapes)})"}
        if isinstance(data, dict) and data.get("kind") == "code" and isinstance(data.get("values"), list):
            return {"pattern": "[A-Z0-9]+", **data}
        return data

    @property
    def title(self) -> Message | str:
        return " / ".join(str(alternative.title) for alternative in self.one_of) or super().title

    def example(self, side: int) -> str:
        """Return a value to show the judge: side 0 is what a station sends, and side 1 what it receives."""
        part = self.one_of[0] if self.one_of else self
        return str(part.values[-side] if part.values else _EXAMPLES[part.kind][side]).zfill(self.digits or 0)

    @property
    def may_be_absent(self) -> bool:
        """A line without this field is whole, so the readers must not look for it in another field's digits."""
        return self.optional or (self.compare == "if_both" and self.kind != "rst")

    @cached_property
    def spelling(self) -> str:
        """What a code may look like in a log: its shape, or an allowed number without its leading zeros."""
        numbers = (text for text in map(str, range(100)) if not re.fullmatch(self.shape, text))
        return "|".join([self.shape, *(text for text in numbers if self.holds(text, self))])

    def holds(self, text: str, part: Part) -> bool:
        """Whether a value is sound, and is of this alternative or of the field as a whole."""
        found = next(
            (alternative for alternative in self.one_of or (self,) if alternative.allows(text)), None
        )
        return found is not None and (part is self or part is found)


class Exchange(Rule):
    fields: Annotated[tuple[ExchangeField, ...], Field(min_length=1), Message("A part of the exchange")]
    serials_per_tour: Annotated[bool, Message("Serials start anew in each tour")] = False
    serials_per_band: Annotated[bool, Message("Serials start anew on each band")] = False

    def named(self, kind: str) -> str | None:
        """The name of the first field of a kind."""
        return next((field.name for field in self.fields if field.kind == kind), None)

    @property
    def identifying(self) -> list[str]:
        """The fields that tell one QSO from another. RST is left out: logs omit it, and it is nearly always 59."""
        always_sent = (field for field in self.fields if field.compare == "always" and not field.optional)
        return [field.name for field in always_sent if field.kind != "rst"]

    @property
    def place(self) -> str:
        """The name of the first field that may hold a subject or a district; else empty."""
        parts = ((field, part) for field in self.fields for part in (field, *field.one_of))
        return next((field.name for field, part in parts if part.kind in ("subject", "district")), "")

    def place_in(self, sent: Mapping[str, str]) -> str:
        """Return the subject's or district's code in an exchange; nothing if the value is of another alternative."""
        for field in self.fields:
            value = sent.get(field.name, "")
            for part in field.one_of or (field,):
                if (
                    value
                    and part.kind in ("subject", "district")
                    and (part is field or field.holds(value, part))
                ):
                    return value
        return ""

    @property
    def parts(self) -> list[Part]:
        """The fields and their alternatives."""
        return [part for field in self.fields for part in (field, *field.one_of)]

    @property
    def names(self) -> list[str]:
        return [part.name for part in self.parts]
