"""Remake the pictures in docs/images, from the samples: `python -m scripts.make_screenshots`.

It needs Chromium and the `dev` extra. Give names, such as `outage report`, to remake only those.
"""

import io
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from PIL import Image

from tests.browser.harness import ROOT, Dashboard, Server, chromium

IMAGES = ROOT / "docs" / "images"
MOST_BYTES = 250_000
_SICILY, _NORTH = "network=medium-sicily", "network=large-northern-italy"
# Maps and charts draw after the page's script has ended.
_DRAWING_MS = 2_500


def overview(tab: Dashboard) -> None:
    tab.open(f"?{_SICILY}")


def coverage_map(tab: Dashboard) -> None:
    tab.open(f"map?{_NORTH}")
    tab.page.locator(".st-key-map_list_towns button").first.click()
    tab.see("Worst interferer")
    tab.page.get_by_role("button", name="Show the whole network").click()


def outage(tab: Dashboard) -> None:
    tab.open(f"map?{_SICILY}&section=outage")
    tab.click("Find a repair")
    tab.see("The best repair found")


def uncertainty(tab: Dashboard) -> None:
    tab.open(f"uncertainty?{_SICILY}")
    tab.choose("Plan", "Γ = 0")
    tab.click("Γ at once")


def methods(tab: Dashboard) -> None:
    tab.open("optimise?network=small-marche&section=methods")
    tab.fill("Seconds for each", 3)
    tab.click("Compare the methods")
    tab.see("Use the best plan")


def side_by_side(tab: Dashboard) -> None:
    tab.open(f"compare?{_SICILY}")
    tab.click("Γ = 0, 2 and 5")


def report(tab: Dashboard) -> None:
    tab.open(f"share?{_SICILY}")
    tab.see("Download the report")


# A tab opens on the plan and bands last chosen, so the picture that changes them comes last.
PICTURES: dict[str, Callable[[Dashboard], None]] = {
    steps.__name__.replace("_", "-"): steps
    for steps in (overview, coverage_map, side_by_side, report, outage, methods, uncertainty)
}


def save(tab: Dashboard, path: Path) -> None:
    tab.page.mouse.move(0, 0)
    tab.idle()
    tab.page.wait_for_timeout(_DRAWING_MS)
    picture = Image.open(io.BytesIO(tab.page.screenshot())).convert("RGB")
    picture.quantize(256, Image.Quantize.FASTOCTREE).save(path, optimize=True)
    size = path.stat().st_size
    print(f"{path.name}: {size / 1000:.0f} kB")
    if size > MOST_BYTES:
        sys.exit(f"That is over {MOST_BYTES / 1000:.0f} kB. Show less, or use fewer colours.")


def main(names: list[str]) -> None:
    if unknown := sorted(set(names) - set(PICTURES)):
        sys.exit(f"There is no picture {', '.join(unknown)}. Choose from {', '.join(PICTURES)}.")
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server, chromium() as browser:
        for name, steps in PICTURES.items():
            if name in names or not names:
                tab = Dashboard(browser, server)
                steps(tab)
                save(tab, IMAGES / f"{name}.png")
                tab.close()


if __name__ == "__main__":
    main(sys.argv[1:])
