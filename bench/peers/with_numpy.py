"""Vectorised NumPy: chunks that fit the cache, in single precision, with survivors compacted."""

import itertools
from collections.abc import Callable

import numpy as np
from models import Corrosion, Crack, Run
from numpy.typing import NDArray

CHUNK = 1 << 15
Singles = NDArray[np.float32]


def over_chunks(paths: int, lives: Callable[[np.random.Generator], Singles]) -> Run:
    generator = np.random.Generator(np.random.SFC64(1))
    total = squares = 0.0
    for _ in range(paths // CHUNK):
        times = lives(generator).astype(np.float64)
        total += float(times.sum())
        squares += float(times @ times)
    return Run.from_sums(paths // CHUNK * CHUNK, total, squares)


def corrosion(model: Corrosion, paths: int) -> Run:
    def lives(generator: np.random.Generator) -> Singles:
        def exponential(count: int) -> Singles:
            return -np.log(1 - generator.random(count, np.float32))

        coating = model.coating_scale * exponential(CHUNK) ** (1 / model.coating_shape)
        time = np.zeros(CHUNK, np.float32)
        margin = np.full(CHUNK, model.threshold, np.float32)
        onsets, lags, targets = [], [], []
        for mean_stay, lag, least, span in itertools.cycle(model.environments.tolist()):
            onset = np.maximum(time, coating)
            time = time + mean_stay * exponential(len(time))
            scale = least + span * generator.random(len(time), np.float32)
            bare = np.maximum(time - onset, 0) * (1 / lag)
            left = margin - scale * (bare - 1 + np.exp(-bare))
            ended, sound = np.flatnonzero(left <= 0), np.flatnonzero(left > 0)
            onsets.append(onset[ended])
            lags.append(np.full(len(ended), lag, np.float32))
            targets.append(margin[ended] / scale[ended])
            time, margin, coating = time[sound], left[sound], coating[sound]
            if len(sound) == 0:
                break
        target = np.concatenate(targets)
        x = target + np.minimum(1, np.sqrt(2 * target))
        for _ in range(3):
            rise = -np.expm1(-x)
            x -= (x - rise - target) / rise
        times: Singles = np.concatenate(onsets) + np.concatenate(lags) * x
        return times

    return over_chunks(paths, lives)


def crack(model: Crack, paths: int) -> Run:
    keep = model.keep.astype(np.float32)
    chance, life, slope = np.ascontiguousarray(model.outcomes.T, np.float32)

    def lives(generator: np.random.Generator) -> Singles:
        slot = generator.integers(len(keep), size=CHUNK)
        coin, place = generator.random((2, CHUNK), np.float32)
        row = np.where(coin < keep[slot], slot, model.alias[slot])
        times: Singles = life[row] - slope[row] * np.log(1 - place * chance[row])
        return times

    return over_chunks(paths, lives)
