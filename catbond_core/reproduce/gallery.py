"""The README of the output folder: every picture, every table, and the report's totals."""

from collections.abc import Sequence

import pandas as pd

from catbond_core.reproduce.items import Picture, Table
from catbond_core.reproduce.report import STATUSES
from catbond_core.reproduce.sources import SOURCES

MARK = "<!-- Written by `catbond figures`, which replaces this file. -->"


def gallery(
    items: Sequence[Picture | Table], report: pd.DataFrame, file_format: str, catalog: str
) -> str:
    """The gallery, in Markdown. `catalog` names the catalogue that was used."""
    totals = pd.crosstab(report["source"], report["status"], margins=True, margins_name="all")
    totals = totals.reindex(index=[*SOURCES, "all"], columns=[*STATUSES]).fillna(0).astype(int)
    lines = [
        MARK,
        "# Figures and tables of the five sources",
        "",
        "Each figure is rebuilt from its caption and the text around it, and each table from its",
        f"inputs. Earthquakes come from {catalog}.",
        "",
        "[report.csv](report.csv) sets each printed result beside the computed one:",
        "",
        _row("Source", *STATUSES),
        _row("---", *["--:"] * len(STATUSES)),
        *(_row(*row) for row in totals.itertuples()),
        "",
        *(f"- `{status}`: {meaning}" for status, meaning in STATUSES.items()),
    ]
    for source, credit in SOURCES.items():
        own = [item for item in items if item.name.startswith(f"{source}/")]
        lines += ["", f"## {source}", "", f"{credit}.", ""]
        lines += [f"- [{t.name}.csv]({t.name}.csv): {t.caption}" for t in own if type(t) is Table]
        for picture in (item for item in own if isinstance(item, Picture)):
            shown = "" if file_format == "pdf" else "!"
            lines += ["", f"### {picture.name}", "", picture.caption, ""]
            lines.append(f"{shown}[{picture.name}]({picture.name}.{file_format})")
    return "\n".join(lines) + "\n"


def _row(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"
