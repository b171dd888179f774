"""The design page, for the tutorial; and the pictures of the templates that the page offers."""

import tempfile
from pathlib import Path

from PIL import Image

import mechsynth as ms
from mechsynth.addon.design.routes import PAGE

TEMPLATES = Path(__file__).parent.parent / "templates"


def shrink(path):
    Image.open(path).convert("RGB").quantize(200, dither=Image.Dither.NONE).save(
        path, optimize=True
    )


def design(path):
    """The tutorial's hinge, drawn as it says."""
    from browser import chromium
    from design_server import designing, served

    with (
        tempfile.TemporaryDirectory() as folder,
        served(folder) as server,
        chromium() as browser,
        designing(browser, server.address, {"width": 1280, "height": 720}) as user,
    ):
        user.card("lid")
        user.tab.wait_for_selector("#shade path", state="attached")
        user.tab.locator("#phase").fill("0.3")
        user.tab.screenshot(path=path)
    shrink(path)


def gallery(path):
    """This redraws the page's own pictures first."""
    from browser import chromium
    from design_server import designing, served
    from pictures import render

    for name in ms.list_templates():
        machine = ms.JobFile(TEMPLATES / f"{name}.toml").build()[0]
        eye = (0.35, 0.25, 1)
        render(machine.assembly(), PAGE / "pictures" / f"{name}.png", eye=eye, size=(360, 240))
    with (
        tempfile.TemporaryDirectory() as folder,
        served(folder) as server,
        chromium() as browser,
        designing(browser, server.address, {"width": 1180, "height": 640}) as user,
    ):
        user.tab.wait_for_selector(".card img")
        user.tab.wait_for_load_state("networkidle")
        user.tab.screenshot(path=path)
    shrink(path)


PICTURES = {"design": design, "gallery": gallery}
