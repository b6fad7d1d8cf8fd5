"""Each notebook in JupyterLab in Chromium, as a student meets it."""

import shutil

import pytest

from catbond_core.data.notebooks import copy_notebooks, originals

pytest.importorskip("playwright", reason="needs playwright: run `make dev`")
pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on the PATH")


@pytest.fixture(scope="module")
def classroom(tmp_path_factory):
    from tools.browser import serve

    folder = tmp_path_factory.mktemp("classroom")
    copy_notebooks(folder)
    with serve(folder) as lab:
        yield lab, folder


def assert_shows_its_pictures(lab, path):
    count = path.read_text(encoding="utf-8").count('"image/png"')
    loaded = "[...document.querySelectorAll('.jp-OutputArea img')].filter(i => i.naturalWidth)"
    lab.page.wait_for_function(f"{loaded}.length === {count}", timeout=60_000)
    assert lab.errors() == []


@pytest.mark.parametrize("name", [path.name for path in originals()])
def test_it_opens_with_pictures_then_runs_and_its_sliders_move_them(classroom, name):
    from tools.browser import roomy_way

    lab, folder = classroom
    path = folder / name
    lab.open(path)
    assert_shows_its_pictures(lab, path)
    lab.trust(path)
    lab.open(path)
    assert_shows_its_pictures(lab, path)

    lab.run_all()
    assert_shows_its_pictures(lab, path)
    explorers = lab.outputs()
    assert explorers
    for area in explorers:
        picture = area.locator("img.widget-image")
        before = picture.screenshot()
        handle = area.locator(".noUi-handle").first
        lab.nudge(handle, roomy_way(handle))
        assert picture.screenshot() != before
    assert lab.errors() == []
    lab.close()
