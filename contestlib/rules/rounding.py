"""Fractions of points. Results are whole numbers, so each is rounded, half up."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from contestlib.core.columns import Column

Factor = Annotated[float, Field(ge=0, le=1000)]


def scaled(points: Column, factor: float) -> Column:
    """In whole numbers, so that no binary fraction tips it."""
    return (points * round(factor * 1000) + 500) // 1000
