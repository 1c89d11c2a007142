"""Cuts a surface into the fewest patches that are flat enough to be modelled by their convex hull."""

from collections.abc import Sequence
from itertools import combinations, pairwise, product
from typing import NamedTuple

import numpy as np

from hotstart_models.core.setting import Array
from hotstart_models.units.cogeneration.surface import Surface, between

MAX_PATCHES = 200
#: The hull is only sampled, so patches keep this much inside the tolerance.
_MARGIN = 0.85
#: A vertex that its neighbours reproduce to this share of the tolerance is dropped.
_REDUNDANT = 0.02
_SAMPLES = 1500

Span = tuple[float, float]


class Patches(NamedTuple):
    """Each band of gas-turbine output, with each span of ratios, is one patch."""

    bands: Sequence[Span]
    spans: Sequence[Span]
    #: The (burn, power, heat) of each vertex, by (band, span).
    vertices: dict[tuple[int, int], Array]


class TooCurvedError(ValueError):
    """The tolerance needs more than MAX_PATCHES."""


def cut_into_patches(surface: Surface, spans: Sequence[Span], tolerance_mw: float) -> Patches:
    """Split the worst patch, across loads or across ratios, until no hull strays beyond the tolerance."""
    bands, spans = [(float(surface.loads_mw[0]), float(surface.loads_mw[-1]))], _distinct(surface, spans)
    misses: dict[tuple[Span, Span], float] = {}

    def miss_mw(band: Span, span: Span) -> float:
        if (band, span) not in misses:
            misses[band, span] = _worst_miss_mw(surface, _vertices(surface, band, span, tolerance_mw), span)
        return misses[band, span]

    while len(bands) * len(spans) <= MAX_PATCHES:
        band, span = max(product(bands, spans), key=lambda patch: miss_mw(*patch))
        if miss_mw(band, span) <= _MARGIN * tolerance_mw:
            indexed = product(enumerate(bands), enumerate(spans))
            vertices = {(b, s): _vertices(surface, x, y, tolerance_mw) for (b, x), (s, y) in indexed}
            return Patches(bands, spans, vertices)
        options = [(max(miss_mw(b, span) for b in two), 0, two) for two in _halves(surface.loads_mw, band)]
        options += [(max(miss_mw(band, s) for s in two), 1, two) for two in _halves(surface.ratios, span)]
        _, across_ratios, two = min(options)
        parts, whole = (spans, span) if across_ratios else (bands, band)
        parts[parts.index(whole) : parts.index(whole) + 1] = two
    raise TooCurvedError


def _distinct(surface: Surface, spans: Sequence[Span]) -> list[Span]:
    """Of single ratios that give the same, as all do at which the steam turbine stands still, the highest."""
    columns = surface.points(surface.loads_mw, [low for low, _ in spans])
    same_as_next = [np.allclose(one, higher, rtol=1e-9) for one, higher in pairwise(columns.swapaxes(0, 1))]
    return [span for span, same in zip(spans, [*same_as_next, False], strict=True) if not same]


def _halves(knots: Array, span: Span) -> list[tuple[Span, Span]]:
    """Ways to split a span: at a few of the table's knots inside it, or else in the middle."""
    low, high = span
    inner = between(knots, low, high)[1:-1].tolist()
    cuts = inner[len(inner) // 10 :: 1 + len(inner) // 5] or [(low + high) / 2]
    return [((low, cut), (cut, high)) for cut in cuts if low < cut < high]


def _vertices(surface: Surface, band: Span, span: Span, tolerance_mw: float) -> Array:
    rows = surface.points(between(surface.loads_mw, *band), surface.ratios_between(*span))
    return np.concatenate([row[_corners(row[:, 1:], _REDUNDANT * tolerance_mw)] for row in rows])


def _corners(path: Array, within: float) -> list[int]:
    """The points of a path that cannot be left out (Douglas and Peucker)."""
    if len(path) <= 2:
        return list(range(len(path)))
    chord, offsets = path[-1] - path[0], path - path[0]
    along = np.clip(offsets @ chord / max(chord @ chord, 1e-12), 0, 1)
    distances = np.linalg.norm(offsets - np.outer(along, chord), axis=1)
    if distances[far := int(distances.argmax())] <= within:
        return [0, len(path) - 1]
    return _corners(path[: far + 1], within)[:-1] + [far + i for i in _corners(path[far:], within)]


def _worst_miss_mw(surface: Surface, vertices: Array, span: Span) -> float:
    """The furthest that mixtures of two or three vertices lie from the surface."""
    generator = np.random.default_rng(0)
    pairs = np.array(list(combinations(range(len(vertices)), 2)))
    pairs = pairs[generator.permutation(len(pairs))[:_SAMPLES]]
    first, second = vertices[pairs.T]
    # A chord strays most where it crosses a row of the table, or in its middle.
    rise = second[:, :1] - first[:, :1]
    crossings = (surface.burns - first[:, :1]) / np.where(np.abs(rise) > 1e-12, rise, np.inf)
    shares = np.hstack([crossings, np.tile([0.25, 0.5, 0.75], (len(pairs), 1))])
    pair, column = np.nonzero((shares > 0) & (shares < 1))
    chords = first[pair] + shares[pair, column, None] * (second - first)[pair]
    triples = vertices[generator.integers(len(vertices), size=(_SAMPLES // 5, 3))]
    inside = np.einsum("nv,nvq->nq", generator.dirichlet(np.ones(3), len(triples)), triples)
    return float(surface.locate(np.vstack([chords, inside]), *span).miss_mw.max())
