"""The real OCP viewer, started here on 127.0.0.1, in headless Chromium.

Set OCP_SCREENSHOT to a file's name to keep a picture.
"""

import cmath
import os
import socket
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from browser import chromium

import mechsynth as ms

pytestmark = pytest.mark.skipif(
    not find_spec("ocp_viewer"), reason="needs ocp-viewer, the viewer extra"
)

POSES = [(0, 0, 0), (-60, 110, 22), (-170, 130, 68)]
# The x, y and turn of a group as three.js holds it, at a share of the loop if one is given.
PLACE = """([path, share]) => {
    if (share !== null) { viewer.setRelativeTime(share); viewer.animation.update(); }
    const group = viewer.nestedGroup.groups[path];
    group.updateWorldMatrix(true, false);
    const m = group.matrixWorld.elements;
    return [m[12], m[13], Math.atan2(m[1], m[0])];
}"""


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """The viewer's tab and its port. It has a home of its own, for its registry."""
    home = tmp_path_factory.mktemp("home")
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    command = [sys.executable, "-um", "ocp_viewer", "--host", "127.0.0.1", "--port", str(port)]
    env = os.environ | {"HOME": str(home), "USERPROFILE": str(home)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with chromium() as browser, subprocess.Popen(command, env=env, **pipes) as server:
        try:
            # Small, since it is drawn without a graphics card.
            width, height = (1100, 680) if os.environ.get("OCP_SCREENSHOT") else (560, 320)
            tab = browser.new_page(viewport={"width": width, "height": height})
            for _ in range(600):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                assert server.poll() is None, server.stdout.read()
                tab.wait_for_timeout(100)
            tab.route("**/ocp-viewer-core/page.js*", expose_viewer)
            tab.goto(f"http://127.0.0.1:{port}/viewer")
            tab.wait_for_function("window.viewer?.ready")
            yield tab, port, home
        finally:
            server.kill()


def expose_viewer(route):
    source = route.fetch()
    body = source.text().replace("viewer = new Viewer(", "viewer = window.viewer = new Viewer(")
    route.fulfill(response=source, body=body)


def loaded(tab, path):
    ready = "p => viewer.ready && viewer.nestedGroup.groups[p] && viewer.animation?.clipAction"
    tab.wait_for_function(f"p => Boolean(({ready})(p))", arg=path, polling=100)


def carried(tab, path, point, start, share):
    """Where the viewer has the point of a group that was at `point` when it was at `start`."""
    x, y, turn = tab.evaluate(PLACE, [path, share])
    return complex(x, y) + (point - complex(*start[:2])) * cmath.exp(1j * (turn - start[2]))


@pytest.mark.slow
def test_the_ocp_viewer_plays_a_machine_through_its_targets(served, monkeypatch):
    tab, port, _ = served
    monkeypatch.setenv("OCP_PORT", str(port))
    found = ms.synthesize_motion(POSES, limits=ms.Limits(min_transmission=30))
    mechanism, drives = found.best, found.candidates[0].drive
    ms.show(ms.build(mechanism, ms.Laser(thickness=3), pin=4), found, drive=drives[1])
    root = f"/{mechanism.name}"
    coupler = f"{root}/coupler"
    loaded(tab, coupler)
    groups = tab.evaluate("Object.keys(viewer.nestedGroup.groups)")
    assert {f"{root}/{n}" for n in (*mechanism.links, "targets", "traced curve")} <= set(groups)
    start = tab.evaluate(PLACE, [coupler, None])
    if picture := os.environ.get("OCP_SCREENSHOT"):
        tab.evaluate("viewer.presetCamera('top')")
        tab.screenshot(path=picture)

    tab.dispatch_event("input.tcv_play", "click")
    moved = f"([p, x]) => Math.abs(({PLACE})([p, null])[0] - x) > 1"
    x = start[0]
    for _ in range(2):  # the first is only the jump to the start of the loop
        tab.wait_for_function(moved, arg=[coupler, x], polling=50)
        x = tab.evaluate(PLACE, [coupler, None])[0]
    tab.dispatch_event("input.tcv_pause", "click")

    # There and back, harmonically, over the working travel.
    low, high = ms.travel(mechanism).working
    for drive, (x, y, _) in zip(drives, POSES, strict=True):
        way = np.clip((drive - low) / (high - low), 0, 1)
        share = np.arccos(1 - 2 * (way if drives[-1] > drives[0] else 1 - way)) / (2 * np.pi)
        at = carried(tab, coupler, complex(*POSES[1][:2]), start, share)
        assert abs(at - complex(x, y)) < 0.05


@pytest.mark.slow
def test_a_registered_viewer_is_found_and_turns_a_stick_figure_with_odd_names(served, monkeypatch):
    from ocp_viewer_core import state

    tab, _, home = served
    monkeypatch.delenv("OCP_PORT")
    monkeypatch.setattr("mechsynth.addon.ocp.CLIENTS", ("ocp_viewer",))  # even beside ocp_vscode
    monkeypatch.setattr(state, "CONFIG_FILE", home / ".ocpvscode")
    links = {"frame": ["O"], "a/b v1.2 Ω": ["O", "A"], "rod": ["A", "B"], "block": ["B"]}
    engine = ms.Mechanism(
        {"O": (0, 0), "A": (0, 30), "B": (40, 0)},
        links,
        "frame",
        "a/b v1.2 Ω",
        sliders=[ms.Slider("block", "frame", "B", (1, 0))],
        name="engine",
    )
    ms.show(engine)
    crank, block = "/engine/a_b v1_2 Ω", "/engine/block"
    loaded(tab, crank)
    starts = {path: tab.evaluate(PLACE, [path, None]) for path in (crank, block)}
    for share in (0.1, 0.45, 0.8):
        pin = 30j * cmath.exp(2j * np.pi * share)
        assert abs(carried(tab, crank, 30j, starts[crank], share) - pin) < 0.05
        piston = pin.real + np.sqrt(50**2 - pin.imag**2)
        assert abs(carried(tab, block, 40, starts[block], share) - piston) < 0.05
