"""Work on a second core is done once, and its errors are raised as if it were not."""

import subprocess
import sys

import pytest

# In a process of its own, since one with pytest's threads must not fork.
SCRIPT = """
import os, sys, time
from pathlib import Path
from mechsynth.output.forking import meanwhile

parent = os.getpid()

def note(text):
    with Path("log").open("a") as log:
        log.write(text)

def work():
    {work}
    note("here" if os.getpid() == parent else "there")

with meanwhile(work):
    {block}
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
@pytest.mark.parametrize(
    ("work", "block", "log", "error"),
    [
        ("pass", "pass", "there", ""),
        ("os.getpid() == parent or os.abort()", "pass", "here", ""),
        ("1 / 0", "pass", "", "ZeroDivisionError"),
        ("time.sleep(600)", "[][0]", "", "IndexError"),
    ],
)
def test_meanwhile(tmp_path, work, block, log, error):
    (tmp_path / "log").touch()
    command = [sys.executable, "-c", SCRIPT.format(work=work, block=block)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert (tmp_path / "log").read_text() == log
    assert done.stderr.count("Traceback") == done.returncode == bool(error)
    assert error in done.stderr


STANDBY = """
import os, sys
from functools import partial
from pathlib import Path
from mechsynth.output.forking import meanwhile, standing_by

parent = os.getpid()

def work(text):
    Path("log").write_text(f"{{text}} {{os.getpid() == parent}} {{'colorsys' in sys.modules}}")

with standing_by("{module}") as standby, meanwhile({work}, False, standby):
    pass
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
@pytest.mark.parametrize(
    ("module", "work", "log"),
    [
        ("colorsys", "partial(work, 'sent')", "sent False True"),
        ("no_such_module", "partial(work, 'sent')", "sent True False"),
        ("colorsys", "lambda: work('unpickled')", "unpickled True False"),
    ],
)
def test_a_copy_that_stands_by_has_the_module_or_else_the_work_is_done_here(
    tmp_path, module, work, log
):
    command = [sys.executable, "-c", STANDBY.format(module=module, work=work)]
    subprocess.run(command, cwd=tmp_path, check=True, timeout=60)
    assert (tmp_path / "log").read_text() == log
