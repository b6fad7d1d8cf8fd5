"""Choose among formulas as López Cabrera does: by her BIC, or by backward elimination.

    BIC = n^(p/n) · s² · (n − p)/n          with p slopes and s² = SSE/(n − p − 1)

Scores compare only on the same rows, so both methods keep the rows fixed.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from catbond_core.models.checks import number
from catbond_core.models.formula import build_design
from catbond_core.models.severity import CollinearError, SeverityFit, require_fit


def rank_models(formulas: Mapping[str, str] | Iterable[str], data: pd.DataFrame) -> pd.DataFrame:
    """Fit each formula to the rows that all can use, and sort by the thesis's BIC, best first.

    `formulas` is a list, or a dict by name. The result has `thesis_bic`, `rsquared`, `rows`,
    `left_out`, `formula` and `note`. A collinear formula comes last, unscored, with that note.

    >>> from catbond_core import load_damage
    >>> formulas = {"small": "log(damage) ~ magnitude", "big": "log(damage) ~ magnitude + depth"}
    >>> rank_models(formulas, load_damage())["rows"].to_dict()
    {'big': 25, 'small': 25}
    """
    listed = [formulas] if isinstance(formulas, str) else formulas
    named = dict(listed) if isinstance(listed, Mapping) else {each: each for each in listed}
    designs = {name: build_design(formula, data) for name, formula in named.items()}
    responses = {"".join(formula.partition("~")[0].split()) for formula in named.values()}
    if len(responses) != 1:
        raise ValueError(f"formulas must share one response; got {sorted(responses)}")
    common = np.all([design.faults == "" for design in designs.values()], axis=0)
    scores = []
    for name, design in designs.items():
        row: dict[str, Any] = {"model": name, "thesis_bic": np.nan, "rsquared": np.nan}
        row |= {"rows": common.sum(), "left_out": (~common).sum(), "formula": named[name]}
        shared = design.keeping(common[design.faults == ""], "a gap in another formula")
        try:
            fit = SeverityFit(named[name], data, shared)
            row |= {"thesis_bic": fit.thesis_bic, "rsquared": fit.rsquared, "note": ""}
        except CollinearError:
            row["note"] = "collinear"
        scores.append(row)
    return pd.DataFrame(scores).set_index("model").sort_values("thesis_bic", kind="stable")


def eliminate_backward(fit: SeverityFit, *, significance: float = 0.05) -> list[SeverityFit]:
    """`fit`, then the fit after dropping each least significant term, until all are significant.

    A term is judged by the F test of the model without it, which for a single coefficient is
    the summary's t test. The categories of a column go together, and the intercept stays.

    >>> from catbond_core import fit_severity, load_damage
    >>> fit = fit_severity("log(damage) ~ magnitude + log(depth) + mexico_city", load_damage())
    >>> eliminate_backward(fit)[-1].formula
    'log(damage) ~ magnitude'
    """
    require_fit(fit)
    significance = number("significance", significance, above=0, below=1)
    steps = [fit]
    while smaller := _without_one_term(steps[-1]):
        p_values = [steps[-1].ols.compare_f_test(each.ols)[1] for each in smaller]
        if max(p_values) <= significance:
            break
        steps.append(smaller[int(np.argmax(p_values))])
    return steps


def _without_one_term(fit: SeverityFit) -> list[SeverityFit]:
    terms = fit.design.coding.term_names
    slopes = [term for term in terms if term != "Intercept"]
    smaller = []
    for dropped in slopes if len(terms) > 1 else []:
        right = " + ".join(term for term in slopes if term != dropped) or "1"
        formula = (
            f"{fit.formula.partition('~')[0]}~ {right}{'' if 'Intercept' in terms else ' - 1'}"
        )
        design = replace(build_design(formula, fit.rows), faults=fit.design.faults)
        # Without a main effect, patsy may code its interaction so as to give the same model.
        if design.x.shape[1] < fit.design.x.shape[1]:
            smaller.append(SeverityFit(formula, fit.data, design))
    return smaller
