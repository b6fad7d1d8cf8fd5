"""López Cabrera's regressions, as formulas on the columns of `load_damage`."""

from catbond_core.data.tables import load_published

BEST = ["55d", "53b", "63e", "18d", "49f", "30f"]
TERMS = {
    "D": "damage",
    "lnD": "log(damage)",
    "R": "magnitude",
    "lnR": "log(magnitude)",
    "P": "depth",
    "lnP": "log(depth)",
    "M": "deaths",
    "lnM": "log(deaths)",
    "I": "mexico_city",
    "I85": "year_1985",
    "R*P": "magnitude:depth",
    "lnR*lnP": "log(magnitude):log(depth)",
    "ln(R*P)": "log(magnitude * depth)",
}


def load_formulas(*, best: bool = False) -> dict[str, str]:
    """The 44 formulas of her annex 3 by model name, or only the six that she calls `best`.

    >>> load_formulas(best=True)["49f"]
    'log(damage) ~ magnitude + log(depth) + mexico_city'
    """
    printed = load_published("lopez_annex3_models", as_text=True).set_index("model")["terms"]
    return {name: as_formula("lnD", printed[name]) for name in (BEST if best else printed.index)}


def as_formula(response: str, terms: str) -> str:
    """The formula for a response and terms in her symbols."""
    return f"{TERMS[response]} ~ {' + '.join(TERMS[term] for term in terms.split())}"
