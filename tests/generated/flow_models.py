"""Separable flows: x' = a f(x) g(t), which fail once a G(t) reaches the integral of dx / f."""

import math
import re

from model import Model, between, times_up_to
from scipy import integrate, optimize

HORIZON = 10.0


def growth_law(random):
    """f, the initial value, the failure, the integral, and the flow for g = 1 if it is simple."""
    power, end = between(random, 0.3, 4.5), between(random, 2, 50)
    paris, width = 1 + power / 3, between(random, 1e-3, 0.05)
    return random.choice(
        [
            ("1", 0, "x >= 1", 1, "x + a * s"),
            ("x", 1, f"x >= {end}", math.log(end), "x * exp(a * s)"),
            ("-x", 1, f"x <= {1 / end}", math.log(end), "x * exp(-a * s)"),
            (f"x^{paris}", 1, f"x >= {end}", (1 - end ** (1 - paris)) / (paris - 1), None),
            ("1 + x^2", 0, f"x >= {end}", math.atan(end), None),
            ("exp(x)", 0, f"x >= {end}", -math.expm1(-end), None),
            (
                f"1 / (1 - x)^{power}",
                0,
                "x >= 1",
                1 / (power + 1),
                f"1 - ((1 - x)^{power + 1} - {power + 1} * a * s)^(1 / {power + 1})",
            ),
            ("1 / (1 - x)^3", 0, "x >= 1", 1 / 4, None),
            ("x / (2 - sqrt(x))", 1, "sqrt(x) >= 2", 2 * math.log(4) - 2, None),
            ("-sqrt(x)", 1, "x <= 0", 2, None),
            ("-sqrt(max(x, 0))", 1, "x <= 0.01", 1.8, "max(sqrt(x) - a * s / 2, 0)^2"),
            (f"if(x > 0.4 and x < {0.4 + width}, 0.01, 1)", 0, "x >= 1", 1 + 99 * width, None),
            ("1 + floor(3 * x)", 0, "x >= 1", 11 / 18, None),
            (
                f"1 / (1 + 50 * exp(-((x - 0.5) / {width})^2))",
                0,
                "x >= 1",
                1 + 50 * width * math.sqrt(math.pi),
                None,
            ),
            ("max(x, 0.5)", 0, "x >= 1", 1 + math.log(2), None),
        ]
    )


def load(random):
    """g, and its integral from 0."""
    period, share = between(random, 0.1, 2), between(random, 0.02, 0.8)
    start, width = between(random, 1, 7), between(random, 1e-4, 0.3)
    turn = 2 * math.pi

    def crests(t):
        whole, angle = divmod(t / period * turn, turn)
        angle = min(max(angle, turn / 12), 5 * turn / 12)
        area = math.cos(turn / 12) - math.cos(angle) - (angle - turn / 12) / 2
        return (whole * (math.sqrt(3) - turn / 6) + area) * period / turn

    def tent(t):
        u = min(max((t - start) / width, -1), 1)
        return t + 5 * (0.5 + u - u * abs(u) / 2)

    def softplus(u):
        return max(u, 0) + math.log1p(math.exp(-abs(u)))

    def window(t):
        return softplus((t - start) / width) - softplus((t - start) / width - 3)

    return random.choice(
        [("1", lambda t: t)] * 4
        + [
            (
                f"if(mod(t, {period}) < {share * period}, 1, 0)",
                lambda t: t // period * share * period + min(t % period, share * period),
            ),
            (
                f"0.1 + (t > {start} and t < {start + width}) / {width}",
                lambda t: t / 10 + min(max(t - start, 0), width) / width,
            ),
            (f"max(0, sin(2 * pi * t / {period}) - 0.5)", crests),
            (f"1 + sin(t / {period})", lambda t: t + period * (1 - math.cos(t / period))),
            (
                f"t + 20 * exp(-((t - {start}) / {width})^2) / {width}",
                lambda t: (
                    t * t / 2
                    + 10
                    * math.sqrt(math.pi)
                    * (math.erf((t - start) / width) + math.erf(start / width))
                ),
            ),
            (
                f"1 + 1 / {width} / (1 + ((t - {start}) / {width})^2)",
                lambda t: t + math.atan((t - start) / width) + math.atan(start / width),
            ),
            (f"1 + 5 / {width} * max(0, 1 - abs(t - {start}) / {width})", tent),
            (
                f"1 + (tanh((t - {start}) / {2 * width})"
                f" - tanh((t - {start}) / {2 * width} - 1.5)) / {2 * width}",
                lambda t: t + window(t) - window(0),
            ),
            ("sqrt(t)", lambda t: t**1.5 / 1.5),
            (f"max(t - {start}, 0)^1.5", lambda t: max(t - start, 0) ** 2.5 / 2.5),
        ]
    )


def separable_flow(random):
    (law, first, failure, needed, closed_form), (factor, total) = growth_law(random), load(random)
    least = between(random, 1.1, 2.5) * needed / total(HORIZON) * (1 + math.pi / 1000)
    most = random.choice([least, 3 * least])
    state = {"x": str(first), "a": f"uniform({least}, {most})" if most > least else str(least)}
    model = Model("separable flow", state, HORIZON, times_up_to(random, HORIZON), continuous=["x"])
    model.is_random = most > least
    if factor == "1" and closed_form:
        model.closed_forms["x"] = closed_form
    if factor != "1" and random.random() < 0.4:
        factor = re.sub(r"\bt\b", "age", factor)
        model.state["age"], model.derivative["age"] = "0", "1"
    model.derivative["x"] = f"a * ({law}) * ({factor})"
    if law == "1" and random.random() < 0.6:
        model.means["x"] = [(least + most) / 2 * total(time) for time in model.times]
        return model

    def life(a):
        return optimize.brentq(lambda t: a * total(t) - needed, 0, HORIZON, xtol=1e-14)

    model.failure = failure
    if most == least:
        model.mean_life = life(least)
        model.probabilities = [float(time >= model.mean_life) for time in model.times]
        return model
    model.mean_life = integrate.quad(life, least, most, epsrel=1e-6, full_output=True)[0] / (
        most - least
    )
    lowest = [needed / total(time) if total(time) > 0 else math.inf for time in model.times]
    model.probabilities = [min(max((most - a) / (most - least), 0), 1) for a in lowest]
    return model


FAMILIES = [separable_flow] * 7
