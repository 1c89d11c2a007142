"""Parameter sets that fit about equally well, by ter Braak's differential-evolution Markov chains."""

from collections.abc import Callable

import numpy as np

from hotstart_models.core.setting import Array

_CHAINS, ROUNDS = 20, 100
#: The chains start this much hotter than the distribution, and reach it halfway.
_FIRST_TEMPERATURE = 30.0


def sample(
    loss: Callable[[Array], float], first: Callable[[], Array], rng: np.random.Generator, rounds: int
) -> Array:
    """Points with a density of exp(-loss), a row each. `first` draws a point to start a chain from."""
    points = np.array([first() for _ in range(4 * _CHAINS)])
    losses = np.array([loss(point) for point in points])
    best = np.argsort(losses)[:_CHAINS]
    points, losses, kept = points[best], losses[best], []
    for done in np.linspace(0, 1, rounds):
        temperature = _FIRST_TEMPERATURE ** max(0.0, 1 - 2 * done)
        for chain in range(_CHAINS):
            one, other = rng.choice(_CHAINS, 2, replace=False)
            trial = points[chain] + rng.uniform(0.1, 0.8) * (points[one] - points[other])
            trial += rng.normal(0, 1e-3, len(trial))
            if (found := loss(trial)) < losses[chain] + temperature * rng.exponential():
                points[chain], losses[chain] = trial, found
        worst, middle = np.argmax(losses), np.argsort(losses)[_CHAINS // 2]
        if done < 0.6:  # a chain caught in a side valley would stay there
            points[worst], losses[worst] = points[middle], losses[middle]
        else:
            kept.append(points.copy())
    return np.concatenate(kept)
