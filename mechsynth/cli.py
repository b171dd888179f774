"""The `mechsynth` command."""

import argparse
import atexit
import errno
import gc
import io
import json
import os
import sys
import textwrap
import time
from collections.abc import Iterable, Sequence
from contextlib import nullcontext, redirect_stderr, redirect_stdout, suppress
from dataclasses import asdict, fields
from importlib.metadata import version
from pathlib import Path
from typing import Any

from . import _design
from .builder import distinct_parts
from .builder.hardware.kits import usual_kit
from .catalog import items
from .jobs.job import read_job
from .jobs.report import report
from .jobs.run import make, solve
from .jobs.templates import list_templates, new
from .jobs.units import quoting_millimetres
from .model import DesignError, Finding, InputError, MechsynthError
from .model.fourbar import as_four_bar
from .output import chain_atlas
from .output.exporting import OUTPUTS, SOLID, outputs, write_folder
from .output.forking import standing_by
from .output.order import Order
from .output.physics.trying import try_out
from .tasks.result import Candidate
from .topology import chains

# The checks that are printed even if they pass.
ALWAYS_SAID = ("clearance", "effort", "footing", "mount", "return-force", "stops")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 if done, 1 if there is no answer, 2 if the input is wrong."""
    if argv is None:
        tune_collector()  # the process is ours
    with redirect_stdout(_Stream(sys.stdout)) as output, redirect_stderr(_Stream(sys.stderr)):
        try:
            arguments = _parser().parse_args(argv)
            arguments.own_process = argv is None
            arguments.run(arguments)
        except MechsynthError as error:
            return _fail(str(error), 2 if isinstance(error, InputError) else 1)
        except OSError as error:
            return _fail(f"The system refused: {error}. Check the disk and the permissions.", 2)
        except MemoryError:
            return _fail("Out of memory. Ask for fewer points, links or turns, or free some.", 1)
        except KeyboardInterrupt:
            return 130
        except SystemExit:  # from --help and --version too
            if not output.error:
                raise
        # A reader that has seen enough, as `head` does, is no fault. Windows calls that EINVAL.
        if output.error and output.error.errno not in (errno.EPIPE, errno.EINVAL):
            return _fail(f"Cannot write the output: {output.error.strerror}. Send it elsewhere.", 2)
    return 0


def tune_collector() -> None:
    """Make the garbage collector run seldom, and not at exit.

    It would spend a second or two going over the objects of CadQuery and ezdxf, and find nothing
    to free. An ordinary `make` leaves fewer objects than the threshold.
    """
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)


def _fail(message: str, status: int) -> int:
    print(f"mechsynth: {message}", file=sys.stderr)
    return status


class _Stream:
    """A standard stream that notes its failure as `error`, so that the command runs to its end."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream or io.StringIO()  # it is None if the shell closed it
        self.error: OSError | None = None
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError as error:
            self.error = self.error or error
            # Python would try what is left in the buffer again at exit, and complain.
            with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mechsynth",
        description="From the motion you need to parts that assemble and run.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=version("mechsynth"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: Any, text: str, as_json: bool = True) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        sub.set_defaults(run=run)
        if as_json:
            sub.add_argument("--json", action="store_true", help="print JSON and nothing else")
        return sub

    sub = command("design", _serve, "draw and drag a design in the browser", as_json=False)
    sub.add_argument("job", nargs="?", metavar="JOB", help="leave it out to start from a template")
    sub.add_argument("--no-browser", action="store_true", help="only print the address")
    sub = command("make", _make, "synthesize, build, check, and write the files", as_json=False)
    sub.add_argument("job", metavar="JOB", help="a job file, or a mechanism file")
    sub.add_argument("-o", "--output", default="out", metavar="OUT", help="the folder to write")
    sub.add_argument("--force", action="store_true", help="write it even if a check fails")
    sub.add_argument("--only", metavar="A,B", help=f"refresh only these: {', '.join(OUTPUTS)}")
    sub = command("try", _try, "build, and run the machine in the MuJoCo physics engine")
    sub.add_argument("job", metavar="JOB", help="a job file, or a mechanism file")
    sub = command("solve", _solve, "synthesize only, and print the ranked candidates")
    sub.add_argument("job", metavar="JOB", help="a job file")
    sub = command("analyze", _analyze, "report on a mechanism: how it moves, and how well")
    sub.add_argument("file", metavar="FILE", help="a mechanism file, or a job file")
    command("catalog", _catalog, "list the ready mechanisms, with their parameters")
    sub = command("new", _new, "copy a job and an editor script to start from", as_json=False)
    sub.add_argument("template", nargs="?", metavar="TEMPLATE", help="leave it out to list them")
    sub.add_argument("folder", nargs="?", default=".", metavar="DIR", help="by default, this one")
    sub = command("chains", _chains, "list every distinct pin-jointed chain")
    sub.add_argument("--links", type=int, required=True, metavar="N", help="the number of links")
    sub.add_argument("--dof", type=int, default=1, metavar="F", help="the mobility; 1 by default")
    sub.add_argument("--atlas", metavar="FILE", help="draw them too, as .svg or .pdf")
    return parser


def _serve(arguments: argparse.Namespace) -> None:
    _design(arguments.job, not arguments.no_browser)


def _make(arguments: argparse.Namespace) -> None:
    job = read_job(arguments.job)
    options = dict(job.export)
    only = options.pop("only", None)
    if arguments.only is not None:
        only = outputs([name.strip() for name in arguments.only.split(",")])
    solid = arguments.own_process and not set(SOLID).isdisjoint(outputs(only))
    with standing_by("cadquery") if solid else nullcontext() as standby:
        with quoting_millimetres(job.units):
            machine, candidate, found = make(job)
        order = Order(machine, found, route=job.route, fork=arguments.own_process, **options)
        stale = write_folder(order, arguments.output, only, arguments.force, job.sources, standby)
    parts = distinct_parts(machine)
    made = sum(machine.parts[name] for name in order.stems)
    bought = sum(n for name, n in machine.parts.items() if parts[name].source == "bought")
    print(f"{machine.mechanism.name} ({found.method}): {_describe(candidate)}")
    kit = machine.settings["kit"] or usual_kit(machine.process)
    print(f"{made} parts to make ({machine.process.name}) and {bought} to buy, in the {kit} kit")
    figures = [f for f in found.findings if f.code != "transmission"]
    checks = [f for f in machine.findings if f.severity != "pass" or f.code in ALWAYS_SAID]
    _print_findings(dict.fromkeys([*figures, *checks, *stale]))
    print(f"Written to {Path(arguments.output)}")


def _try(arguments: argparse.Namespace) -> None:
    job = read_job(arguments.job)
    with quoting_millimetres(job.units):
        machine = make(job).machine
    tried = try_out(machine, route=job.route, block=job.block)
    # A machine that is too weak for its loads still runs in the engine, whose parts are rigid.
    findings = [*(f for f in machine.findings if f.severity == "fail"), *tried.findings]
    failures = [finding for finding in findings if finding.severity == "fail"]
    if arguments.json:
        print(json.dumps({"ok": not failures, "findings": [asdict(f) for f in findings]}))
    else:
        print(f"{job.name}, in MuJoCo:")
        _print_findings(findings)
    if failures:
        raise DesignError(f"It does not do its job. {failures[0].message} {failures[0].remedy}")


def _solve(arguments: argparse.Namespace) -> None:
    job = read_job(arguments.job)
    start = time.perf_counter()
    with quoting_millimetres(job.units):
        found = solve(job)
    seconds = time.perf_counter() - start
    if arguments.json:
        candidates = [
            {f.name: getattr(c, f.name) for f in fields(Candidate)}
            | {"mechanism": c.mechanism.to_dict()}
            for c in found.candidates
        ]
        findings = [asdict(finding) for finding in found.findings]
        answer = {"method": found.method, "candidates": candidates, "findings": findings}
        print(json.dumps({"seconds": seconds, **answer, "figures": found.figures}))
        return
    print(f"{job.name} ({found.method}), in {seconds:.2f} s")
    for rank, candidate in enumerate(found.candidates, 1):
        print(f"{rank}. {_describe(candidate)}")
    _print_findings(f for f in found.findings if f.severity != "pass" or f.code != "transmission")


def _analyze(arguments: argparse.Namespace) -> None:
    job = read_job(arguments.file)
    with quoting_millimetres(job.units):
        analysis = report(job)
    print(json.dumps(analysis.to_dict()) if arguments.json else analysis)


def _catalog(arguments: argparse.Namespace) -> None:
    if arguments.json:
        print(json.dumps(items()))
        return
    for entry in items():
        given = entry["parameters"].items()
        keys = ", ".join(k if v is None else f"{k} = {json.dumps(v)}" for k, v in given)
        print(f"{entry['item']}: {entry['about']}")
        print(textwrap.fill(keys, 100, initial_indent="    ", subsequent_indent="    "))


def _new(arguments: argparse.Namespace) -> None:
    if arguments.template is None:
        for name, about in list_templates().items():
            print(f"{name:20}{about}")
        return
    job, script = new(arguments.template, arguments.folder)
    print(f"{job}: the job, for `mechsynth make`")
    print(f"{script}: the same machine, as a script for CQ-editor or Python")


def _chains(arguments: argparse.Namespace) -> None:
    found = chains(arguments.links, arguments.dof)
    if arguments.atlas is not None:
        chain_atlas(found, arguments.atlas)
    inversions = sum(len(chain.inversions) for chain in found)
    if arguments.json:
        listed = {"chains": [chain.joints for chain in found], "inversions": inversions}
        print(json.dumps(listed | {"franke": [chain.franke for chain in found]}))
        return
    for number, chain in enumerate(found):
        named = "" if chain.name == chain.franke else f" ({chain.name})"
        print(f"{number}. {chain.franke}{named}; inversions: {len(chain.inversions)}")
    print(f"Chains: {len(found)}. Inversions: {inversions}.")


def _describe(candidate: Candidate) -> str:
    mechanism = candidate.mechanism
    shape = f"{len(mechanism.links)} links"
    if view := as_four_bar(mechanism):
        shape = ", ".join(f"{k} {n:.5g}" for k, n in zip(view.links, view.lengths, strict=True))
    turning = "; turns fully" if candidate.full_rotation else ""
    misses = [(candidate.error, "mm"), (candidate.angle_error, "degrees")]
    missed = "".join(f"; misses by {miss:.3g} {unit}" for miss, unit in misses if miss > 1e-8)
    if candidate.stray is not None:
        missed += f"; strays {candidate.stray:.3g} mm"
    if candidate.wander is not None:
        unit = "mm" if candidate.stray is not None or mechanism.sliders else "degrees"
        missed += f"; wanders {candidate.wander:.2g} {unit}"
    return f"{shape}; transmission {candidate.transmission:.1f} degrees{turning}{missed}"


def _print_findings(findings: Iterable[Finding]) -> None:
    for finding in findings:
        print(f"  {finding}")
