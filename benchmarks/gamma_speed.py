"""Time the Uncertainty page in real Chromium, from moving Γ until the map is redrawn.

python -m benchmarks.gamma_speed SAMPLE [--moves N]
"""

import argparse
import statistics
import tempfile
from pathlib import Path

from benchmarks.redraw_speed import REDRAWN, STOPWATCH
from dvbcore.samples import sample_names
from dvbcore.workspace.config import ServerConfig
from dvbcore.workspace.sample_networks import add_sample
from dvbcore.workspace.workspace import Workspace
from tests.browser.harness import Dashboard, Server, chromium

_KEYS_COUNT = "addEventListener('keydown', () => { window.clickedAt = performance.now(); }, true)"


def timed_move(dashboard: Dashboard, key: str) -> float | None:
    """Seconds from a key on the slider to the end of the last frame; None if no cell changed."""
    picture = dashboard.page.get_by_test_id("stDeckGlJsonChart")
    before = picture.screenshot()
    dashboard.main.get_by_role("slider").first.press(key)
    dashboard.idle(1_500)
    if picture.screenshot() == before:
        return None
    dashboard.page.wait_for_function(REDRAWN, polling=200)
    return float(dashboard.page.evaluate("window.drawnAt - window.clickedAt")) / 1_000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sample", choices=sample_names())
    parser.add_argument("--moves", type=int, default=6)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(Path(folder), ServerConfig(Path(folder)))
        instance = add_sample(workspace, arguments.sample).instance()
        with Server(folder) as server, chromium() as browser:
            dashboard = Dashboard(browser, server)
            dashboard.page.add_init_script(f"{STOPWATCH};{_KEYS_COUNT}")
            dashboard.open("uncertainty")
            dashboard.page.wait_for_function("performance.now() - window.drawnAt > 2000")
            # Up from 0, so that no Γ has been judged before.
            keys = ["Home", *["ArrowRight"] * (arguments.moves - 1)]
            times = [seconds for key in keys if (seconds := timed_move(dashboard, key))]
    print(
        f"{len(instance.stations):,} stations × {len(instance.testpoints):,} testpoints, "
        f"{len(times)} moves of Γ: redrawn in {statistics.median(times):.2f} s at the median, "
        f"{min(times):.2f} s at best and {max(times):.2f} s at worst."
    )


if __name__ == "__main__":
    main()
