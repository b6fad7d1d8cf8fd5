"""The actuarial mathematics of catastrophe bonds.

Each public name is imported on first use, so ``import catbond_core`` is instant.
"""

from importlib import import_module
from typing import Any

_NAMES = {
    "data.tables": ["load_catalog", "load_damage", "load_floods", "load_published"],
    "data.catalog": ["read_catalog"],
    "data.claims": ["read_damage", "read_losses", "read_reporting"],
    "models.severity": ["fit_severity"],
    "models.regions": ["Region"],
    "models.rates": ["region_rates"],
    "models.magnitudes": ["fit_gutenberg_richter"],
    "models.hazard": ["fit_hazard"],
    "models.nnts": ["fit_nnts"],
    "models.bond": ["Bond"],
    "models.parametric": ["ParametricBond"],
    "models.loss_distribution": ["LossDistribution"],
    "models.compound": ["compound_poisson"],
    "models.copulas": ["GaussianCopula", "GumbelCopula"],
    "models.shocks": ["ShockModel"],
    "models.credit": ["CreditPortfolio"],
    "models.reporting": ["fit_reporting"],
    "models.index_bond": ["IndexBond"],
}
_MODULE_OF = {name: module for module, names in _NAMES.items() for name in names}

__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
