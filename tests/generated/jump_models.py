"""Markov chains, and renewal and shock models."""

import math

import numpy as np
from model import Model, between, times_up_to
from scipy import integrate, linalg, special


def with_survival(model, survival, breaks=()):
    inside = sorted(time for time in breaks if 0 < time < model.horizon)
    model.probabilities = [1 - survival(time) for time in model.times]
    model.mean_life = integrate.quad(survival, 0, model.horizon, points=inside, limit=500)[0]
    return model


def markov_chain(random):
    """The last state has failed. Others may have no way out, and rates may share a clock."""
    count = random.randint(3, 5)
    rates = np.zeros((count, count))
    for origin in range(count - 1):
        for target in random.sample(range(count), random.randint(0 if origin else 2, 3)):
            if target != origin:
                rates[origin, target] = between(
                    random, *random.choice([(0.1, 3)] * 5 + [(1e-12, 1e-3)])
                )
    if random.random() < 0.2:  # a state that is left almost at once
        rates[count - 2, 0] = between(random, 1e3, 1e12)
    rates[0, -1] += between(random, 0.02, 0.3)
    pace, clock = random.choice(
        [("", lambda t: t)] * 3
        + [
            (" * t / 2", lambda t: t * t / 4),
            (" * if(t < 1.5, 2, 0.25)", lambda t: min(2 * t, 2.625 + t / 4)),
        ]
    )
    if rates.max() > 100:
        pace, clock = "", lambda t: t
    form = random.choice(
        ["if(m == {0}, {1}, 0){2}", "{1} * (m == {0}){2}", "max(0, {1} * (1 - abs(m - {0}))){2}"]
    )
    jumps = [
        {"rate": form.format(origin, rate, pace), "set": {"m": str(target)}}
        for (origin, target), rate in np.ndenumerate(rates)
        if rate > 0
    ]
    model = Model(
        "Markov chain", {"m": "0"}, 5.0, times_up_to(random, 5.0), f"m == {count - 1}", jumps=jumps
    )
    generator = rates - np.diag(rates.sum(axis=1))
    if rates.max() > 1e7:  # its exponential would lose digits, and the state is as good as state 0
        generator[:, 0] += generator[:, count - 2]
        generator[:, count - 2] = generator[count - 2] = 0

    def alive(time):
        return linalg.expm(generator * clock(time))[0, :-1]

    model.means["m"] = [
        alive(time) @ np.arange(count - 1) / alive(time).sum() for time in model.times
    ]
    return with_survival(model, lambda time: alive(time).sum(), [1.5])


def dying_units(random):
    """Each fails by itself, and the system a fixed time after the last."""
    units, rate, delay = random.randint(1, 4), between(random, 0.3, 2), between(random, 0.1, 2)
    model = Model(
        "dying units", {"n": str(units), "x": "0"}, 6.0, times_up_to(random, 6.0), f"x >= {delay}"
    )
    model.derivative, model.continuous = {"x": "n == 0"}, ["x"]
    model.closed_forms = {"x": "x + (n == 0) * s"}
    model.jumps = [{"rate": f"{rate} * n", "set": {"n": "n - 1"}}]
    return with_survival(
        model, lambda t: 1 - (-math.expm1(-rate * max(t - delay, 0))) ** units, [delay]
    )


def shocks(random):
    """Exponential damage at Poisson times, or unit damage beside a drift."""
    rate, level = between(random, 0.5, 3), between(random, 2, 6)
    model = Model(
        "shocks", {"x": "0"}, 4.0, times_up_to(random, 4.0), f"x >= {level}", continuous=["x"]
    )
    if random.random() < 0.5:
        model.jumps = [{"rate": str(rate), "set": {"x": "x + exponential(1)"}}]
        counts = np.arange(80)
        sound = np.append(1, special.gammainc(counts[1:], level))
        return with_survival(
            model,
            lambda t: (
                sound
                @ np.exp(special.xlogy(counts, rate * t) - rate * t - special.gammaln(counts + 1))
            ),
        )
    drift = between(random, 0.1, 1) * math.sqrt(2)
    model.derivative, model.closed_forms = {"x": str(drift)}, {"x": f"x + {drift} * s"}
    model.jumps = [{"rate": str(rate), "set": {"x": "x + 1"}}]
    return with_survival(
        model,
        lambda t: (
            special.pdtr(math.ceil(level - drift * t) - 1, rate * t) if drift * t < level else 0
        ),
        [(level - count) / drift for count in range(7)],
    )


def periodic_shocks(random):
    """The output times fall on dates, and count their shocks."""
    period, chance = random.choice([0.1, 0.3, 0.7, 0.05, 1.1]), random.choice([1, 0.9, 0.5, 0.2])
    counts = sorted(random.sample(range(3, 40), 3))
    size, fatal = between(random, 0.01, 1), random.randint(2, math.ceil(counts[-1] * chance) + 1)
    times = [round(count * period, 9) for count in counts]
    model = Model("periodic shocks", {"x": "0"}, times[-1], times, f"x >= {size * (fatal - 0.5)}")
    hit = "" if chance == 1 else f" * bernoulli({chance})"
    model.jumps, model.continuous = [{"every": period, "set": {"x": f"x + {size}{hit}"}}], ["x"]
    model.is_random = chance < 1

    def sound(count):
        return [
            math.comb(count, k) * chance**k * (1 - chance) ** (count - k)
            for k in range(min(fatal, count + 1))
        ]

    model.probabilities = [1 - sum(sound(count)) for count in counts]
    model.mean_life = period * sum(sum(sound(count)) for count in range(counts[-1]))
    model.means["x"] = [
        size * np.average(range(len(law)), weights=law) if sum(law) > 0 else None
        for law in map(sound, counts)
    ]
    return model


def age_replacement(random):
    """A Weibull life, which is renewed at each date."""
    shape, scale, period = (
        random.choice([0.6, 1.5, 2, 3.5]),
        between(random, 1, 3),
        between(random, 0.4, 2),
    )
    model = Model(
        "age replacement", {"broken": "0", "x": "0"}, 4.0, times_up_to(random, 4.0), "broken >= 1"
    )
    model.derivative, model.closed_forms = {"x": "1"}, {"x": "x + s"}
    model.continuous = ["x"] if shape > 1 else []  # an offset would cut off the hazard's pole
    model.jumps = [
        {"rate": f"{shape / scale} * (x / {scale})^{shape - 1}", "set": {"broken": "1"}},
        {"every": period, "set": {"x": "0"}},
    ]
    return with_survival(
        model,
        lambda t: math.exp(
            -(t // period) * (period / scale) ** shape - (t % period / scale) ** shape
        ),
        [period * count for count in range(11)],
    )


def outages(random):
    """Each is short, and of a fixed length; the time that they take is summed."""
    rate, length = between(random, 0.5, 3), between(random, 1e-9, 1e-5)
    model = Model("outages", {"up": "1", "x": "0", "left": "0"}, 4.0, times_up_to(random, 4.0))
    model.derivative, model.continuous = {"x": f"(1 - up) / {length}", "left": "up - 1"}, ["x"]
    model.jumps = [
        {"rate": f"{rate} * up", "set": {"up": "0", "left": str(length)}},
        {"when": "not up and left <= 0", "set": {"up": "1"}},
    ]
    model.means["x"] = [rate * time / (1 + rate * length) for time in model.times]
    return model


FAMILIES = [
    markov_chain,
    markov_chain,
    dying_units,
    shocks,
    periodic_shocks,
    age_replacement,
    outages,
]
