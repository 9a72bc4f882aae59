"""JAX: one compiled map over chunks in single precision, with its quickest generator."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from models import Corrosion, Crack, Run

Lives = Callable[[jax.Array], jax.Array]


def over_chunks(lives: Lives, chunk: int) -> Callable[[int], Run]:
    def sums(key: jax.Array) -> jax.Array:
        times = lives(key)
        return jnp.stack([times.sum(), (times * times).sum()])

    compiled = jax.jit(lambda keys: jax.lax.map(sums, keys))

    def run(paths: int) -> Run:
        keys = jax.random.split(jax.random.key(1, impl="rbg"), paths // chunk)
        total, squares = np.asarray(compiled(keys), np.float64).sum(axis=0)
        return Run.from_sums(len(keys) * chunk, total, squares)

    return run


def corrosion(model: Corrosion) -> Callable[[int], Run]:
    chunk = 512  # all wait for the longest path, so a larger one wastes more

    def cycle(state: Any) -> Any:
        key, coating, time, margin, onset, lag, target = state
        key, own = jax.random.split(key)
        draws = jax.random.uniform(own, (len(model.environments), 2, chunk))
        for i, (mean_stay, its_lag, least, span) in enumerate(model.environments.tolist()):
            is_sound, start = margin > 0, jnp.maximum(time, coating)
            time = time - mean_stay * jnp.log(1 - draws[i, 0])
            scale, bare = least + span * draws[i, 1], jnp.maximum(time - start, 0) / its_lag
            onset, lag = jnp.where(is_sound, start, onset), jnp.where(is_sound, its_lag, lag)
            target = jnp.where(is_sound, margin / scale, target)
            margin = margin - scale * jnp.maximum(bare - 1 + jnp.exp(-bare), 0)
        return key, coating, time, margin, onset, lag, target

    def lives(key: jax.Array) -> jax.Array:
        key, own = jax.random.split(key)
        coating = jax.random.weibull_min(own, model.coating_scale, model.coating_shape, (chunk,))
        zeros = jnp.zeros(chunk)
        start = (key, coating, zeros, zeros + model.threshold, zeros, zeros, zeros)
        *_, onset, lag, target = jax.lax.while_loop(lambda s: (s[3] > 0).any(), cycle, start)
        x = target + jnp.minimum(1, jnp.sqrt(2 * target))
        for _ in range(3):
            rise = -jnp.expm1(-x)
            x = x - (x - rise - target) / rise
        return onset + lag * x

    return over_chunks(lives, chunk)


def crack(model: Crack) -> Callable[[int], Run]:
    chunk = 1 << 14
    keep, alias, outcomes = (jnp.asarray(table) for table in model)

    def lives(key: jax.Array) -> jax.Array:
        pick, coin, place = jax.random.uniform(key, (3, chunk))
        slot = (pick * len(keep)).astype(jnp.int32)
        chance, life, slope = outcomes[jnp.where(coin < keep[slot], slot, alias[slot])].T
        return life - slope * jnp.log(1 - place * chance)

    return over_chunks(lives, chunk)
