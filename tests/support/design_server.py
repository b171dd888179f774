"""A real `mechsynth design`, and a user of its page."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager

import numpy as np

WINDOW = {"width": 1366, "height": 650}  # what a browser leaves of a screen of 1366 by 768


@contextmanager
def served(folder, *arguments, flags=(), errors=None):
    """The process, with its `address`."""
    command = [sys.executable, *flags, "-m", "mechsynth", "design", *arguments, "--no-browser"]
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=errors, text=True
    ) as server:
        try:
            server.address = re.search(r"http://127\.0\.0\.1:\d+/\S+", server.stdout.readline())[0]
            yield server
        finally:
            server.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
            try:
                server.wait(10)
            finally:
                server.kill()


class Designer:
    """Works the page with the mouse, at places given in the job's units."""

    def __init__(self, tab):
        self.tab = tab

    def press(self, name):
        self.tab.get_by_role("button", name=name, exact=True).click()

    def card(self, title):
        self.tab.locator(".card", has=self.tab.get_by_text(title, exact=True)).first.click()
        self.tab.wait_for_selector("#editor:visible")

    def pixel(self, place):
        """By the transform of what is drawn, and not by the page's own arithmetic."""
        return self.tab.evaluate(
            """([x, y]) => {
                const at = new DOMPoint(x, y).matrixTransform(world.getScreenCTM());
                return [at.x, at.y];
            }""",
            [float(place[0]), float(place[1])],
        )

    def click(self, place):
        self.tab.mouse.click(*self.pixel(place))

    def drag(self, *places, release=True, steps=4):
        first, *rest = map(self.pixel, places)
        self.tab.mouse.move(*first)
        self.tab.mouse.down()
        for pixel in rest:
            self.tab.mouse.move(*pixel, steps=steps)
        if release:
            self.tab.mouse.up()

    def pose(self, x, y, angle):
        self.drag((x, y), (x + 60 * np.cos(np.radians(angle)), y + 60 * np.sin(np.radians(angle))))

    def type(self, label, value):
        box = self.tab.get_by_role("textbox", name=label, exact=True)
        box.fill(str(value))
        box.press("Enter")

    def settled(self):
        """The status, once the work is done."""
        return self.tab.wait_for_selector("#status:not(.busy)", state="attached").inner_text()

    def save(self):
        self.settled()
        self.press("Save")
        self.tab.wait_for_selector('#saved:text-is("saved")')

    def pins(self):
        """Where the linkage on the canvas has its pins in the reference pose, in mm."""
        self.tab.uncheck("#plates")
        paths = self.tab.locator("#machine .pin.hole").evaluate_all(
            "all => all.map(path => path.getAttribute('d'))"
        )
        self.tab.check("#plates")
        return sorted(tuple(map(float, path[1:-2].split())) for path in paths)


@contextmanager
def designing(browser, address, window=WINDOW, playing=False):
    """A user at the page, which must throw nothing and ask for nothing but its own server's."""
    motion = "no-preference" if playing else "reduce"  # drawn in software, it takes a whole core
    context = browser.new_context(viewport=window, reduced_motion=motion)
    context.set_default_timeout(90_000)
    tab, trouble = context.new_page(), []
    tab.on("pageerror", lambda error: trouble.append(error.stack))
    tab.on("console", lambda said: "Failed to load" in said.text or trouble.append(said.text))
    own = ("http://127.0.0.1:", "blob:http://127.0.0.1:")
    tab.on("request", lambda request: request.url.startswith(own) or trouble.append(request.url))
    tab.goto(address)
    try:
        yield Designer(tab)
    finally:
        context.close()
        assert trouble == []
