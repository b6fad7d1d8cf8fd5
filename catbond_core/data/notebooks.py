"""Copies of the notebooks, for a reader to work in."""

import json
from pathlib import Path


def originals() -> list[Path]:
    """The notebooks: inside the package when installed from a wheel, beside it in a checkout."""
    package = Path(__file__).parents[1]
    for folder in (package, package.parent):
        if found := sorted((folder / "notebooks").glob("0[0-9]_*.ipynb")):
            return found
    raise FileNotFoundError("this installation of catbond_core has no notebooks; install it again")


def copy_notebooks(folder: Path, *, solutions: bool = True) -> dict[Path, bool]:
    """Copy into `folder` each notebook that it lacks. Returns whether each one was written."""
    folder.mkdir(parents=True, exist_ok=True)
    written = {}
    for original in originals():
        notebook = json.loads(original.read_bytes())
        notebook["cells"] = [
            cell
            for cell in notebook["cells"]
            if solutions or "solution" not in cell["metadata"].get("tags", [])
        ]
        text = json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"
        written[folder / original.name] = _create(folder / original.name, text.encode())
    return written


def _create(path: Path, content: bytes) -> bool:
    try:
        file = path.open("xb")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()  # or the next run would keep half a notebook
        raise
    return True
