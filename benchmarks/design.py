"""How closely the design page follows a drag, in real Chromium: `python benchmarks/design.py`."""

import os
import sys
import tempfile
import time
import tomllib
from pathlib import Path
from statistics import median

from harness import Row, report
from startup import process

import mechsynth as ms

sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
from browser import chromium
from design_server import designing, served

FLAP = """
[task]
kind = "motion"
poses = [[100, 120, 0], [65, 175, 25], [-15, 150, 80]]

[limits]
min_transmission = 30
min_length = 25
"""
STEPS = [(65 + k % 8, 174 + k // 8) for k in range(2, 26)]  # of the second pose
# From the pointer's event to the new linkage in the document, which the next frame shows.
STOPWATCH = """() => {
    let start;
    canvas.addEventListener("pointermove", (event) => (start = event.timeStamp), true);
    window.redrawn = () => new Promise((resolve) => {
        const stop = () => resolve(performance.now() - start);
        new MutationObserver(stop).observe(machine, { childList: true });
    });
}"""


def synthesis(text, place):
    """The public function alone, with the same targets and limits."""
    job = tomllib.loads(text)
    task = {key: value for key, value in job["task"].items() if key != "kind"}
    task["poses"][1][:2] = place
    limits = ms.Limits(**job["limits"], mount=job.get("build", {}).get("mount"))
    start = time.perf_counter()
    ms.synthesize_motion(**task, limits=limits)
    return 1000 * (time.perf_counter() - start)


def dragged(browser, name, text):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.toml").write_text(text)
        with (
            served(folder, "job.toml") as server,
            designing(browser, server.address, playing=True) as user,
        ):
            user.tab.wait_for_selector("#shade path", state="attached")
            user.tab.uncheck("#snap")
            user.tab.evaluate(STOPWATCH)
            user.drag((65, 175), (72, 175), release=False)
            synthesis(text, STEPS[0])
            time.sleep(1)
            redraws, alone = [], []
            for place in STEPS:  # they take turns, so that a busy spell slows each alike
                pixel = user.pixel(place)
                user.tab.evaluate("() => { window.next = redrawn(); }")
                user.tab.mouse.move(*pixel)
                redraws.append(user.tab.evaluate("next"))
                alone.append(synthesis(text, place))
    yield Row(f"Peer: the synthesis alone, {name}", median(alone), "ms")
    yield Row(
        "From a move of a pose to its linkage, over that",
        median(redraws) / median(alone),
        "times",
        2,
    )


def opening(browser):
    os.environ["PYTHONPROFILEIMPORTTIME"] = "1"
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w+") as log:
        Path(folder, "job.toml").write_text(FLAP)
        start = time.perf_counter()
        with (
            served(folder, "job.toml", errors=log) as server,
            designing(browser, server.address) as user,
        ):
            user.tab.wait_for_selector("#machine .pin", state="attached")
            seconds = time.perf_counter() - start
            user.settled()
        log.seek(0)
        loaded = sum(line.split("|")[-1].strip() in ("cadquery", "OCP") for line in log)
    del os.environ["PYTHONPROFILEIMPORTTIME"]
    yield Row("From the command to a moving linkage", seconds, "s")
    yield Row("Peer: `import cadquery`", process("import cadquery")[0], "s")
    yield Row("Imports of CadQuery, until the parts are shown", loaded, "", 1)


if __name__ == "__main__":
    lid = (Path(__file__).parent.parent / "templates" / "lid.toml").read_text("utf-8")
    with chromium() as running:
        rows = [
            *dragged(running, "three poses", FLAP),
            *dragged(running, "the `lid` template", lid),
        ]
        sys.exit(report([*rows, *opening(running)]))
