"""Labels in English or Spanish. The translations are the table in spanish.csv."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from catbond_core.models.checks import choice

_language = ContextVar("language", default="en")


@cache
def spanish() -> dict[str, str]:
    """The Spanish for each English label."""
    table: dict[str, str] = {}
    for path in sorted(Path(__file__).parent.glob("spanish*.csv")):
        with path.open(encoding="utf-8", newline="") as file:
            table |= {row["en"]: row["es"] for row in csv.DictReader(file)}
    return table


def tr(label: str) -> str:
    """`label` in the current language. Pass a literal, so that the tests can find it."""
    return spanish()[label] if _language.get() == "es" else label


@contextmanager
def language(lang: str) -> Iterator[None]:
    """Label the pictures drawn inside the block in "en" or "es"."""
    token = _language.set(choice("lang", lang, ["en", "es"]))
    try:
        yield
    finally:
        _language.reset(token)
