"""A map in the dashboard, as a user's eye and hand find it."""

import io
import json

import numpy as np
from PIL import Image

from dvbcore.figures.maps.frame import Frame


class MapDriver:
    def __init__(self, dashboard, number=0):
        self.dashboard, self.page = dashboard, dashboard.page
        self.canvas = self.page.locator(".map-overlay[data-view]").nth(number)
        self.chart = self.page.get_by_test_id("stDeckGlJsonChart").nth(number)

    def settled(self):
        """The view, once it has stopped moving."""
        last = None
        while (now := self.canvas.get_attribute("data-view")) != last:
            last = now
            self.page.wait_for_timeout(250)
        view, box = json.loads(now), self.canvas.bounding_box()
        return Frame(view["latitude"], view["longitude"], view["zoom"], box["width"], box["height"])

    @property
    def names(self):
        return json.loads(self.canvas.get_attribute("data-names"))

    def click(self, lat, lon):
        (x, y), box = self.settled().project(lat, lon), self.canvas.bounding_box()
        self.page.mouse.click(box["x"] + float(x), box["y"] + float(y))
        self.page.mouse.move(0, 0)
        self.dashboard.idle()

    def pixels(self):
        return np.array(Image.open(io.BytesIO(self.chart.screenshot())).convert("RGB"))
