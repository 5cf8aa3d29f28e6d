"""Time a what-if on the Map page in real Chromium, from the click until the map is redrawn.

python -m benchmarks.redraw_speed INSTANCE [--changes N] [--rule RULE]
"""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from dvbcore.coverage import RULES
from dvbcore.io.formats.instances import load_instance
from dvbcore.workspace.config import ServerConfig
from dvbcore.workspace.workspace import Workspace
from tests.browser.harness import Dashboard, Server, chromium
from tests.browser.map_driver import MapDriver

# Notes each click, and the moment each frame is finished: reading a pixel waits for the drawing.
STOPWATCH = """
addEventListener('click', () => { window.clickedAt = performance.now(); }, true);
const gl = WebGL2RenderingContext.prototype;
let waiting = false;
for (const name of ['drawElements', 'drawArraysInstanced', 'drawElementsInstanced']) {
    const draw = gl[name];
    gl[name] = function (...values) {
        if (!waiting) {
            waiting = true;
            queueMicrotask(() => {
                this.readPixels(0, 0, 1, 1, this.RGBA, this.UNSIGNED_BYTE, new Uint8Array(4));
                window.drawnAt = performance.now();
                waiting = false;
            });
        }
        return draw.apply(this, values);
    };
}"""
REDRAWN = "window.drawnAt > window.clickedAt && performance.now() - window.drawnAt > 700"


def timed_change(dashboard: Dashboard, button: str) -> float:
    """Seconds from a click to the end of the last frame that it causes."""
    picture = dashboard.page.get_by_test_id("stDeckGlJsonChart")
    before = picture.screenshot()
    dashboard.click(button)
    dashboard.page.wait_for_function(REDRAWN, polling=200)
    seconds = float(dashboard.page.evaluate("window.drawnAt - window.clickedAt")) / 1_000
    if picture.screenshot() == before:
        raise RuntimeError("The map did not change.")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path)
    parser.add_argument("--changes", type=int, default=10)
    parser.add_argument("--rule", choices=RULES, default="paper")
    arguments = parser.parse_args()
    instance = load_instance(arguments.instance)
    with tempfile.TemporaryDirectory() as folder:
        Workspace(Path(folder), ServerConfig(Path(folder))).add_network(instance)
        with Server(folder) as server, chromium() as browser:
            dashboard = Dashboard(browser, server)
            dashboard.page.add_init_script(STOPWATCH)
            dashboard.open(f"map?rule={arguments.rule}")
            dashboard.page.wait_for_function("performance.now() - window.drawnAt > 2000")
            # Another station each time, so that no plan has been judged before.
            times = []
            for row in np.argsort(-instance.max_erp_kw, kind="stable")[: arguments.changes]:
                MapDriver(dashboard).click(*instance.stations.iloc[row][["lat", "lon"]])
                times.append(timed_change(dashboard, "Switch off"))
    print(
        f"{len(instance.stations):,} stations × {len(instance.testpoints):,} testpoints, "
        f"{len(times)} what-ifs under {RULES[arguments.rule].title}: "
        f"redrawn in {statistics.median(times):.2f} s at the median, "
        f"{min(times):.2f} s at best and {max(times):.2f} s at worst."
    )


if __name__ == "__main__":
    main()
