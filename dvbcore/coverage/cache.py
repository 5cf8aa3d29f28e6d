"""Where each rule keeps the links that it built last."""

from collections.abc import Callable
from typing import Any

import numpy as np
from cachetools import LRUCache

_MOST_ENTRIES = 16
_MOST_BYTES = 200_000_000


def link_cache(bytes_in: Callable[[Any], int], always_holds: int = 2) -> LRUCache[Any, Any]:
    """It holds many small networks, and `always_holds` of any size."""

    def share(links: Any) -> float:
        return float(np.clip(bytes_in(links) / _MOST_BYTES, 1 / _MOST_ENTRIES, 1 / always_holds))

    return LRUCache(1, share)
