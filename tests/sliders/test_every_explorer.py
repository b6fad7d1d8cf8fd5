"""Every function named *_explorer in catbond_core.sliders is found and driven here."""

import io

import numpy as np
import pytest
from PIL import Image

from tools.explorers import EXPLORERS


def ends(control):
    if hasattr(control, "options"):
        options = control.options
        return list(options.values() if isinstance(options, dict) else options)
    if isinstance(control.value, tuple):
        return [(control.min, control.min + control.step), (control.min, control.max)]
    return [control.min, control.max] if hasattr(control, "min") else [False, True]


def border_is_blank(png):
    pixels = np.asarray(Image.open(io.BytesIO(png)))
    return pixels[[0, -1]].min() == pixels[:, [0, -1]].min() == 255


@pytest.mark.parametrize("name", EXPLORERS)
def test_each_control_moves_the_picture_at_both_ends(name):
    explorer = EXPLORERS[name]()
    start, first = explorer.values, bytes(explorer.image.value)
    for key, control in explorer.controls.items():
        pictures = []
        for end in ends(control):
            pictures.append(bytes(explorer.set(**{key: end}).image.value))
            assert border_is_blank(pictures[-1]), f"{key} = {end} pushes text off the picture"
            assert "nan" not in explorer.caption.split()
        assert len(set(pictures)) == len(pictures), f"{key} leaves the picture as it was"
        explorer.set(**{key: start[key]})
        assert bytes(explorer.image.value) == first, f"{key} leaves a trace when moved back"
