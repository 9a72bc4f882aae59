"""Changes to a model that cannot change its answers, but for their units."""

import re


def rewrite(model, change):
    """Every formula, but for the initial values."""
    model.failure = change(model.failure)
    for table in (model.derivative, model.flow, *(jump["set"] for jump in model.jumps)):
        table.update({name: change(formula) for name, formula in table.items()})
    for jump in model.jumps:
        jump.update({key: change(jump[key]) for key in ("rate", "when") if key in jump})


def closed_form(model, _random):
    for name, flow in model.closed_forms.items():
        del model.derivative[name]
        model.flow[name] = flow
    return bool(model.closed_forms)


def harmless_jump(model, random):
    model.state["flip"] = "0"
    cause = random.choice([{"rate": str(20 / model.horizon)}, {"every": model.horizon / 16}])
    model.jumps.append(cause | {"set": {"flip": "1 - flip"}})
    return True


def gated_rates(model, random):
    """The rates are multiplied by 1, and a jump that would end it all by 0."""
    model.state["gate"] = "1"
    for jump in model.jumps:
        if "rate" in jump:
            jump["rate"] = f"gate * ({jump['rate']})"
    zero = random.choice(["(1 - gate)", "-(gate - 1)", "abs(gate - 1)", "max(0, -(1 - gate))"])
    model.jumps.append({"rate": f"{zero} * 3", "set": {"gate": "0"}})
    model.failure = model.failure and f"{model.failure} or gate == 0"
    return True


def other_order(model, random):
    random.shuffle(model.jumps)
    return len(model.jumps) > 1


def state_unit(model, random):
    return move_state(model, random, 10.0 ** random.randint(-12, 12), 0)


def offset(model, random):
    return move_state(model, random, 1, random.choice([-1, 1]) * 10.0 ** random.randint(1, 7))


def move_state(model, random, unit, origin):
    """x becomes origin + unit x. A threshold is worked out as a user would, or left to Patina."""
    for name in model.continuous:
        threshold = rf"^{name} ([<>]=) ([-+.e\d]+)"
        level = re.match(threshold, model.failure) if random.random() < 0.7 else None
        if level:
            model.failure = re.sub(threshold, "LEVEL", model.failure)
        rewrite(
            model,
            lambda text, name=name: re.sub(rf"\b{name}\b", f"(({name} - {origin}) / {unit})", text),
        )
        if level:
            condition = f"{name} {level[1]} {origin + unit * float(level[2])}"
            model.failure = model.failure.replace("LEVEL", condition)
        for table in (model.state, model.flow, *(jump["set"] for jump in model.jumps)):
            if name in table:
                table[name] = f"{origin} + {unit} * ({table[name]})"
        if name in model.derivative:
            model.derivative[name] = f"{unit} * ({model.derivative[name]})"
        if name in model.means:
            model.means[name] = [x if x is None else origin + unit * x for x in model.means[name]]
    return bool(model.continuous)


def time_unit(model, random):
    exponent = random.randint(-12, 12)
    unit = 10.0**exponent

    def typed(time):
        return float(f"{time * unit:.12g}")

    rewrite(model, lambda text: re.sub(r"\b([ts])\b", rf"(\1 / {unit})", text))
    model.derivative = {name: f"({rate}) / {unit}" for name, rate in model.derivative.items()}
    for jump in model.jumps:
        if "rate" in jump:
            jump["rate"] = f"({jump['rate']}) / {unit}"
        if "every" in jump:
            jump["every"] = typed(jump["every"])
    model.horizon, model.times = typed(model.horizon), [typed(time) for time in model.times]
    if model.mean_life is not None:
        model.mean_life *= unit
    return True


def timers(model, random):
    periodic = [jump for jump in model.jumps if "every" in jump]
    for number, jump in enumerate(periodic):
        period, timer = jump.pop("every"), f"timer{number}"
        form = random.choice(["from the clock", "from the last", "counting down"])
        model.state[timer] = str(period)
        if form == "counting down":
            model.derivative[timer] = "-1"
            jump["when"], jump["set"][timer] = f"{timer} <= 0", str(period)
        else:
            jump["when"] = f"t >= {timer}"
            jump["set"][timer] = f"{'t' if form == 'from the clock' else timer} + {period}"
    return bool(periodic)


def clocks(model, _random):
    periodic = [jump for jump in model.jumps if "every" in jump]
    for jump in periodic:
        jump["after"] = jump.pop("every")
    return bool(periodic)


def functions(model, _random):
    """Each derivative passes through one, which multiplies it by a table of ones."""
    knots = [model.horizon * share for share in (0, 0.013, 0.5, 0.51, 1)]
    model.more.setdefault("tables", {})["one"] = {"x": knots, "y": [1] * len(knots)}
    model.more.setdefault("functions", {})["same(value)"] = "value * one(t)"
    for name, rate in model.derivative.items():
        if not name.startswith("timer"):  # an integrated one would miss the output times
            model.derivative[name] = f"same({rate})"
    return bool(model.derivative)


def implicit_steps(model, _random):
    model.more["integrator"] = "rosenbrock"
    return bool(model.derivative)


ANY_MODEL = (harmless_jump, other_order, clocks, functions, implicit_steps)

# These others rewrite the formulas of plain variables and jumps alone.
PLAIN_MODELS = (
    *(closed_form, harmless_jump, gated_rates, other_order, offset, state_unit, time_unit, timers),
    *(clocks, functions, implicit_steps),
)


def disguise(model, random, changes):
    for change in changes:
        if random.random() < 0.35 and change(model, random):
            model.disguises.append(change.__name__.replace("_", " "))
    return model
