"""A server of the app, and a visitor who uses it in Chromium. The benchmark uses them too."""

import re
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect

from tests.processes import free_port, is_listening

PROJECT = Path(__file__).resolve().parents[2]
#: Long enough for the kernels to compile on a busy machine.
PATIENCE_MS = 180_000
LAPTOP, TABLET = {"width": 1366, "height": 860}, {"width": 820, "height": 1100}
ROW_HEIGHT = 33

expect.set_options(timeout=PATIENCE_MS)


@contextmanager
def serving(log):
    """The app's address, while it runs."""
    port = free_port()
    command = [sys.executable, "-m", "loadpath", "app", "--no-browser", "--port", str(port)]
    with subprocess.Popen(command, cwd=PROJECT, stdout=log, stderr=log) as server:
        try:
            while server.poll() is None and not is_listening(port):
                time.sleep(0.1)
            yield f"http://localhost:{port}"
        finally:
            server.kill()


class Visitor:
    def __init__(self, browser, address, viewport=LAPTOP, theme="light"):
        self.context = browser.new_context(viewport=viewport, color_scheme=theme, reduced_motion="reduce")
        self.page, self.address = self.context.new_page(), address
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.add_init_script(_NOTE_UNANSWERED)
        self.requests = []
        self.page.on("request", lambda request: self.requests.append(request.url))

    def open(self, path=""):
        self.page.goto(f"{self.address}/{path}")
        self.page.get_by_role("tab").first.wait_for()
        self.settle()

    def settle(self):
        """Wait until the server has answered and the page has been at rest for a moment."""
        self.page.evaluate(_AT_REST)

    def go(self, title):
        self.page.get_by_role("link", name=title).first.click()
        self.settle()

    def button(self, name):
        return self.page.get_by_role(
            "button", name=re.compile(rf"(^| ){re.escape(name)}( expand_\w+)?$")
        ).first

    def press(self, name):
        self.button(name).click()
        self.settle()

    def pick(self, name):
        """One of a row of options."""
        self.page.get_by_role("radio", name=name, exact=True).first.click()
        self.settle()

    def tab(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()
        self.settle()

    def select(self, label, option):
        box = self.page.get_by_role("combobox", name=label).first
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def enter(self, label, value):
        field = self.page.get_by_label(label, exact=True).first
        field.fill(str(value))
        field.press("Enter")
        self.settle()

    def upload(self, name, data):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
        self.page.locator("input[type=file]").first.set_input_files(file)

    def download(self, name):
        self.settle()
        with self.page.expect_download() as started:
            self.button(name).click()
        return Path(started.value.path()).read_bytes()

    def type_over(self, row, old, text, table=0):
        """Replace the first cell of a row, counted from 0, that holds `old`. A table is a canvas."""
        grid = self.page.get_by_test_id("stDataFrame").nth(table)
        wanted = grid.locator(f"td[id$='-{row}']").get_by_text(old, exact=True).first.get_attribute("id")
        selected = grid.locator(f"td[id$='-{row}'][aria-selected=true]")
        first = selected.and_(grid.locator("td[id^=glide-cell-0-], td[id^=glide-cell-1-]"))
        self.click_until(partial(grid.click, position={"x": 60, "y": ROW_HEIGHT * (row + 1.5)}), first)
        for _ in range(int(wanted.split("-")[2]) - int(selected.get_attribute("id").split("-")[2])):
            self.page.keyboard.press("ArrowRight", delay=30)
        expect(selected).to_have_id(wanted)
        self.page.keyboard.press("Enter")
        editor = self.page.locator("#portal").locator("input, textarea")
        editor.fill(text)
        editor.press("Enter")
        editor.wait_for(state="detached")

    def sees(self, text):
        """The whole of the element that holds the text, once it is there."""
        found = self.page.get_by_text(text).first
        expect(found.or_(self.page.get_by_text("Loadpath failed here")).first).to_be_visible()
        assert found.is_visible(), "the page reports a fault"
        return (
            found.locator("xpath=ancestor-or-self::*[self::p or self::li][1]").or_(found).first.inner_text()
        )

    def finish(self):
        """Wait for the run to end."""
        self.settle()
        expect(self.button("Stop").or_(self.page.get_by_text("is running"))).to_have_count(0)
        self.settle()

    def solve(self, hasty=False):
        """A hasty click comes before a table has sent its last edit."""
        button = self.button("Solve")
        click = partial(button.dispatch_event, "click") if hasty else button.click
        self.click_until(click, self.page.get_by_role("tab", name="Result", selected=True))
        self.settle()
        expect(self.page.get_by_text("Stale:")).to_have_count(0)
        self.page.get_by_test_id("stMetricValue").first.wait_for()
        expect(self.button("Solve")).to_be_enabled()
        self.finish()

    def figures(self):
        """The objective of each result on the page, the best first."""
        self.page.get_by_test_id("stMetricValue").first.wait_for()
        self.settle()
        texts = self.page.get_by_test_id("stMetricValue").all_inner_texts()
        return [float(text.split()[0].replace(",", "")) for text in texts if text[0] in "-0123456789"]

    def click_until(self, click, sign):
        """A table or chart misses a click while it is laid out, and Streamlit one sent with an edit."""
        for _ in range(PATIENCE_MS // 4000):
            click()
            with suppress(BrowserTimeout):
                sign.wait_for(state="attached", timeout=4000)
                return
            self.settle()
            if sign.count():
                return
        raise AssertionError("the click had no effect")

    def chart(self, index=0):
        """A chart's traces by name, as drawn."""
        plot = self.page.locator(".js-plotly-plot").nth(index)
        plot.locator(".main-svg").first.wait_for()
        return plot.evaluate(_TRACES)


# The page looks at rest between a click and the first word from a slow server.
_NOTE_UNANSWERED = """{
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (message) {
        window.unansweredSince ||= Date.now();
        this.addEventListener('message', () => { window.unansweredSince = 0; }, {once: true});
        send.call(this, message);
    };
}"""
# Both waits are bounded: some messages get no answer, and a page that shows progress may never rest.
_AT_REST = """async () => {
    const state = () => document.querySelector('[data-testid=stApp]')?.dataset.testScriptState;
    const resting = () => state() === 'notRunning' && Date.now() - (window.unansweredSince ?? 0) > 3000;
    const end = Date.now() + 30000;
    for (let calm = 0; calm < 4 && Date.now() < end; calm = resting() ? calm + 1 : 0)
        await new Promise(done => setTimeout(done, 25));
}"""
_TRACES = """plot => Object.fromEntries(plot._fullData.map(trace => [
    trace.name,
    {x: Array.from(trace.x ?? []), y: Array.from(trace.y ?? []), hover: Array.from(trace.hovertext ?? [])},
]))"""
