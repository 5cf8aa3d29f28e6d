"""A real dashboard server and a real Chromium, for tests, benchmarks and scratch scripts:

    with Server(workspace_folder) as server, chromium() as browser:
        dashboard = Dashboard.visit(browser, server, "map", dark=True)
        dashboard.click("Save")
        dashboard.screenshot("map.png")

`Dashboard.page` is Playwright's page, for everything else.
"""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect, sync_playwright

from dvbcore.workspace import tickets
from tests.runs.searches import PATIENCE_SECONDS, wait_until

ROOT = Path(__file__).resolve().parents[2]
expect.set_options(timeout=PATIENCE_SECONDS * 1000)

WINDOW = {"width": 1440, "height": 900}

_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.1",
]

# True once the script has been at rest, with nothing still loading, for a little while. Rests add
# up, because a page that follows a run wakes every second.
_IDLE = """quiet => {
    const app = document.querySelector('[data-testid="stApp"]');
    const busy = !app || app.dataset.testScriptState !== 'notRunning'
        || app.dataset.testConnectionState !== 'CONNECTED'
        || document.querySelector('[data-testid="stSkeleton"], [data-testid="stAppSkeleton"]');
    const now = performance.now();
    if (!busy && window.lastAtRest) window.rested += Math.min(now - window.lastAtRest, 100);
    window.lastAtRest = busy ? 0 : now;
    return !busy && window.rested >= quiet;
}"""

# Without a graphics card, compiling a map's shaders takes seconds.
_NO_WEBGL = """{
    const usual = HTMLCanvasElement.prototype.getContext;
    HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
        return kind.includes('webgl') ? null : usual.call(this, kind, ...rest);
    };
}"""


def chromium_path():
    """The browser that DVBPLAN_CHROMIUM names, or else one on PATH, or else None."""
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    setting = os.environ.get("DVBPLAN_CHROMIUM")
    return next(filter(None, map(shutil.which, [setting] if setting else names)), None)


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_OFFLINE)
        try:
            yield browser
        finally:
            browser.close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    """`streamlit run app.py` on loopback. Keyword arguments are environment settings."""

    def __init__(self, workspace, *, command=None, cwd=ROOT, **settings):
        self.workspace = Path(workspace).resolve()
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self._command = command or [
            sys.executable,
            "-m",
            "streamlit",
            "run",
            "app.py",
            "--server.port",
        ]
        self._cwd = cwd
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("DVBPLAN_")}
        self._environment = {
            **inherited,
            "DVBPLAN_WORKSPACE": str(self.workspace),
            "DVBPLAN_PRECOMPILE": "0",
            "STREAMLIT_SERVER_HEADLESS": "true",
            "STREAMLIT_CLIENT_SHOW_ERROR_DETAILS": "full",
            **settings,
        }

    def __enter__(self):
        self._log = tempfile.TemporaryFile()
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        for ticket in tickets.live(self.workspace / "queue"):
            tickets.kill_with_children(ticket.pid)
        self._log.close()

    def start(self):
        self.process = subprocess.Popen(
            [*self._command, str(self.port)],
            cwd=self._cwd,
            env=self._environment,
            stdin=subprocess.DEVNULL,
            stdout=self._log,
            stderr=self._log,
        )
        wait_until(self._listens, "the server")

    def stop(self):
        """End the server as a crash would. Its workers go on."""
        self.process.kill()
        self.process.wait()

    @property
    def log(self):
        self._log.seek(0)
        return self._log.read().decode(errors="replace")

    def _listens(self):
        assert self.process.poll() is None, self.log
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Dashboard:
    """One visitor's tab. Each action waits until the page is idle, and fails on a traceback.

    A test that looks at no map is quicker with `draws_maps` off.
    """

    def __init__(self, browser, server, *, dark=False, draws_maps=True):
        self.server = server
        self.outside_requests = []
        self.context = browser.new_context(
            viewport=WINDOW, color_scheme="dark" if dark else "light"
        )
        self.context.set_default_timeout(PATIENCE_SECONDS * 1000)
        self.context.route(re.compile(rf"^(?!{re.escape(server.url)}/)"), self._refuse)
        if not draws_maps:
            self.context.add_init_script(_NO_WEBGL)
        self.page = self.context.new_page()
        self.main = self.page.get_by_test_id("stMain")
        self.sidebar = self.page.get_by_test_id("stSidebar")

    @classmethod
    def visit(cls, browser, server, path="", **how):
        dashboard = cls(browser, server, **how)
        dashboard.open(path)
        return dashboard

    def open(self, path=""):
        """Load an address afresh, such as "map?layer=margin"."""
        self.page.goto(f"{self.server.url}/{path}")
        self._wait_for_frame()

    def reload(self):
        self.page.reload()
        self._wait_for_frame()

    def go(self, title, quiet_ms=300):
        """Switch page by its title in the sidebar."""
        self.sidebar.get_by_role("link").filter(
            has=self.page.get_by_text(title, exact=True)
        ).click()
        expect(self.page).to_have_title(f"{title} · dvbplan")
        self.idle(quiet_ms)

    def idle(self, quiet_ms=300):
        self.page.evaluate("window.lastAtRest = window.rested = 0")
        self.page.wait_for_function(_IDLE, arg=quiet_ms, polling=50)
        faults = self.page.get_by_test_id("stException").all_inner_texts()
        assert not faults, "\n".join(faults)

    def click(self, label):
        """Press the button, or open the tab or expander, that shows exactly this label."""
        target = self.page.locator("button:visible, summary:visible, [role=tab]:visible")
        target.filter(has=self.page.get_by_text(label, exact=True)).first.click()
        self.idle()

    def choose(self, label, option):
        """Pick, in a select box, the first option that contains this text."""
        self._widget("stSelectbox", label).get_by_role("combobox").click()
        self.page.get_by_role("option").filter(has_text=option).first.click()
        self.idle()

    def fill(self, label, value):
        """Type in a text or number box, and press Enter."""
        box = self.page.get_by_label(label, exact=True).and_(self.page.locator("input:visible"))
        box.fill(str(value))
        box.press("Enter")
        self.idle()

    def toggle(self, label):
        """Flip a checkbox or a toggle."""
        self._widget("stCheckbox", label).get_by_text(label, exact=True).click()
        self.idle()

    def upload(self, label, path):
        self._widget("stFileUploader", label).locator("input[type=file]").set_input_files(path)
        self.idle(quiet_ms=800)

    def download(self, label):
        """Press a download button, and return the file's bytes."""
        with self.page.expect_download() as download:
            self.click(label)
        return Path(download.value.path()).read_bytes()

    def see(self, text):
        """Wait until the page shows this text or pattern."""
        expect(self.main.get_by_text(text).locator("visible=true").first).to_be_visible()

    def wait_for_runs(self):
        """Wait until no run on this page is going or queued."""
        expect(self.main.get_by_role("button", name="Cancel", exact=True)).to_have_count(0)
        self.idle()

    def metric(self, label):
        """The value that a headline figure shows."""
        named = re.compile(rf"^{re.escape(label)}( under the .* rule)?$")
        value = self._widget("stMetric", named).get_by_test_id("stMetricValue")
        return " ".join(value.inner_text().split())

    def screenshot(self, path, *, size=None):
        """Save a picture. `size` is another window's width and height, for this picture alone."""
        if size:
            self.page.set_viewport_size(dict(zip(WINDOW, size, strict=True)))
        self.page.wait_for_timeout(1200)  # Maps and charts draw after the script has ended.
        self.page.screenshot(path=path)
        self.page.set_viewport_size(WINDOW)

    @property
    def address(self):
        """The parameters in the address bar."""
        return dict(parse_qsl(urlsplit(self.page.evaluate("location.href")).query))

    def close(self):
        self.context.close()

    def _widget(self, test_id, label):
        labelled = self.page.get_by_text(label, exact=True)
        return self.page.get_by_test_id(test_id).filter(has=labelled, visible=True).first

    def _wait_for_frame(self):
        self.main.get_by_test_id("stElementContainer").first.wait_for(state="attached")
        self.idle()

    def _refuse(self, route):
        self.outside_requests.append(route.request.url)
        route.abort()
