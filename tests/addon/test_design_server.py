"""The design page's server, on a port of its own: its guards, and what it answers."""

import asyncio
import http.client
import json
import math
import socket
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import aiohttp
import pytest
from design_server import served
from fitted_tasks import figure

import mechsynth as ms
from mechsynth import cli
from mechsynth.addon.design.hindrances import hindrances
from mechsynth.addon.design.lengths import with_length
from mechsynth.addon.design.routes import PAGE
from mechsynth.addon.design.serving import _listening

POSES = [[100, 120, 0], [65, 175, 25], [-15, 150, 80]]
FLAP = {"task": {"kind": "motion", "poses": POSES}, "limits": {"min_length": 25}}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    above = tmp_path_factory.mktemp("above")
    (folder := above / "job").mkdir()
    for name in ("secret.toml", "secret.png", "secret.csv"):
        (above / name).write_text('name = "secret"\n')
        (folder / f"link{Path(name).suffix}").symlink_to(above / name)
    with served(folder) as running:
        parts = urlsplit(running.address)
        running.host, running.root, running.folder = parts.netloc, parts.path, folder
        yield running


def ask(server, path, body=None, root=None, **headers):
    """The status and the content. A header that is None is left out."""
    usual = {"Host": server.host, "Origin": None if body is None else f"http://{server.host}"}
    headers = {name: value for name, value in (usual | headers).items() if value is not None}
    content = json.dumps(body) if isinstance(body, dict) else body
    connection = http.client.HTTPConnection(server.host)
    method = "GET" if body is None else "POST"
    connection.request(method, (root or server.root) + path, content, headers)
    response = connection.getresponse()
    server.headers = response.headers
    return response.status, response.read().decode(errors="replace")


def talk(server, conversation):
    async def run():
        async with (
            aiohttp.ClientSession() as session,
            session.ws_connect(f"{server.address}socket", origin=f"http://{server.host}") as page,
        ):
            return await asyncio.wait_for(conversation(page), 120)

    return asyncio.run(run())


async def until(page, kind, number):
    heard = []
    while not heard or (heard[-1]["type"], heard[-1]["id"]) != (kind, number):
        heard.append(await page.receive_json())
    return heard


def answers(server, table, **more):
    async def conversation(page):
        await page.send_json({"id": 1, "name": "a.toml", "table": table, **more})
        return await until(page, "done", 1)

    return talk(server, conversation)


def test_it_listens_on_the_loopback_alone_and_a_second_gets_another_port(tmp_path):
    with _listening(tmp_path) as first, _listening(tmp_path) as second:
        assert first.family == second.family == socket.AF_INET
        (host, port), (other_host, other_port) = first.getsockname(), second.getsockname()
    assert host == other_host == "127.0.0.1" and port != other_port


def test_the_page_is_served_and_may_load_nothing_from_elsewhere(server):
    assert ask(server, "") == (200, (PAGE / "index.html").read_text("utf-8"))
    assert "default-src 'self'" in server.headers["Content-Security-Policy"]
    assert ask(server, "main.js")[0] == 200
    assert server.headers["Content-Type"].startswith("text/javascript")


@pytest.mark.parametrize("body", [None, {}], ids=["GET", "POST"])
def test_a_wrong_token_host_or_origin_is_refused(server, body):
    path = "" if body is None else "start"
    port = server.host.partition(":")[2]
    assert ask(server, path, body)[0] == 200
    for root in ("/", "/x/", server.root[:-2] + "/", server.root[:-1] + "x/", "/%C3%A9/"):
        assert ask(server, path, body, root)[0] == 403
    for host in ("mechsynth.invalid", f"mechsynth.invalid:{port}", "127.0.0.1"):
        assert ask(server, path, body, Host=host)[0] == 403
    for origin in ("http://mechsynth.invalid", "null", f"http://{server.host}0"):
        assert ask(server, path, body, Origin=origin)[0] == 403


def test_a_request_that_acts_must_give_its_origin(server):
    upgrade = {"Upgrade": "websocket", "Connection": "Upgrade"}
    assert ask(server, "start", {}, Origin=None)[0] == 403
    assert ask(server, "socket", **upgrade)[0] == 403
    assert ask(server, "socket", Origin="http://mechsynth.invalid", **upgrade)[0] == 403


def test_a_request_that_is_too_large_is_refused(server):
    status, said = ask(server, "drop?name=big.png", b"0" * 20_000_001)
    assert status == 413 and "20 MB" in said and not (server.folder / "big.png").exists()

    async def conversation(page):
        with suppress(ConnectionError):  # it may be cut off while it sends
            await page.send_str(" " * 4_000_001)
        return await page.receive()

    assert talk(server, conversation).type.name in ("CLOSE", "CLOSED", "ERROR")


@pytest.mark.parametrize("name", ["../secret", "..\\secret", "link", "{above}/secret"])
def test_nothing_outside_the_folder_is_read_or_written(server, name):
    above = server.folder.parent
    name = name.format(above=above)
    save = {"name": f"{name}.toml", "text": "", "table": {"name": "mine"}, "version": None}
    for status, said in [
        ask(server, "opened", {"name": f"{name}.toml"}),
        ask(server, "save", save),
        ask(server, "make", {"name": f"{name}.toml"}),
        ask(server, f"photograph?name={name}.png"),
    ]:
        assert status == 400 and "lies outside" in said
    assert (above / "secret.toml").read_text() == 'name = "secret"\n'

    table = {"numbers": {"file": f"{name}.csv"}, "task": {"kind": "path", "points": "= file"}}
    assert "lies outside" in answers(server, table)[0]["message"]
    version = ask(server, "save", save | {"name": "reads.toml", "table": table})[1]
    assert "version" in version
    assert "lies outside" in ask(server, "make", {"name": "reads.toml"})[1]
    (server.folder / "reads.toml").unlink()


def test_only_the_pages_own_files_and_pictures_are_served(server):
    (server.folder / "notes.toml").write_text("")
    for path in ("../routes.py", "..%2Froutes.py", "photograph?name=notes.toml", "made/a.toml/x"):
        assert ask(server, path)[0] in (403, 404)


def test_a_dropped_file_overwrites_nothing_and_stays_in_the_folder(server):
    names = [ask(server, "drop?name=../a.png", content)[1] for content in (b"1", b"1", b"2")]
    assert [json.loads(name)["name"] for name in names] == ["_a.png", "_a.png", "_a-2.png"]
    assert (server.folder / "_a.png").read_bytes() == b"1"
    assert ask(server, "drop?name=run.py", b"1")[0] == 400


@pytest.mark.parametrize("body", [b"", b"[1]", b"\xff", {"name": 3}, {"name": "a.toml", "more": 1}])
def test_a_malformed_request_gets_a_message(server, body):
    status, said = ask(server, "opened", body)
    assert status == 400 and "request" in json.loads(said)["error"]


def test_a_step_of_a_drag_gets_the_linkage_alone_and_its_end_gets_all(server):
    assert [a["type"] for a in answers(server, FLAP, dragging=True)] == ["read", "linkage", "done"]
    kinds = [answer["type"] for answer in answers(server, FLAP)]
    assert kinds == ["read", "linkage", "candidates", "built", "pivots", "done"]


@pytest.mark.slow
def test_a_long_search_shows_its_best_and_a_new_edit_cancels_it(server):
    task = {"kind": "path", "points": figure("5")[0].tolist(), "family": "any", "time_budget": 400}
    endless = {"task": task, "limits": {"max_links": 16}}

    async def conversation(page):
        await page.send_json({"id": 1, "name": "a.toml", "table": endless})
        leader = (await until(page, "linkage", 1))[-1]
        await page.send_json({"id": 2, "name": "a.toml", "table": FLAP})
        return leader, await until(page, "done", 2)

    leader, rest = talk(server, conversation)
    assert leader["final"] is False and leader["linkage"]["links"] == 4
    assert "built" in [answer["type"] for answer in rest if answer["id"] == 2]
    assert "done" not in [answer["type"] for answer in rest if answer["id"] == 1]


def test_neither_the_server_nor_a_build_loads_cadquery(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")  # which the worker inherits
    with (tmp_path / "log").open("w") as log, served(tmp_path, errors=log) as running:
        running.host = urlsplit(running.address).netloc
        assert "built" in [answer["type"] for answer in answers(running, FLAP)]
    imported = {line.split("|")[-1].strip() for line in (tmp_path / "log").read_text().splitlines()}
    assert {"aiohttp", "mechsynth.addon.design.answers"} <= imported
    assert not {"cadquery", "OCP"} & imported


def test_a_job_that_cannot_be_opened_is_refused_with_status_2(tmp_path, capsys):
    (tmp_path / "bad.toml").write_text("name = lid\n")
    for path, words in (("bad.toml", "double quotes"), ("no/where.toml", "no folder")):
        assert cli.main(["design", str(tmp_path / path), "--no-browser"]) == 2
        assert words in capsys.readouterr().err


def test_the_demand_that_is_in_the_way_is_the_one_named():
    limits = {"min_length": 20, "max_length": 400, "pivot_region": [[900, 900], [1000, 1000]]}
    job = {"task": FLAP["task"], "limits": limits | {"max_length": 300, "max_ratio": 50}}
    named = {hindrance["keys"][1] for hindrance in hindrances("a.toml", job, None)}
    assert "pivot_region" in named and not {"min_length", "max_ratio"} & named


def test_demands_that_are_each_too_much_are_named_together():
    limits = {"min_length": 1, "max_length": 5, "min_transmission": 90}
    named = list(hindrances("a.toml", {"task": FLAP["task"], "limits": limits}, None))
    assert all(hindrance["together"] for hindrance in named)
    assert {hindrance["keys"][1] for hindrance in named} == {"max_length", "min_transmission"}


def test_a_target_is_named_if_no_limit_is_to_blame():
    """Four poses of a crank-rocker in their order, and one that is out of its turn."""
    motion = ms.simulate(ms.four_bar(100, 40, 110, 80, point=(50, 40)), [0, 40, 200, 80, 120])
    poses = [
        [*at, angle]
        for at, angle in zip(
            motion.position("P").tolist(), motion.angle("coupler").tolist(), strict=True
        )
    ]
    named = [
        own["keys"]
        for own in hindrances("a.toml", {"task": {"kind": "motion", "poses": poses}}, None)
    ]
    assert ("task", "poses", 2) in named


def test_a_typed_length_changes_no_other_length_and_no_fixed_pivot():
    old = ms.four_bar(100, 40, 110, 80, angle=60, point=(50, 40))

    def lengths(points):
        pairs = ("O2", "A"), ("A", "B"), ("B", "O4"), ("A", "P")
        return [math.dist(points[a], points[b]) for a, b in pairs]

    points = with_length(old.to_dict(), "rocker", 100)
    assert lengths(points) == pytest.approx([40, 110, 100, math.hypot(50, 40)], abs=1e-7)
    assert (points["O2"], points["O4"]) == ([0, 0], [100, 0]) and points["B"][1] > 0
    for length, words in ((260, "cannot reach"), (0, "above 0")):
        with pytest.raises(ms.InputError, match=words):
            with_length(old.to_dict(), "rocker", length)


def test_every_template_has_its_picture():
    assert {path.stem for path in PAGE.glob("pictures/*")} == set(ms.list_templates())
