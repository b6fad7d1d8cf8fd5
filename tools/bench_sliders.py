"""Key press to new picture in JupyterLab, for each explorer and for `interact` on the same picture.

python -m tools.bench_sliders [PART_OF_A_NAME]
"""

import statistics
import sys
import tempfile
from pathlib import Path

import nbformat

from tools.browser import Lab, roomy_way, serve
from tools.explorers import EXPLORERS

PRESSES = 20  # shared among the sliders; each goes one way, so that no value comes twice
# The usual way: a new figure at each move, from the same drawing code and the same controls.
INTERACT = """
import matplotlib.pyplot as plt
from ipywidgets import interact
from catbond_core.plots.style import STYLE

plt.rcParams.update(STYLE)
twin = make()
for control in twin.controls.values():
    control.unobserve(twin._refresh, names="value")

@interact(**twin.controls)
def _(**values):
    figure = plt.figure(figsize=twin.canvas.size, layout="constrained")
    twin.draw(*twin.canvas.furnish(figure), **values)
    plt.show()
"""


def measure(lab: Lab, path: Path, module: str, name: str) -> str:
    """One row of the table. The two take turns, so that the machine's load falls on both."""
    sources = [f"from {module} import {name} as make\nmake()", INTERACT]
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), path)
    lab.open(path)
    lab.run_all()
    lab.page.wait_for_timeout(1500)
    rows = [area.locator(".noUi-handle-lower").all() for area in lab.outputs()]
    times: list[list[float]] = [[], []]
    for pair in zip(*rows, strict=True):
        out = roomy_way(pair[0])
        back, end = ("ArrowRight", "min") if out == "ArrowLeft" else ("ArrowLeft", "max")
        last = pair[0].get_attribute(f"aria-value{end}")
        moves = 0
        while moves < PRESSES / len(rows[0]) and pair[0].get_attribute("aria-valuenow") != last:
            moves += 1
            for handle, taken in zip(pair, times, strict=True):
                taken.append(lab.nudge(handle, out))
                lab.page.wait_for_timeout(200)
        for handle in pair * moves:
            lab.nudge(handle, back)
    ours, theirs = map(statistics.median, times)
    late, delay = lab.drag(rows[0][0])
    lab.close()
    return (
        f"| `{name}` | {ours:.0f} | {theirs:.0f} | {ours / theirs:.2f} | {late}, {delay:.0f} ms |"
    )


if __name__ == "__main__":
    print("| Explorer | Ours (ms) | `interact` (ms) | Ratio | Pictures after a drag |")
    print("|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder, serve(Path(folder)) as lab:
        for make in EXPLORERS.values():
            module, name = make.__module__, make.__name__
            if "".join(sys.argv[1:]) in name:
                print(measure(lab, Path(folder, f"{name}.ipynb"), module, name), flush=True)
