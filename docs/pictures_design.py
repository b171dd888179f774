"""The design page, for the tutorial; and the pictures of the templates that the page offers."""

import tempfile
from contextlib import contextmanager
from pathlib import Path

from pictures_curves import shrink

import mechsynth as ms
from mechsynth.addon.design.routes import PAGE

TEMPLATES = Path(__file__).parent.parent / "templates"


@contextmanager
def photographed(path, width, height):
    """A user at the page in an empty folder. What they leave on the screen is saved."""
    from browser import chromium
    from design_server import designing, served

    with (
        tempfile.TemporaryDirectory() as folder,
        served(folder) as server,
        chromium() as browser,
        designing(browser, server.address, {"width": width, "height": height}) as user,
    ):
        yield user
        user.tab.screenshot(path=path)
    shrink(path)


def design(path):
    """The `lid` template, part of the way open."""
    with photographed(path, 1280, 720) as user:
        user.card("lid")
        user.tab.wait_for_selector("#shade path", state="attached")
        user.tab.locator("#phase").fill("0.3")


def gallery(path):
    """This redraws the page's own pictures first."""
    from pictures import render

    for name in ms.list_templates():
        machine = ms.JobFile(TEMPLATES / f"{name}.toml").build()[0]
        eye = (0.35, 0.25, 1)
        render(machine.assembly(), PAGE / "pictures" / f"{name}.png", eye=eye, size=(360, 240))
    with photographed(path, 1180, 640) as user:
        user.tab.wait_for_selector(".card img")
        user.tab.wait_for_load_state("networkidle")


PICTURES = {"design": design, "gallery": gallery}
