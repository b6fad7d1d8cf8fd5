"""Settings for every test, the doctests and the notebooks."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["TQDM_DISABLE"] = "1"  # a progress bar would differ from the stored outputs

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def sample():
    """The path of a real file that may not be shipped; skips the test where it is absent."""
    default = Path(__file__).parent.parent / "shared" / "samples"
    folder = Path(os.environ.get("CATBOND_SAMPLES", default))

    def find(name):
        if not (folder / name).exists():
            pytest.skip(f"{name} may not be shipped; set CATBOND_SAMPLES to a folder that has it")
        return folder / name

    return find
