"""The design page in real Chromium, worked with the mouse."""

import json
import re
import tomllib

import numpy as np
import pytest
import shapely
from browser import chromium
from design_server import designing, served
from PIL import Image

import mechsynth as ms

pytestmark = pytest.mark.slow

FLAP = """# A flap.
name = "flap"

[task]
kind = "motion"
poses = [
    [100, 120, 0],  # shut
    [65, 175, 25],  # on its way
    [-15, 150, 80], # open
]

# What it must keep to.
[limits]
min_transmission = 30  # or it binds
min_length = 25
"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def empty(browser, tmp_path):
    with served(tmp_path) as server, designing(browser, server.address) as user:
        yield user


@pytest.fixture
def flap(browser, tmp_path):
    (tmp_path / "flap.toml").write_text(FLAP)
    with served(tmp_path, "flap.toml") as server, designing(browser, server.address) as user:
        user.server = server
        user.tab.wait_for_selector(".candidate")
        assert user.settled().startswith("Built")
        yield user


def job(path):
    return tomllib.loads(path.read_text())


def test_three_poses_and_a_mount_make_the_mechanism_that_is_shown(empty, tmp_path):
    poses = [[100, 120, 0], [60, 170, 25], [-10, 150, 80]]
    empty.card("Move a body through poses")
    for pose in poses:
        empty.pose(*pose)
    empty.press("Mount")
    empty.drag((0, 0), (240, 120))
    assert empty.settled().startswith("Built")
    best = empty.pins()
    empty.tab.locator(".candidate").nth(1).click()
    assert empty.settled().startswith("Built")
    shown = empty.pins()
    assert shown != best and empty.tab.locator("#stack rect").count() > 20

    empty.press("Make")
    empty.tab.wait_for_selector("dialog h2")
    assert empty.tab.inner_text("dialog h2") == "Made"
    saved = job(tmp_path / "design.toml")
    assert saved["task"]["poses"] == poses and saved["build"]["mount"] == [[0, 0], [240, 120]]
    made = json.loads((tmp_path / "design-out" / "mechanism.json").read_text())
    assert np.array(sorted(made["points"].values())) == pytest.approx(np.array(shown), abs=1e-9)
    with empty.tab.context.expect_page() as report:
        empty.tab.get_by_role("link", name="the report").click()
    assert "Transmission angle" in report.value.inner_text("body")


def test_a_freehand_loop_gets_a_linkage_that_draws_it(empty, tmp_path):
    turn = np.linspace(0, 2.04 * np.pi, 60)
    loop = np.c_[130 + 70 * np.cos(turn), 90 + 35 * np.sin(turn) + 12 * np.cos(2 * turn)]
    empty.card("Follow a path")
    empty.drag(*loop, steps=1)
    empty.tab.wait_for_selector("#status:has-text('best so far')")
    assert empty.tab.locator("#machine .trace").count() == 1
    empty.save()
    saved = job(tmp_path / "design.toml")
    assert saved["task"]["closed"] is True
    mechanism = ms.Mechanism.from_dict(saved["chosen"]["mechanism"])
    traced = shapely.LineString(ms.simulate(mechanism).position("P"))
    assert ms.travel(mechanism).full_rotation
    assert shapely.hausdorff_distance(traced, shapely.LineString(loop), densify=0.2) < 3


def test_a_saved_job_keeps_its_comments_and_reopens_unchanged(flap, tmp_path):
    flap.drag((65, 175), (70, 180))
    flap.settled()
    flap.tab.locator(".candidate").nth(2).click()
    flap.save()
    path, shown = tmp_path / "flap.toml", flap.pins()
    text = path.read_text()
    assert text.startswith(FLAP.replace("65, 175", "70, 180")) and "[chosen]" in text

    flap.tab.reload()
    flap.tab.wait_for_selector(".candidate")
    flap.save()
    assert flap.pins() == shown and path.read_text() == text
    assert flap.tab.get_attribute(".candidate[aria-pressed=true]", "data-rank") == "2"


def test_the_linkage_follows_a_drag_and_undo_takes_the_whole_drag_back(flap):
    before = flap.pins()
    flap.press("Play")
    flap.drag((100, 120), (110, 110), (120, 100), release=False)
    flap.tab.wait_for_selector('#machine .tracer[d="M120 100h0"]', state="attached")
    drives = set()
    while len(drives) < 3:  # it keeps moving
        drives.add(flap.tab.inner_text("#drive"))
    flap.tab.mouse.up()
    flap.settled()
    after = flap.pins()
    for key, pins in (("Control+z", before), ("Control+y", after)):
        flap.tab.keyboard.press(key)
        flap.settled()
        assert flap.pins() == pins
    assert before != after


def test_a_pivot_dragged_into_the_shade_is_fixed_there(flap, tmp_path):
    shade = flap.tab.wait_for_selector("#shade path", state="attached").get_attribute("d")
    places = np.array(re.findall(r"M(\S+) (\S+?)h0", shade), float)
    wanted = places[np.hypot(*(places - np.median(places, axis=0)).T).argmin()]
    handle = flap.tab.locator('[data-label="O2"] .handle').bounding_box()
    flap.tab.uncheck("#snap")
    flap.tab.mouse.move(handle["x"] + handle["width"] / 2, handle["y"] + handle["height"] / 2)
    flap.tab.mouse.down()
    flap.tab.mouse.move(*flap.pixel(wanted), steps=4)
    flap.tab.mouse.up()
    flap.save()
    fixed, free = job(tmp_path / "flap.toml")["task"]["fixed_pivots"]
    assert fixed == pytest.approx(wanted, abs=0.6) and free == []
    assert np.hypot(*(np.array(flap.pins()) - fixed).T).min() < 1e-6
    assert "exact" in flap.tab.locator(".candidate").first.inner_text()


def test_what_is_in_the_way_is_marked_and_can_be_eased(flap):
    flap.type("Longest link, mm", 90)
    flap.type("Least transmission, °", 85)
    flap.tab.wait_for_selector("#trouble :text('In the way: the least transmission angle (85)')")
    flap.tab.wait_for_selector(".field.blamed")
    flap.tab.get_by_role("button", name=re.compile("Lower it to")).click()
    flap.settled()
    assert "exact" in flap.tab.locator(".candidate").first.inner_text()

    flap.press("Body")
    flap.drag((60, 120), (160, 130))
    flap.press("Obstacle")
    flap.drag((60, 160), (90, 200))
    flap.settled()
    marked = flap.tab.locator("#overlay .blamed[data-label]").evaluate_all(
        "all => all.map(item => item.dataset.label)"
    )
    assert {"pose 2", "obstacle 1"} <= set(marked) and "pose 1" not in marked


def test_tab_goes_through_the_poses_in_order(flap, tmp_path):
    flap.tab.get_by_role("textbox", name="pose 2 angle").fill("30")
    for _ in range(2):  # past the button that deletes it
        flap.tab.keyboard.press("Tab")
        flap.settled()
    for typed, key in (("-10", "Tab"), ("140", "Enter")):
        flap.tab.keyboard.type(typed)
        flap.tab.keyboard.press(key)
    flap.tab.get_by_title("Delete pose 1").dblclick()
    flap.save()
    assert job(tmp_path / "flap.toml")["task"]["poses"] == [[65, 175, 30], [-10, 140, 80]]


def test_what_cannot_be_read_is_kept_and_stops_a_save(flap, tmp_path):
    flap.type("Longest link, mm", "9 cm")
    flap.type("Shortest link, mm", "26 1/2")
    flap.settled()
    flap.press("Save")
    flap.tab.wait_for_selector("#toast:has-text('Longest link')")
    assert flap.tab.input_value("input:invalid") == "9 cm"
    flap.type("Longest link, mm", 90)

    flap.tab.get_by_role("tab", name="Job").click()
    flap.tab.wait_for_function("() => text.value.includes('max_length')")
    text = flap.tab.input_value("#text")
    flap.tab.fill("#text", f"# Mine.\n{text}oops")
    flap.press("mechsynth")
    flap.tab.wait_for_selector("#text-error:has-text('not valid TOML')")
    assert flap.tab.evaluate("stage.inert") and (tmp_path / "flap.toml").read_text() == FLAP
    flap.tab.fill("#text", f"# Mine.\n{text}")
    flap.tab.wait_for_function("() => !stage.inert")
    flap.save()
    expected = "# Mine.\n" + FLAP.replace("= 25\n", "= 26.5\nmax_length = 90\n")
    assert (tmp_path / "flap.toml").read_text().startswith(expected)


def test_an_edit_made_elsewhere_is_never_overwritten(flap, tmp_path):
    flap.type("pose 3 angle", 70)
    flap.settled()
    theirs = FLAP.replace("# A flap.", "# Theirs.").replace("80]", "75]")
    (tmp_path / "flap.toml").write_text(theirs)
    flap.press("Save")
    flap.press("Load that file")
    flap.tab.wait_for_selector('#saved:text-is("saved")')
    flap.tab.wait_for_selector('[aria-label="pose 3 angle"][value="75"]')
    flap.press("Undo")
    flap.tab.wait_for_selector('[aria-label="pose 3 angle"][value="70"]')
    assert (tmp_path / "flap.toml").read_text() == theirs


def test_work_outlives_the_server(flap, tmp_path):
    flap.server.kill()
    flap.server.wait()
    flap.tab.wait_for_selector("#offline:has-text('The server has stopped')")
    flap.type("pose 1 x", 105)
    with flap.tab.expect_download() as download:
        flap.press("Download the job")
    text = download.value.path().read_text()
    assert tomllib.loads(text)["task"]["poses"][0] == [105, 120, 0] and "or it binds" in text

    with served(tmp_path, "flap.toml") as again:
        flap.tab.on("dialog", lambda leaving: leaving.accept())
        flap.tab.goto(again.address)
        flap.press("Restore them")
        flap.tab.wait_for_selector('[aria-label="pose 1 x"][value="105"]')
        flap.save()
    assert (tmp_path / "flap.toml").read_text().startswith(FLAP.replace("[100,", "[105,"))


def test_a_slider_crank_is_drawn_and_its_curve_follows_a_pin(empty, tmp_path):
    empty.card("Draw a linkage")
    empty.drag((0, 0), (0, 30))
    empty.drag((0, 30), (120, 0))
    empty.press("Fix")
    empty.click((0, 0))
    empty.press("Slider")
    empty.drag((120, 0), (160, 0))
    empty.press("Pin")
    empty.drag((60, 15), (60, 60))
    empty.settled()
    curve = empty.tab.get_attribute("#machine .trace", "d")
    empty.press("Select")
    empty.drag((0, 30), (0, 40))
    empty.click((0, 20))
    empty.type("Length", 35)
    empty.tab.wait_for_selector('[aria-label="Length"][value="35"]')
    empty.save()
    assert empty.tab.get_attribute("#machine .trace", "d") != curve
    mechanism = ms.JobFile(tmp_path / "design.toml").solve().best
    assert np.ptp(ms.simulate(mechanism).position("C")[:, 0]) == pytest.approx(70, abs=0.01)
    assert mechanism.output_point == "D" and mechanism.points["C"][1] == 0


def test_a_slider_sizes_an_item_and_its_script_builds_it(empty, tmp_path):
    empty.card("scotch-yoke")
    empty.tab.get_by_role("slider", name="stroke slider").fill("90")
    empty.save()
    assert job(tmp_path / "scotch-yoke.toml")["task"]["stroke"] == 90
    empty.press("Copy as Python")
    names = {}
    exec(empty.tab.inner_text("dialog pre").replace("ms.show(machine)", ""), names)
    mechanism = names["machine"].mechanism
    slid = ms.simulate(mechanism).position(mechanism.output_point)
    assert np.ptp(slid, axis=0).max() == pytest.approx(90, abs=0.01)


def test_a_template_opens_and_a_finding_points_to_its_place(empty, tmp_path):
    sizes = "all => all.map(image => image.decode().then(() => image.naturalWidth))"
    empty.tab.wait_for_selector(".card img")
    widths = empty.tab.locator(".card img").evaluate_all(f"all => Promise.all(({sizes})(all))")
    assert len(widths) == len(ms.list_templates()) and min(widths) > 50
    empty.card("lid")
    empty.settled()
    empty.tab.get_by_role("tab", name="Parts").click()
    empty.tab.locator("summary").click()
    finding = empty.tab.locator(".finding", has_text="rocker meets")
    drive = re.search(r"at drive ([\d.]+\d)", finding.inner_text())[1]
    finding.click()
    assert empty.tab.inner_text("#drive") == f"{drive}°"
    assert empty.tab.locator("#machine .pointed").count() > 0
    assert empty.tab.locator("#stack .pointed").count() > 0


def test_a_photograph_is_scaled_by_two_points_and_a_drawing_gives_a_mount(flap, tmp_path):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    Image.new("RGB", (400, 200), "tan").save(elsewhere / "box.png")
    flap.tab.set_input_files("#picker", elsewhere / "box.png")
    image = flap.tab.wait_for_selector("#backdrop image", state="attached").bounding_box()
    for share in (0.25, 0.75):
        flap.tab.mouse.click(image["x"] + share * image["width"], image["y"] + 20)
    flap.tab.fill("dialog input", "300")
    flap.press("OK")
    flap.tab.wait_for_selector("#tools [aria-pressed=true]:text('Select')")
    flap.save()
    assert job(tmp_path / "flap.toml")["backdrop"]["width"] == pytest.approx(600, rel=0.01)
    assert (tmp_path / "box.png").read_bytes() == (elsewhere / "box.png").read_bytes()

    (elsewhere / "wall.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="240mm" height="100mm"'
        ' viewBox="0 0 240 100"><rect width="240" height="100" fill="none" stroke="black"/></svg>'
    )
    flap.tab.set_input_files("#picker", elsewhere / "wall.svg")
    flap.tab.wait_for_selector("#overlay .curve .line", state="attached")
    flap.click((200, 0))
    flap.press("Use as the mount")
    flap.save()
    mount = job(tmp_path / "flap.toml")["build"]["mount"]
    assert sorted(mount) == [[0, 0], [0, 100], [240, 0], [240, 100]]


def test_names_stay_text_and_a_dropped_mechanism_can_be_edited(empty, tmp_path):
    evil = "<img src=x onerror=alert(1)>"
    points = {"O": (0, 0), "A": (0, 40), evil: (100, 80), "Q": (100, 0)}
    links = {
        "frame": ["O", "Q"],
        f"{evil}!": ["O", "A"],
        "b": ["A", evil],
        "__proto__": [evil, "Q"],
    }
    (elsewhere := tmp_path / "elsewhere").mkdir()
    ms.Mechanism(points, links, "frame", f"{evil}!", name=evil).save(elsewhere / "odd.json")
    empty.tab.wait_for_selector(".card")
    empty.tab.set_input_files("#picker", elsewhere / "odd.json")
    empty.tab.wait_for_selector(".candidate")
    empty.press("Edit this linkage")
    empty.click(points[evil])
    empty.tab.wait_for_selector("#design h3:has-text('Pin <img')")
    empty.tab.get_by_role("tab", name="Parts").click()
    empty.save()
    assert empty.tab.locator("#editor img").count() == 0
    assert job(tmp_path / "odd.toml")["task"]["links"] == links
