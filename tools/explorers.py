"""Every explorer, for the test that drives them and the benchmark that times them."""

import importlib
import pkgutil
from collections.abc import Callable

from catbond_core import sliders
from catbond_core.sliders.explorer import Explorer

EXPLORERS: dict[str, Callable[[], Explorer]] = {
    f"{module.name}.{name}": value
    for module in pkgutil.iter_modules(sliders.__path__)
    for name, value in vars(importlib.import_module(f"{sliders.__name__}.{module.name}")).items()
    if name.endswith("_explorer")
}
