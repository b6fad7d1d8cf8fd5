"""Take the README's screenshot of the bond explorer: python -m tools.readme_picture"""

import tempfile
from pathlib import Path

from catbond_core.data.notebooks import copy_notebooks
from tools.browser import serve

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, serve(Path(folder)) as lab:
        copy_notebooks(Path(folder))
        lab.open(Path(folder, "03_bond_pricing.ipynb"))
        lab.run_all()
        lab.page.wait_for_timeout(3000)  # for the sliders' LaTeX labels
        picture = Path(__file__).parents[1] / "docs" / "bond_explorer.png"
        lab.outputs()[0].locator(".widget-vbox").screenshot(path=picture)
