"""The app in Chromium against a warm server: wall time from a click to what the user waits for."""

import shutil
import statistics
import subprocess
import time

import numpy as np
import pandas as pd
from playwright.sync_api import expect, sync_playwright

import loadpath
from benchmarks.measure import print_table
from loadpath.export import export_bytes
from tests.app.visitor import Visitor, serving

REPEATS = 5
DEMANDS = (1000, 1050, 1100, 1150, 1200)

_WATCH_TASKS = """() => {
    window.longest = 0;
    new PerformanceObserver(list => {
        for (const task of list.getEntries()) window.longest = Math.max(window.longest, task.duration);
    }).observe({type: 'longtask'});
}"""


def until(user, action, condition):
    """Seconds from the action until a JavaScript condition holds, which is looked at on every frame."""
    start = time.perf_counter()
    action()
    user.page.wait_for_function(condition)
    return time.perf_counter() - start


def showing(text):
    return f"document.body.innerText.includes({text!r})"


def results(count):
    return f"document.querySelectorAll('[data-testid=stMetricValue]').length >= {count}"


def drawn(trace):
    plots = "[...document.querySelectorAll('.js-plotly-plot')]"
    return f"{plots}.some(plot => plot._fullData?.some(trace => trace.name === {trace!r}))"


def page_loads(user):
    marks = {"": "Demand (MW)", "truss": "10 members", "parts": "Tip load", "compare": "Seeds"}
    for path, mark in (marks | {"published": "Look at one case"}).items():
        times = [
            until(user, lambda path=path: user.page.goto(f"{user.address}/{path}"), showing(mark))
            for _ in range(REPEATS + 1)
        ]
        yield f"page /{path} usable", 2.0, statistics.median(times[1:])
    # The page's survey of the cases would otherwise share the cores with what is timed next.
    expect(user.page.get_by_role("progressbar")).to_have_count(0)


def widgets(user):
    user.open("parts")
    field, times = user.page.get_by_label("Tip load (lbf)", exact=True), []
    for load in range(7001, 7001 + REPEATS):
        field.fill(str(load))
        times.append(until(user, lambda: field.press("Enter"), showing(f"{load:,} lbf")))
    yield "a new load, until the sketch shows it", 0.5, statistics.median(times)


def three_results(user):
    times = []
    for _ in range(REPEATS + 1):
        user.open("?case=ed40-valve")
        times.append(until(user, user.button("Solve").click, results(3)))
        user.finish()
        assert user.figures()[0] == 121412.54
    yield "ed40-valve, Solve to three results", 2.0, statistics.median(times[1:])


def large_drawings(user):
    user.open("truss?case=truss942")
    yield from _drawing(user, "truss942 sized", "Tension and compression", "tension")
    hours = np.arange(8760)
    demand = 800 + 200 * np.sin(2 * np.pi * hours / 24) + 100 * np.cos(2 * np.pi * hours / 8760)
    costs = {"cost_1": 20 + np.arange(10), "cost_2": 0.02, "ramp_up": 60, "ramp_down": 60}
    units = pd.DataFrame({"unit": [f"G{k}" for k in range(10)], "p_min": 20, "p_max": 150} | costs)
    user.open()
    user.pick("Upload")
    user.upload("year.zip", export_bytes(loadpath.load(units, demand=demand.tolist()), ".zip"))
    user.sees("8,760 rows")
    yield from _drawing(user, "a year's schedule", None, "G0")


def _drawing(user, name, picture, trace):
    user.press("Settings")
    user.enter("Time limit (s)", 10)
    user.page.keyboard.press("Escape")
    user.solve()
    if picture:
        user.pick(picture)
    user.tab("Check a vector")
    user.page.evaluate(_WATCH_TASKS)
    yield f"{name}, drawn", None, until(user, user.page.get_by_role("tab", name="Result").click, drawn(trace))
    user.settle()
    yield f"{name}, the browser's longest pause", None, user.page.evaluate("window.longest") / 1000


def five_visitors(browser, address):
    users = [Visitor(browser, address) for _ in DEMANDS]
    for user, demand in zip(users, DEMANDS, strict=True):
        user.open()
        user.enter("Demand (MW)", demand)
    start = time.perf_counter()
    for user in users:
        user.button("Solve").dispatch_event("click")
    for user in users:
        user.page.wait_for_function(results(3))
    seconds = time.perf_counter() - start
    own = [round(loadpath.solve(loadpath.load("ed6-zones", demand=mw)).objective, 2) for mw in DEMANDS]
    right = sum(abs(user.figures()[0] - cost) < 0.015 for user, cost in zip(users, own, strict=True))
    yield f"five visitors solving at once, {right} with their own result", None, seconds


def measurements(browser, address):
    user = Visitor(browser, address)
    for part in (page_loads, widgets, three_results, large_drawings):
        yield from part(user)
    user.context.close()
    yield from five_visitors(browser, address)


def main():
    with sync_playwright() as playwright, serving(subprocess.DEVNULL) as address:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        print_table(
            f"The app, with browser and server on this machine; medians of {REPEATS} where there is a target",
            ["what", "target, s", "measured, s"],
            ([what, target or "", seconds] for what, target, seconds in measurements(browser, address)),
        )


if __name__ == "__main__":
    main()
