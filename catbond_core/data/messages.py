"""How the readers point at lines of a file, and at the user's own line of code."""

import inspect
import warnings
from collections.abc import Sequence

_LINES_NAMED = 8


def warn(message: str) -> None:
    """Warn at the user's own line of code, however deep in the readers we are."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, UserWarning, stacklevel=level)


def name_lines(lines: Sequence[int]) -> str:
    """The first few line numbers, and how many more there are.

    >>> name_lines([7]), name_lines(range(1, 11))
    ('line 7', 'lines 1, 2, 3, 4, 5, 6, 7, 8 and 2 more')
    """
    named = ", ".join(map(str, lines[:_LINES_NAMED]))
    more = f" and {len(lines) - _LINES_NAMED:,} more" if len(lines) > _LINES_NAMED else ""
    return f"{'lines' if len(lines) > 1 else 'line'} {named}{more}"
