"""The app as people use it, in Chromium. All share one server, so they stay on one pytest worker."""

import csv
import io
import json
import os
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright
from python_calamine import CalamineWorkbook

from tests.app.visitor import Visitor, serving

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("browser")]

FLEET = b"Name;Pmin;Pmax;c0;c1;c2;Owner\nNorth;50;400;300;8;0,004;us\nSouth;50;4OO;200;9;0,006;them\n"
TRIANGLE = Path(__file__).with_name("triangle.m").read_bytes()


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on the path")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="module")
def address(browser, tmp_path_factory):
    log = tmp_path_factory.mktemp("app") / "server.log"
    with log.open("wb") as file, serving(file) as address:
        yield address
    assert "Traceback" not in log.read_text(encoding="utf-8")


@pytest.fixture
def user(browser, address):
    visitor = Visitor(browser, address)
    yield visitor
    faults = visitor.page.get_by_test_id("stException").count()
    visitor.context.close()
    assert not faults
    assert all(url.startswith((address, "blob:", "data:")) for url in visitor.requests)


def saved(user):
    return json.loads(user.download("JSON"))


def test_a_faulty_table_is_corrected_solved_and_downloaded(user):
    user.open()
    user.pick("Upload")
    user.upload("fleet.csv", FLEET)
    assert "fleet.csv, row 3, column Pmax" in user.sees("4OO")

    user.type_over(2, "4OO", "400")
    user.sees("Pmax as p_max")
    user.sees("left out: Owner")
    user.enter("Demand (MW)", 500)
    user.solve()

    # By hand: 8 + 0.008 P1 = 9 + 0.012 P2 and P1 + P2 = 500 give 350 and 150 MW, at 5,275 $/h.
    assert user.figures() == pytest.approx([5275] * 3, abs=0.5)
    user.sees("Proved optimal")
    assert user.chart()["Output"]["y"] == pytest.approx([350, 150])
    book = CalamineWorkbook.from_filelike(io.BytesIO(user.download("Workbook")))
    solution = next(name for name in book.sheet_names if name.startswith("Solution"))
    rows = book.get_sheet_by_name(solution).to_python()
    assert {row[0]: row[1] for row in rows[1:]} == pytest.approx({"North": 350, "South": 150})


def test_unknown_headers_are_matched_by_the_user(user):
    user.open()
    user.pick("Upload")
    user.upload("fleet.csv", FLEET.replace(b"4OO", b"400").replace(b"Pmin;Pmax", b"Floor;Roof"))
    user.sees("Say which column is which")

    user.select("p_min", "Floor")
    user.select("p_max", "Roof")
    user.press("Use these columns")

    user.sees("Roof as p_max")
    user.sees("from 100 to 800 MW")


def test_a_fleet_with_no_minimum_outputs_may_run_from_zero(user):
    user.open()
    user.pick("Upload")
    user.upload("fleet.csv", b"Plant,Capacity (MW),Marginal cost ($/MWh)\nA,400,20\nB,300,35\n")
    user.sees("leave p_min empty")

    user.press("Use these columns")

    user.sees("from 0 to 700 MW")


def test_a_days_dearest_hour_is_named_with_what_binds(user):
    user.open("?case=day-ahead")
    user.solve()

    sentence, result = user.sees("The dearest period"), saved(user)
    periods, drawn = result["tables"]["periods"]["columns"], user.chart()
    peak = periods["demand"].index(max(periods["demand"]))
    # Gas turbine 1 sets the price at the peak; its incremental cost is 62 + 0.08 P in units.csv.
    price = 62 + 0.08 * drawn["Gas turbine 1"]["y"][peak]
    assert f"is {peak + 1}, at {price:.5g} $/MWh" in sentence
    assert f"What binds in it: {periods['binding'][peak]}." in sentence
    assert max(drawn["Price"]["y"]) == pytest.approx(price)
    assert user.figures() == pytest.approx([result["objective"]], abs=0.005)
    layers = [trace["y"] for name, trace in drawn.items() if name not in ("Demand", "Price")]
    assert [sum(hour) for hour in zip(*layers, strict=True)] == pytest.approx(periods["demand"])


def test_a_matpower_file_shows_its_congested_line_and_bus_prices(user):
    user.open()
    user.pick("Upload")
    user.upload("triangle.m", TRIANGLE)
    user.sees("3 rows of lines")
    user.solve()

    # By hand: line 1-3 carries 2/3 P1 + 1/3 P2 = 80, so P1 = 90 and P2 = 60. One more MW at bus 3
    # takes 2 more from bus 2 and 1 less from bus 1, which costs 30.
    assert user.figures()[0] == pytest.approx(2100)
    sentence = user.sees("Congested")
    assert "(bus 1 to 3, 80 MW)" in sentence
    assert "from 10 $/MWh at bus 1 to 30 $/MWh at bus 3" in sentence
    assert saved(user)["tables"]["buses"]["columns"]["price"] == pytest.approx([10, 20, 30])


def test_a_generated_truss_keeps_three_edits_and_names_its_governing_member(user):
    user.open("truss")
    user.pick("Generate")
    user.select("Sections", "chs-metric")
    user.select("Design code", "AISC 360")
    user.pick("Loads")
    for row, load in enumerate(("-45", "-60", "-75")):
        user.type_over(row, "-30", load)
    user.solve(hasty=True)

    result = saved(user)
    assert result["input"]["tables"]["loads"]["fy"][:4] == [-45, -60, -75, -30]
    assert result["input"]["settings"]["limits"]["code"] == "aisc-360"
    assert all(name.startswith("CHS") for name in result["sections"])
    members = result["tables"]["members"]["columns"]
    governing = members["member"][members["utilisation"].index(max(members["utilisation"]))]
    assert f"The governing member is {governing} (CHS" in user.sees("governing member")
    volume = sum(area * length for area, length in zip(members["area"], members["length"], strict=True))
    assert user.figures()[0] == pytest.approx(7850 * volume, abs=0.01)
    report = user.download("Report").decode()
    assert result["summary"].split(" kg")[0] in report
    assert "Tension and compression" in report


def test_a_changed_load_makes_the_result_stale_and_ends_the_published_comparison(user):
    user.open("parts")
    user.solve()
    assert user.figures()[0] == pytest.approx(1.724852, abs=1e-6)  # Cagnina 2010
    user.sees("It matches the best confirmed published figure")

    user.tab("Case")
    user.enter("Tip load (lbf)", 8000)
    user.tab("Result")
    user.sees("Stale")
    user.solve()

    expect(user.page.get_by_text("Stale")).to_have_count(0)
    expect(user.page.get_by_text("published figure")).to_have_count(0)
    result = saved(user)
    assert result["published"] == []
    assert user.figures()[0] == pytest.approx(result["objective"], abs=1e-6)
    assert result["objective"] > 2


def test_a_misspelt_name_in_a_new_part_is_corrected(user):
    user.open("parts")
    user.pick("Write your own")

    user.type_over(1, "height <= 4 * width", "hieght <= 2 * width", table=3)
    user.sees("Did you mean height?")
    user.settle()
    user.type_over(1, "hieght <= 2 * width", "height <= 2 * width", table=3)
    user.solve()

    # By hand: width * height^2 = 6 * 2000 * 500 / 150 with height = 2 width gives width^3 = 10,000.
    assert user.figures()[0] == pytest.approx(7.85e-6 * 500 * 2 * 10_000 ** (2 / 3), rel=1e-5)


def test_a_pasted_vector_is_told_whether_it_holds(user):
    user.open("?case=ed3-valve")
    user.tab("Check a vector")
    field = user.page.get_by_label("Paste a design")

    field.fill("P1 = 300.2669, P2 = 400, P3 = 149.7331")
    user.press("Check")
    user.sees("It matches the best confirmed published figure")
    assert user.figures() == [8234.07]  # Sinha, Chakrabarti and Chattopadhyay 2003

    field.fill("300 400 140")
    user.press("Check")
    user.sees("breaks power balance: 10 MW short of 850 MW")


def test_a_long_run_outlasts_a_change_of_page_and_is_stopped_saved_and_reopened(user):
    user.open("?case=ed13-1800")
    user.press("Settings")
    user.enter("Evaluations", 10**11)
    user.page.keyboard.press("Escape")
    user.press("Solve")
    for sign in ("DE-NGFRS: best so far", "CPSO-shake: best so far", "Proved optimal"):
        user.sees(sign)

    user.go("Truss")
    user.sees("Elsewhere: Solving ed13-1800")
    user.go("Dispatch")
    user.press("Stop")
    user.finish()

    figures = user.figures()
    assert figures[0] == 17963.83  # the optimum in tests/reference
    assert len(figures) == 3
    user.press("Show")
    user.sees("The run was stopped")
    file = user.download("JSON")
    assert 0 < json.loads(file)["evaluations"] < 10**11

    user.open()
    user.pick("Upload")
    user.upload("kept.json", file)
    user.sees("The run was stopped")
    assert user.figures() == [figures[1]]


def test_three_solvers_are_compared_and_a_design_is_picked_from_a_front(user):
    user.open("compare")
    user.press("Settings")
    user.enter("Evaluations", 5000)
    user.page.keyboard.press("Escape")
    user.press("Compare")
    user.sees("Kruskal-Wallis")
    user.finish()

    rows = list(csv.DictReader(io.StringIO(user.download("CSV").decode())))
    boxes = user.chart()
    assert [(row["solver"], row["runs"]) for row in rows] == [(name, "20") for name in boxes]
    assert [min(box["y"]) for box in boxes.values()] == [float(row["best ($/h)"]) for row in rows]
    assert len(rows) == 3

    user.tab("Trade-off front")
    user.press("Find the front")
    user.sees("The knee is point")
    user.finish()
    first = user.page.locator(".scatterlayer .point").first
    user.click_until(lambda: first.click(force=True), user.page.get_by_text("Point 1 has"))

    assert "cost 600.1114 $/h" in user.sees(re.compile("Point 1 has"))  # the optimum in tests/reference
    expect(user.page.get_by_test_id("stMetricValue")).to_have_text("600.1114 $/h")
