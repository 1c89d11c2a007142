"""Random numbers that depend on the case's seed and a name, and on nothing that happens in a run."""

import hashlib
import json

import numpy as np


def stream(seed: int, *names: str | int) -> np.random.Generator:
    """Streams of different names are independent, so adding a unit or a forecast disturbs no other."""
    digest = hashlib.sha256(json.dumps([seed, *names]).encode()).digest()
    return np.random.Generator(np.random.PCG64(int.from_bytes(digest)))
