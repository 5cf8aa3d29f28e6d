"""One legend for a row of maps."""

import dataclasses
import re
from collections.abc import Sequence

import numpy as np

from dvbcore.figures.maps.scene import Scene

_SHARE = re.compile(r" [\d.]+ %$")


def legend_scene(scenes: Sequence[Scene], title: str) -> Scene:
    """A scene whose legend has every colour that these use, without any one map's shares."""
    shadings = [scene.shading for scene in scenes if scene.shading]
    used = np.unique([shading.classes for shading in shadings])
    shading = dataclasses.replace(
        shadings[0],
        title=title,
        labels=tuple(_SHARE.sub("", label) for label in shadings[0].labels),
        classes=np.resize(used, len(shadings[0].classes)),
    )
    most_off = max(scenes, key=lambda scene: (scene.stations["erp_kw"] == 0).sum())
    return dataclasses.replace(most_off, shading=shading)
