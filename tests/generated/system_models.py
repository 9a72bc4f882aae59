"""Models with components, clocks, `upon`, tables, the newer laws, correlations and stiff flows."""

import math

import numpy as np
from jump_models import with_survival
from model import Model, between, times_up_to
from scipy import linalg, optimize, stats


def repairable_units(random):
    """The system fails once `limit` are down. Each one that is down loads the others."""
    count = random.randint(2, 12)
    limit = random.randint(2, min(count, 4))
    rate, repair = between(random, 0.5, 3) / count, between(random, 0.3, 3)
    sharing = random.choice([0, 0.5])
    breaks = {"rate": f"up * {rate} * (1 + {sharing} * down)"}
    if not sharing and random.random() < 0.5:
        breaks = {"while": "up", "after": f"weibull(1, 1 / {rate})"}
    mends = random.choice(
        [{"rate": f"{repair} * (1 - up)"}, {"while": "not up", "after": f"gamma(1, 1 / {repair})"}]
    )
    jumps = [breaks | {"set": {"up": 0}}, mends | {"set": {"up": 1}}]
    model = Model("repairable units", {}, 4.0, times_up_to(random, 4.0), f"down >= {limit}")
    model.more = {
        "parameters": {"down": random.choice([f"{count} - sum(unit.up)", "sum(not unit.up)"])},
        "components": {"unit": {"count": count, "state": {"up": 1}, "jump": jumps}},
    }
    down = np.arange(limit)
    births, deaths = (count - down) * rate * (1 + sharing * down), down * repair
    generator = np.diag(births[:-1], 1) + np.diag(deaths[1:], -1) - np.diag(births + deaths)

    def alive(time):
        return linalg.expm(generator * time)[0]

    model.means["down"] = [alive(time) @ down / alive(time).sum() for time in model.times]
    return with_survival(model, lambda time: alive(time).sum())


def delayed_failure(random):
    """A clock starts once a flow has passed a level. `k` is 1, but not a constant."""
    shape, scale, start = between(random, 0.5, 5), between(random, 0.3, 2), between(random, 0.1, 2)
    delay, law = random.choice(
        [
            (f"gamma({shape} * k, {scale})", stats.gamma(shape, scale=scale)),
            (f"beta({shape} * k, 2, 0, {scale})", stats.beta(shape, 2, scale=scale)),
            (f"poisson({shape} * k)", stats.poisson(shape)),
            (f"triangular(0, k, 1 + {scale})", stats.triang(1 / (1 + scale), scale=1 + scale)),
            (f"gev({2 * scale}, {scale} * k, 0.5)", stats.genextreme(-0.5, 2 * scale, scale)),
            (
                {"law": "lognormal", "log_mean": f"log({scale} * k)", "log_sd": 0.7},
                stats.lognorm(0.7, scale=scale),
            ),
            (
                {"law": "weibull", "shape": shape, "scale": "k", "location": scale},
                stats.weibull_min(shape, scale),
            ),
            (
                {"law": "table", "x": [0, scale, 3 * scale], "cdf": [0, 0.6, 1]},
                stats.rv_histogram(([0.6, 0.4], [0, scale, 3 * scale]), density=False),
            ),
        ]
    )
    start += 1e-4 * math.pi  # so that no whole delay ends at an output time
    model = Model("delayed failure", {"x": "1", "k": "1", "m": "0"}, 8.0, times_up_to(random, 8.0))
    model.failure, model.derivative = "m == 1", {"x": "x"}
    model.jumps = [{"while": f"x >= {math.exp(start)}", "after": delay, "set": {"m": "1"}}]
    breaks = [start + step for step in (*range(8), scale, 3 * scale)]
    return with_survival(model, lambda time: law.sf(time - start), breaks)


def counted_crests(random):
    """A wave that rises through a level so many times."""
    pace, level, count = between(random, 2, 30), between(random, 0.05, 0.99), random.randint(1, 3)
    life = (math.asin(level) + 2 * math.pi * (count - 1)) / pace
    model = Model("counted crests", {"x": "0"}, 8.0, times_up_to(random, 8.0), f"crest >= {count}")
    wave = random.choice(["x", f"sin({pace} * t)"])
    model.derivative = {"x": f"{pace} * cos({pace} * t)"}
    model.jumps = [{"name": "crest", "upon": f"{wave} >= {level}", "set": {}}]
    model.is_random, model.mean_life = False, life
    return model


def tabulated_pace(random):
    """A table of the time drives a flow or a rate. Some of its rows are very narrow."""
    widths = [between(random, *random.choice([(0.1, 1), (1e-4, 1e-2)])) for _ in range(5)] + [0.5]
    xs = np.cumsum([0, *widths])
    ys = np.array([between(random, 0.1, 1) / math.sqrt(width) for width in [*widths, 1]])
    kind = random.choice(["linear", "step", "log-y"])
    table = {"x": list(xs), "y": list(ys), "interpolation": kind, "outside": "repeat"}

    def integral(time):
        turns, rest = divmod(time, xs[-1])
        return turns * within(xs[-1]) + within(rest)

    def within(time):
        shares = np.clip((time - xs[:-1]) / widths, 0, 1)
        if kind == "log-y":
            growth = np.log(ys[1:] / ys[:-1]) + 1e-300
            return (widths * ys[:-1] * np.expm1(growth * shares) / growth).sum()
        return (widths * shares * (ys[:-1] + (kind == "linear") * np.diff(ys) * shares / 2)).sum()

    model = Model("tabulated pace", {"x": "0"}, 3.0, times_up_to(random, 3.0), "x >= 1")
    total = integral(3.0) * random.uniform(0.2, 0.9)
    model.more = {"tables": {"pace": table}, "functions": {"share(z)": f"pace(z) / {total}"}}
    if random.random() < 0.5:
        model.jumps = [{"rate": "share(t)", "set": {"x": "1"}}]
        knots = [turn * xs[-1] + x for turn in range(6) for x in xs]
        return with_survival(model, lambda time: math.exp(-integral(time) / total), knots)
    model.derivative, model.is_random = {"x": "share(t)"}, False
    model.mean_life = optimize.brentq(lambda time: integral(time) - total, 0, 3, xtol=1e-15)
    return model


def correlated_product(random):
    """The product of two lognormal values is one too."""
    first, second = between(random, 0.1, 0.8), between(random, 0.1, 0.8)
    normal = random.uniform(-0.8, 0.9)
    own = math.expm1(normal * first * second) / math.sqrt(
        math.expm1(first**2) * math.expm1(second**2)
    )
    state = {
        "a": {"law": "lognormal", "log_mean": 0, "log_sd": first},
        "b": f"exp(normal(0, {second}))",
    }
    model = Model("correlated product", state, 3.0, times_up_to(random, 3.0), "t >= a * b")
    model.more = {"correlation": {"variables": ["a", "b"], "matrix": [[1, own], [own, 1]]}}
    spread = math.sqrt(first**2 + second**2 + 2 * normal * first * second)
    return with_survival(model, stats.lognorm(spread).sf)


def fast_follower(random):
    """y is t^2 on paper, and is pulled back to that very fast."""
    speed, life = between(random, 1e4, 1e10), between(random, 0.5, 5)
    pull = random.choice(["(x^2 - y)", "(1 + y) * (t^2 - y)", "-expm1(y - x^2)"])
    model = Model("fast follower", {"x": "0", "y": "0"}, 6.0, times_up_to(random, 6.0))
    model.derivative = {"x": "1", "y": f"{speed} * {pull} + 2 * x"}
    model.failure, model.is_random, model.mean_life = f"y >= {life**2}", False, life
    return model


FAMILIES = [
    repairable_units,
    repairable_units,
    delayed_failure,
    counted_crests,
    tabulated_pace,
    correlated_product,
    fast_follower,
]
