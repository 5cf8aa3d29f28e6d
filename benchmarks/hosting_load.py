"""How soon the first page answers, and how a hosted server's pages answer while visitors solve.

python -m benchmarks.hosting_load [--visitors 5] [--rounds 3] [--cold]

With no visitors it times the first page, with --cold as on a new install. The browsers run on
the same cores as the server, so real visitors wait less than this.
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

from dvbcore.workspace import tickets
from tests.browser.harness import Dashboard, Server, chromium
from tests.runs.searches import wait_until

PAGES = ("Overview", "Network", "Map", "Uncertainty", "Optimise")
_QUIET_MS = 300
_BOTH_MAPS = """[...document.querySelectorAll('.map-overlay[data-view], .stImage img')]
    .filter(map => map.complete !== false && map.clientHeight > 100).length == 2"""


def wait_for_text(tab: Dashboard, text: str) -> None:
    """`Dashboard.see` looks less and less often, which would add up to a second."""
    shown = "text => document.body.innerText.includes(text)"
    tab.page.wait_for_function(shown, arg=text, polling=50)


def first_page(browser: Any, workspace: Path, **settings: str) -> tuple[float, float, float]:
    """Seconds from starting the server until it listens, shows its figures, and has both maps."""
    began = time.monotonic()
    with Server(workspace, DVBPLAN_PRECOMPILE="1", **settings) as server:
        listening = time.monotonic() - began
        tab = Dashboard(browser, server)
        tab.page.goto(server.url)
        wait_for_text(tab, "People gained")
        figures = time.monotonic() - began
        tab.page.wait_for_function(_BOTH_MAPS, polling=50)
        maps = time.monotonic() - began
        tab.close()
    return listening, figures, maps


def page_seconds(tab: Dashboard, rounds: int) -> dict[str, list[float]]:
    """From one visitor's click in the sidebar until the page is whole."""
    seconds: dict[str, list[float]] = {title: [] for title in PAGES}
    for _ in range(rounds):
        for title in PAGES:
            began = time.monotonic()
            tab.go(title, quiet_ms=_QUIET_MS)
            seconds[title].append(time.monotonic() - began - _QUIET_MS / 1000)
    return seconds


def hosted(browser: Any, folder: Path, visitors: int, rounds: int) -> None:
    with Server(folder, DVBPLAN_HOSTED="1") as server:
        tabs = [Dashboard.visit(browser, server, "optimise") for _ in range(visitors)]
        page_seconds(tabs[0], 1)  # The browser fetches the pages' scripts once.
        idle = page_seconds(tabs[0], rounds)
        for tab in tabs:
            tab.fill("Seconds of search", 600)
            tab.click("Optimise")
        wait_until(lambda: len(tickets.live(folder / "queue")) == visitors, "every run to queue")
        tabs[0].see("best plan so far")
        busy = page_seconds(tabs[0], rounds)
        assert tickets.live(folder / "queue"), "every run ended before the pages were timed"
        print(f"\n| page | median, nobody solving | median, {visitors} solving | slowest |")
        print("|---|---|---|---|")
        for title in PAGES:
            times = (
                statistics.median(idle[title]),
                statistics.median(busy[title]),
                max(busy[title]),
            )
            print(f"| {title} | " + " | ".join(f"{t:.2f} s" for t in times) + " |")
        print(f"\nTracebacks in the server's log: {server.log.count('Traceback')}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=5)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--cold", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        folder = Path(scratch).resolve()
        if arguments.visitors:
            hosted(browser, folder / "hosted", arguments.visitors, arguments.rounds)
            return
        settings = {"NUMBA_CACHE_DIR": str(folder / "kernels")} if arguments.cold else {}
        times = first_page(browser, folder / "local", **settings)
        print("| server listens | figures | both maps |\n|---|---|---|")
        print("| " + " | ".join(f"{t:.1f} s" for t in times) + " |")


if __name__ == "__main__":
    main()
