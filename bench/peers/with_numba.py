"""Numba: one path at a time, with fast maths and the ziggurat of NumPy's quickest generator."""

import math

import numba
import numpy as np
from models import Corrosion, Crack, Run


def corrosion_sums(
    model: Corrosion, paths: int, generator: np.random.Generator
) -> tuple[float, float]:
    total = squares = 0.0
    table = model.environments
    for _ in range(paths):
        coating = model.coating_scale * generator.weibull(model.coating_shape)
        time, margin, place = 0.0, model.threshold, 0
        while True:
            onset, lag = max(time, coating), table[place, 1]
            time += table[place, 0] * generator.standard_exponential()
            scale = table[place, 2] + table[place, 3] * generator.random()
            bare = max(time - onset, 0.0) / lag
            loss = scale * (bare - 1 + math.exp(-bare))
            if loss >= margin:
                break
            margin -= loss
            place = 0 if place + 1 == len(table) else place + 1
        target = margin / scale
        x = target + min(1.0, math.sqrt(2 * target))
        for _ in range(3):
            rise = 1 - math.exp(-x)
            x -= (x - rise - target) / rise
        total += onset + lag * x
        squares += (onset + lag * x) ** 2
    return total, squares


def crack_sums(model: Crack, paths: int, generator: np.random.Generator) -> tuple[float, float]:
    total = squares = 0.0
    table = model.outcomes
    for _ in range(paths):
        place = generator.random() * len(table)
        slot = int(place)
        row = slot if place - slot < model.keep[slot] else model.alias[slot]
        life = table[row, 1] - table[row, 2] * math.log(1 - generator.random() * table[row, 0])
        total += life
        squares += life * life
    return total, squares


compile_fast = numba.njit(fastmath=True, error_model="numpy")
corrosion_kernel, crack_kernel = compile_fast(corrosion_sums), compile_fast(crack_sums)


def corrosion(model: Corrosion, paths: int) -> Run:
    generator = np.random.Generator(np.random.SFC64(1))
    return Run.from_sums(paths, *corrosion_kernel(model, paths, generator))


def crack(model: Crack, paths: int) -> Run:
    generator = np.random.Generator(np.random.SFC64(1))
    return Run.from_sums(paths, *crack_kernel(model, paths, generator))
