"""The manual is true: its examples run, the values that it quotes hold, and its index is whole.

The blocks of a page run in order, in one namespace and an empty folder.

- In a `python` block, a comment that starts with a literal gives the value of the expression before
  it, as in `found.figures["step"]  # 60 degrees`. A comment after `print(...)` is what it prints.
- A `text` block straight after a `python` block is what that prints, or the error that it raises.
- In a `console` block, each `$ mechsynth ...` is run, and the lines below it are what it prints.
- A `toml` block with a `[task]` is solved.
- A table headed "Keyword of `ms.f` | Default" is compared with the signature of that function.

A number must be right to the digits shown. `...` stands for any text, and times are not compared.
"""

import ast
import inspect
import io
import json
import re
import shlex
import tomllib
import webbrowser
from contextlib import ExitStack, redirect_stdout, suppress
from decimal import Decimal
from operator import attrgetter
from pathlib import Path
from types import ModuleType
from unittest.mock import patch

import numpy as np
import pytest

import mechsynth as ms
from mechsynth import cli
from mechsynth.builder import standards
from mechsynth.builder.joints import kinds
from mechsynth.builder.pins import JOINT_STYLES
from mechsynth.catalog.registry import ITEMS
from mechsynth.kinematics import joints

PACKAGE = Path(ms.__file__).resolve().parent
ROOT = PACKAGE.parent
DOCS = ROOT / "docs"
README = ROOT / "README.md"
PAGES = [README, *sorted(DOCS.rglob("*.md"))]

FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"


def read(page):
    return (DOCS / page).read_text(encoding="utf-8")


def each(pages):
    return pytest.mark.parametrize("page", list(pages), ids=lambda p: str(p.relative_to(ROOT)))


def tables(page):
    """Each table of a page as rows of cells, the heading first."""
    for table in re.findall(r"(?:^\|.*\n)+", read(page), re.MULTILINE):
        heading, _, *rows = table.splitlines()
        yield [[cell.strip() for cell in row[1:-1].split("|")] for row in (heading, *rows)]


def rows_under(page, heading):
    """The rows of the one table that has this column, without their backticks."""
    (table,) = [table for table in tables(page) if heading in table[0]]
    return [[cell.replace("`", "") for cell in row] for row in table[1:]]


def agrees(quoted, actual):
    """Whether `actual` reads as `quoted`, once its numbers are rounded to the digits quoted."""
    quoted, actual = (
        " ".join(re.sub(r"\bin [\d.]+ s\b", "in a moment", text).split())
        for text in (quoted, actual)
    )
    wording = [
        f"({NUMBER})".join(map(re.escape, re.split(NUMBER, piece.strip())))
        for piece in quoted.split("...")
    ]
    match = re.fullmatch(".*?".join(wording), actual)
    return bool(match) and all(
        abs(float(shown) - float(value)) <= 0.501 * 10.0 ** Decimal(shown).as_tuple().exponent
        for shown, value in zip(re.findall(NUMBER, quoted), match.groups(), strict=True)
    )


def expect(quoted, actual):
    if not isinstance(actual, str):
        actual = spelt(actual)
    assert agrees(quoted, actual), f"The manual says\n{quoted}\nbut it is\n{actual}"


def spelt(value):
    with np.printoptions(legacy="1.25"):  # 2.0, and not np.float64(2.0)
        return repr(value.tolist() if isinstance(value, np.ndarray) else value)


def leading_literal(comment):
    """The longest start of a comment that is a Python literal, if there is one."""
    for end in range(len(comment), 0, -1):
        with suppress(SyntaxError, ValueError):
            ast.literal_eval(comment[:end])
            return comment[:end].rstrip(", ")
    return None


def run_python(source, page, names):
    """Run a block and compare its comments. Returns what it printed."""
    lines, printed = source.encode().splitlines(), ""
    for node in ast.parse(source).body:
        with redirect_stdout(io.StringIO()) as output:
            if isinstance(node, ast.Expr):
                value = eval(compile(ast.Expression(node.value), str(page), "eval"), names)
            else:
                exec(compile(ast.Module([node], []), str(page), "exec"), names)
        printed += output.getvalue()
        comment = lines[node.end_lineno - 1][node.end_col_offset :].decode().lstrip(" #")
        if comment and isinstance(node, ast.Expr):
            if output.getvalue():
                expect(comment, output.getvalue())
            elif literal := leading_literal(comment):
                expect(literal, spelt(value))
    return printed


def run_console(source):
    for command, quoted in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", source, re.MULTILINE):
        program, *arguments = shlex.split(command)
        assert program == "mechsynth"
        with redirect_stdout(io.StringIO()) as output:
            assert cli.main(arguments) == 0
        expect(quoted, output.getvalue())


def run_page(page):
    text, names = read(page), {"show_object": lambda *_, **__: None}
    for fence in FENCE.finditer(text):
        language, source = fence.groups()
        if language == "console":
            run_console(source)
        elif language == "toml" and "task" in tomllib.loads(source):
            Path("job.toml").write_text(source, encoding="utf-8")
            assert cli.main(["solve", "job.toml"]) == 0
        elif language == "python":
            after = FENCE.match(text, fence.end() + 2)
            quoted = after[2] if after and after[1] == "text" else None
            padding = "\n" * text.count("\n", 0, fence.start(2))  # for the page's line numbers
            try:
                printed = run_python(padding + source, page, names)
            except ms.MechsynthError as error:
                if quoted is None:
                    raise
                printed = f"{type(error).__name__}: {error}"
            if quoted is not None:
                expect(quoted, printed)


def documented_codes():
    """The codes in the troubleshooting page's tables, and the catalog's figures."""
    cells = [row[0] for table in tables("troubleshooting.md") for row in table]
    figures = [table for table in tables("reference/catalog.md") if "Codes" in table[0]]
    cells += [row[1] for table in figures for row in table]
    return set(re.findall(r"`(.+?)`", " ".join(cells)))


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(webbrowser, "open", lambda url: pytest.fail(f"a page opened {url}"))


# Examples


@each(page for page in PAGES if re.search("^```(python|console|toml)", read(page), re.MULTILINE))
@pytest.mark.slow
def test_examples_give_what_the_page_says(page):
    with ExitStack() as restore:  # the recipes add to these tables
        for table in (JOINT_STYLES, joints.KINDS, kinds.KINDS, ITEMS):
            restore.enter_context(patch.dict(table))
        run_page(page)


@pytest.mark.parametrize(
    "blocks",
    [
        "```python\n1 / 3  # 0.34 mm\n```",
        "```python\n1, 'a'  # (1, 'b')\n```",
        "```python\n1 > 2  # True, surely\n```",
        "```python\nprint('two')  # three\n```",
        "```python\npass\n```\n\n```text\nBuildError: No order.\n```",
        "```console\n$ mechsynth new lid\nlid.json: ...\n```",
    ],
)
def test_a_wrong_quotation_is_caught(blocks, tmp_path):
    (tmp_path / "page.md").write_text(blocks)
    with pytest.raises(AssertionError, match="The manual says"):
        run_page(tmp_path / "page.md")


def test_the_tutorial_shows_the_job_that_it_runs():
    (shown,) = [code for kind, code in FENCE.findall(read("tutorial.md")) if kind == "toml"]
    job, _ = ms.new("lid", ".")
    assert {"units": "mm", **tomllib.loads(shown)} == tomllib.loads(job.read_text("utf-8"))


def test_the_mechanism_file_shown_opens():
    blocks = FENCE.findall(read("reference/mechanisms.md"))
    (shown,) = [code for kind, code in blocks if kind == "json"]
    assert ms.travel(ms.Mechanism.from_dict(json.loads(shown))).full_rotation


# Tables


@each(page for page in PAGES if "| Keyword of `ms." in read(page))
def test_defaults_are_those_of_the_signatures(page):
    for heading, *rows in tables(page):
        if match := re.fullmatch(r"Keyword of `ms\.(.+)`", heading[0]):
            parameters = inspect.signature(attrgetter(match[1])(ms)).parameters
            for keyword, quoted, *_ in rows:
                default = parameters[keyword.strip("`")].default
                if quoted.startswith("`"):
                    assert ast.literal_eval(quoted.strip("`")) == default, keyword
                else:  # words describe a default that is worked out, or empty
                    assert repr(default) in ("None", "()", "<factory>"), keyword


def test_the_settings_of_the_processes():
    rows = rows_under("reference/building.md", "Setting")
    for column, process in enumerate((ms.Laser, ms.CNC, ms.FDM), 1):
        quoted = {row[0]: row[column] for row in rows if row[column]}
        defaults = {k: p.default for k, p in inspect.signature(process).parameters.items()}
        assert quoted == {k: str(v).removesuffix(".0") for k, v in defaults.items() if v}


def test_the_peaks_of_the_cam_laws():
    for law, speed, acceleration in rows_under("reference/mechanisms.md", "Law"):
        cam = ms.catalog.design("cam", stroke=20, timing=(120, 60, 120, 60), law=law).best
        motion = ms.simulate(cam, np.linspace(0, 120, 6001))
        point = cam.cams[0].at
        expect(speed, np.hypot(*motion.velocity(point, speed=120).T).max() / 20)
        expect(acceleration, np.hypot(*motion.acceleration(point, speed=120).T).max() / 20)


def test_the_transmission_angles_of_the_quick_returns():
    for family, output, _, angles in rows_under("reference/catalog.md", "Time ratio"):
        size = {"swing": 50} if output == "swing" else {"stroke": 100}
        for ratio, angle in zip((1.25, 1.8), re.findall(NUMBER, angles)[:2], strict=True):
            found = ms.synthesize_quick_return(family=family, time_ratio=ratio, **size)
            expect(angle, found.candidates[0].transmission)


def test_the_variants_of_hoeken():
    for variant, deviation, uneven, angle in rows_under("reference/catalog.md", "Speed variation"):
        found = ms.catalog.design("hoeken", variant=variant, stroke=100, arc=180)
        expect(deviation, found.figures["deviation"])
        expect(uneven.rstrip("%"), found.figures["speed-variation"])
        expect(angle, found.candidates[0].transmission)


def test_the_errors_of_two_four_bars():
    tasks = [("log10(x)", (1, 10), 90, 90, 20), ("x", (0, 1), 60, 240, 30)]
    rows = rows_under("reference/functions.md", "Two four-bars")
    for (expression, x, swing_in, swing_out, angle), (*_, quoted) in zip(tasks, rows, strict=True):
        found = ms.synthesize_function(
            expression=expression,
            x=x,
            input_swing=swing_in,
            output_swing=swing_out,
            family="two-four-bars",
            limits=ms.Limits(min_transmission=angle),
        )
        error = ms.synthesis.structural_error(found)
        worst, points = error.worst * error.output_scale, len(error.precision_points)
        expect(quoted, f"Misses by {worst} degrees ({points} points)")


def test_the_counts_of_chains_and_schemes():
    for mobility, *columns in rows_under("reference/topology.md", "Inversions"):
        for links, *counts in zip(*(json.loads(f"[{cell}]") for cell in columns), strict=True):
            if links <= 10:  # twelve links take too long for this test
                chains = ms.topology.chains(links, int(mobility))
                assert [len(chains), sum(len(chain.inversions) for chain in chains)] == counts
    for name, _, four, six, _ in rows_under("reference/topology.md", "Rules"):
        counts = [len(ms.topology.associated(name.strip('"'), links)) for links in (4, 6)]
        assert counts == [int(four), int(six)]


def test_the_sizes_of_the_hardware():
    for name, *_, sizes in rows_under("reference/hardware.md", "Sizes"):
        table = getattr(standards, name)
        if re.fullmatch(r"[\d., ]+", sizes):
            assert sorted(table) == json.loads(f"[{sizes}]"), name
        elif name == "INCH_THREADS":
            assert ", ".join(table.values()) == sizes


@pytest.mark.parametrize("column", ["Sizes", "Compared with"])
def test_every_table_of_hardware_is_listed_with_its_source(column):
    rows = rows_under("reference/hardware.md", column)
    listed = [name for row in rows for name in row[0].split(", ")]
    public = [name for name in vars(standards) if name.isupper() and name[0] != "_"]
    assert sorted(listed) == sorted(public)


# The index


def is_text(node):
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def test_every_finding_code_is_explained():
    """A code is a literal given to `Finding`, or to anything else whose first field is `code`."""
    modules = [list(ast.walk(ast.parse(f.read_bytes()))) for f in PACKAGE.rglob("*.py")]
    makers = {"Finding"}
    for node in (node for nodes in modules for node in nodes):
        if isinstance(node, ast.FunctionDef):
            fields = [argument.arg for argument in node.args.args]
        elif isinstance(node, ast.ClassDef):
            fields = [ast.unparse(f.target) for f in node.body if isinstance(f, ast.AnnAssign)]
        else:
            continue
        if fields[:1] == ["code"]:
            makers.add(node.name)

    codes, possible, words = set(), set(), set()
    for nodes in modules:
        calls = [n for n in nodes if isinstance(n, ast.Call) and ast.unparse(n.func) in makers]
        given = [(call.args or [k.value for k in call.keywords])[0] for call in calls]
        literals = {node.value for node in nodes if is_text(node)}
        codes |= {node.value for node in given if is_text(node)}
        words |= literals
        if not all(map(is_text, given)):  # the code is in a variable, so any such word may be it
            possible |= {word for word in literals if re.fullmatch(r"[a-z]+(-[a-z]+)+", word)}

    assert {"clearance", "pin-shear", "time-ratio"} <= codes, "the search has lost its way"
    assert codes - documented_codes() == set(), "add these to docs/troubleshooting.md"
    manual = "".join(map(read, PAGES))
    assert {word for word in possible if f"`{word}`" not in manual} == set()
    assert documented_codes() - words == set(), "these codes are no longer given"


def test_the_api_page_lists_each_public_name_once():
    public = []
    for name in ms.__all__:
        member = getattr(ms, name)
        if isinstance(member, ModuleType) and not callable(member):
            own = [n for n in member.__all__ if getattr(member, n) is not getattr(ms, n, None)]
            public += [f"{name}.{n}" for n in own]
        else:
            public.append(name)
    listed = re.findall(r"`ms\.([\w.]+)`", read("reference/api.md"))
    assert sorted(set(public) - set(listed)) == [], "add these to docs/reference/api.md"
    assert sorted(listed) == sorted(public)


def links(page):
    """The file and the anchor of each link that stays inside the project."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", FENCE.sub("", read(page)))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


@each(PAGES)
def test_links_find_their_files_and_headings(page):
    assert [str(target) for target, _ in links(page) if not target.exists()] == []
    for target, anchor in links(page):
        if anchor:
            headings = re.findall(r"^#+ (.+)", FENCE.sub("", read(target)).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], target


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    assert set(PAGES[1:]) - {target for target, _ in links(README)} == set()
    assert set(DOCS.glob("images/*")) - {t for page in PAGES for t, _ in links(page)} == set()
