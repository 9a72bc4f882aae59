"""fit and crossvalidate on models from formulas, against closed forms and other programs."""

import math
import os
from pathlib import Path

import numpy as np
import patina
import pytest
from scipy import integrate, optimize, stats
from support import ROOT, STANDARD_ERRORS, document, fits, run, saved, table

pytestmark = pytest.mark.filterwarnings("ignore::patina.PatinaWarning")


def model(body, unknown, error="0.1"):
    return f"""format = 1
    prediction = {{ observed = "y", measurement_error = {error} }}
    fit.unknown = {unknown}
    [model]
    kind = "pdmp"
    {body}
    """


LINE = model('state = { y = 1, b = 1 }\nderivative.y = "b"\nfailure = "y >= 40"', ["y", "b"])


def fitted(study, heading, rows, flags=""):
    names = table("data.csv", heading, rows), saved("study.toml", study)
    return document("fit {} --study {} ".format(*names) + flags)


def is_estimate(found, value, error):
    """The same maximum, and the same error."""
    return abs(found["value"] - value) < 0.1 * error and abs(found["error"] / error - 1) < 0.07


def maximum_of(log_likelihood, start):
    best = optimize.minimize(lambda x: -log_likelihood(x), start, method="Nelder-Mead", tol=1e-7)
    steps = np.diag(1e-3 * np.abs(best.x))

    def bend(u, v):
        corners = [a * b * log_likelihood(best.x + a * u + b * v) for a in (1, -1) for b in (1, -1)]
        return -sum(corners) / (4 * u.sum() * v.sum())

    covariance = np.linalg.inv([[bend(u, v) for u in steps] for v in steps])
    return zip(best.x, np.sqrt(np.diag(covariance)), strict=True), -best.fun


def lines(count, seed, times=range(1, 7)):
    random = np.random.default_rng(seed)
    starts = random.multivariate_normal([5, 2], [[1, 0.24], [0.24, 0.16]], count)
    return np.array([[a + b * t + random.normal(0, 0.3) for t in times] for a, b in starts])


def long_rows(values):
    return [(f"S{i}", t + 1, y) for i, row in enumerate(values) for t, y in enumerate(row)]


def test_correlated_lines_have_the_maximum_of_their_exact_likelihood():
    values, design = lines(40, 1), np.array([[1, t] for t in range(1, 7)])

    def log_likelihood(x):
        a, b, sa, sb, r, error = x
        spread = design @ [[sa**2, r * sa * sb], [r * sa * sb, sb**2]] @ design.T
        law = stats.multivariate_normal(design @ [a, b], spread + error**2 * np.eye(6))
        return law.logpdf(values).sum()

    exact, height = maximum_of(log_likelihood, [5, 2, 1, 0.4, 0.6, 0.3])
    found = fitted(LINE, "specimen,time,y", long_rows(values))
    names = ["y.mean", "b.mean", "y.sd", "b.sd", "correlation(y, b)", "measurement_error"]
    for name, (value, error) in zip(names, exact, strict=True):
        assert is_estimate(found["estimates"][name], value, error), name
    assert found["log_likelihood"] == pytest.approx(height, abs=0.02)


def test_the_orange_trees_give_what_lme4_does():
    """Draper and Smith's data, as R has them. The figures are those of nlmer in lme4 1.1."""
    girths = [
        [30, 58, 87, 115, 120, 142, 145],
        [33, 69, 111, 156, 172, 203, 203],
        [30, 51, 75, 108, 115, 139, 140],
        [32, 62, 112, 167, 179, 209, 214],
        [30, 49, 81, 125, 142, 174, 177],
    ]
    body = """state.top = 200
    parameters = { middle = 700, scale = 300, y = "top / (1 + exp((middle - t) / scale))" }
    """
    study = model(body, ["top", "middle", "scale"], "1")
    rows = [(tree, *row) for tree, row in enumerate(girths, 1)]
    found = fitted(study, "Specimen,118,484,664,1004,1231,1372,1582", rows)
    estimates = found["estimates"]
    assert is_estimate(estimates["top.mean"], 192.05, 15.58)
    assert is_estimate(estimates["middle"], 727.90, 34.44)
    assert is_estimate(estimates["scale"], 348.07, 26.31)
    assert estimates["top.sd"]["value"] == pytest.approx(31.646, rel=0.005)
    assert estimates["measurement_error"]["value"] == pytest.approx(7.843, rel=0.005)
    assert found["log_likelihood"] == pytest.approx(-131.57, abs=0.01)


@pytest.mark.parametrize(
    ("example", "data", "truth"),
    [
        ("compact-tension", "compact-tension", {"m": 3.2, "ln_c.mean": -19, "ln_c.sd": 0.15}),
        ("pit-growth", "pit-depths", {"n": 0.6, "k.mean": 0.4, "onset.mean": 3, "onset.sd": 1}),
    ],
)
def test_the_examples_give_back_what_made_their_data(example, data, truth):
    found = document(f"fit {data}.csv --study {example}.toml --output new.toml --report fit.html")
    for name, value in (truth | {"measurement_error": 0.04}).items():
        assert fits(found["estimates"][name], value), name
    assert found["warnings"] == []
    assert "Residuals" in Path("fit.html").read_text()
    assert document("simulate new.toml --paths 1000")["study"]["model"] == found["study"]["model"]
    again = document(f"fit {data}.csv --study new.toml")
    assert again["log_likelihood"] == pytest.approx(found["log_likelihood"], abs=0.05)


def test_the_errors_are_the_scatter_of_the_estimates():
    body = """state = { y = 1, c = "lognormal(0.2, 0.05)" }
    parameters = { m = 1, load = 1 }
    derivative.y = "c * (load * sqrt(y))^m"
    failure = "y >= 1000"
    """
    study, scores = patina.Study.parse(model(body, ["m", "c"])), []
    for seed in range(40):
        random, rows = np.random.default_rng(seed), []
        for i in range(24):
            load, c = 1 + i % 2, 0.02 * math.exp(random.normal(0, 0.2))
            for t in np.arange(1, 7) / load**3 * 3:
                rows.append((i, load, t, (1 - c * load**3 * t / 2) ** -2 + random.normal(0, 0.02)))
        found = patina.fit(table("data.csv", "id,load,time,y", rows), study=study).estimates
        truth = {"m": 3, "c.log_mean": math.log(0.02), "c.log_sd": 0.2, "measurement_error": 0.02}
        scores.append(
            [(found[key].value - value) / found[key].error for key, value in truth.items()]
        )
    assert np.all(abs(np.mean(scores, 0)) < STANDARD_ERRORS / math.sqrt(40) + 0.2)
    assert np.all(abs(np.std(scores, 0) - 1) < STANDARD_ERRORS / math.sqrt(80))


def test_single_and_censored_readings():
    random = np.random.default_rng(5)
    times = random.choice([0.1, 0.5, 1, 3, 8], 300)
    seen = np.exp(random.normal(-1, 0.4, 300)) * times**0.7 + random.normal(0, 0.1, 300)
    z = np.linspace(-6, 6, 301)

    def log_likelihood(x):
        paths = np.outer(times ** x[2], np.exp(x[0] + x[1] * z))
        gaps = (np.maximum(seen, 0.1)[:, None] - paths) / x[3]
        each = np.where(seen[:, None] < 0.1, stats.norm.cdf(gaps), stats.norm.pdf(gaps) / x[3])
        return np.log(each @ stats.norm.pdf(z) * 0.04).sum()

    exact, _ = maximum_of(log_likelihood, [-1, 0.4, 0.7, 0.1])
    body = 'state.k = "lognormal(1, 0.3)"\nparameters = { n = 1, y = "k * t^n" }\nfailure = "y > 9"'
    rows = [(t, "<0.1" if y < 0.1 else y) for t, y in zip(times, seen, strict=True)]
    found = fitted(model(body, ["k", "n"]), "time,y", rows)["estimates"]
    names = ["k.log_mean", "k.log_sd", "n", "measurement_error"]
    for name, (value, error) in zip(names, exact, strict=True):
        assert is_estimate(found[name], value, error), name


def test_guesses_whose_paths_blow_up_still_lead_to_the_fit():
    body = """state = { y = 1, C = "lognormal(1e-11, 3e-12)" }
    parameters.m = 3
    derivative.y = "C * (100 * sqrt(pi * y))^m"
    """
    random, cycles = np.random.default_rng(9), np.arange(1, 11) * 1e4
    rows = [
        (i, n, (1 - 0.6 * c * (100 * np.pi**0.5) ** 3.2 * n) ** (-1 / 0.6) + random.normal(0, 0.01))
        for i, c in enumerate(3e-13 * np.exp(random.normal(0, 0.2, 15)))
        for n in cycles
    ]
    found = fitted(model(body, ["m", "C"]), "id,time,y", rows)["estimates"]
    assert fits(found["m"], 3.2)
    assert fits(found["C.log_mean"], math.log(3e-13))


def test_bare_lifetimes_with_survivors_give_weibulls_maximum():
    lives = np.minimum(900 * np.random.default_rng(6).weibull(2.5, 80), 1000)

    def log_likelihood(x):
        law = stats.weibull_min(x[0], scale=x[1])
        return np.where(lives < 1000, law.logpdf(lives), law.logsf(lives)).sum()

    exact, height = maximum_of(log_likelihood, [2.5, 900])
    body = 'state.life = { law = "weibull", shape = 1, scale = 100 }\nfailure = "t >= life"'
    rows = [(life, "failed" if life < 1000 else "runout") for life in lives]
    study = model(body, ["life"]).replace("prediction", "# prediction")
    found = fitted(study, "time,status", rows, "--report lives.html")
    for name, (value, error) in zip(["life.shape", "life.scale"], exact, strict=True):
        assert is_estimate(found["estimates"][name], value, error), name
    assert found["log_likelihood"] == pytest.approx(height, abs=0.1)
    assert "Kaplan" in Path("lives.html").read_text()


def test_what_the_data_do_not_determine_is_named():
    body = """state.y = 5
    parameters = { k = 1, load = 1.5, idle = 3 }
    derivative.y = "k * load"
    failure = "y >= 40"
    """
    values = lines(10, 7) - np.outer(lines(10, 7)[:, -1] - lines(10, 7)[:, 0] - 10, range(6)) / 5
    found = fitted(model(body, ["y", "k", "load", "idle"]), "id,time,y", long_rows(values))
    assert found["undetermined"] == ["k", "load", "idle"]
    assert "do not determine k, load, idle" in " ".join(found["warnings"])
    estimates = found["estimates"]
    assert estimates["k"]["error"] is None
    assert estimates["k"]["value"] * estimates["load"]["value"] == pytest.approx(2, abs=0.1)
    assert estimates["y.mean"]["error"] > 0


def test_a_prediction_carries_the_uncertainty_of_the_fit():
    body = 'state.y = 0\nparameters.b = 1\nderivative.y = "b"\nfailure = "y >= 40"'
    rows = [(1, 2.3), (2, 3.8), (3, 6.1), (4, 8.2), (5, 9.7)]
    b = fitted(model(body, ["b"]), "time,y", rows, "--output new.toml")["estimates"]["b"]
    record = table("record.csv", "time,status", [(10, "survived")])
    now = document(f"predict new.toml --inspections {record}")["results"][0]["present_state"]["y"]
    assert fits(now["mean"], 10 * b["value"])
    assert fits(now["sd"], 10 * b["error"])


def test_crossvalidate_beats_a_regression_where_the_model_is_right():
    table("data.csv", "specimen,time,y", long_rows(lines(30, 8, range(1, 13))))
    found = patina.crossvalidate("data.csv", study=saved("study.toml", LINE), observed=6)
    assert found.crps_difference.value < 0
    assert abs(found.model.coverage_90.value - 0.9) < STANDARD_ERRORS * math.sqrt(0.09 / 30)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (('"b"\n', '"b"\njump = [{ rate = 1, set.b = 2 }]\n'), "this jump comes at random"),
        (('"b"\n', '"b"\njump = [{ at = 1, set.b = "normal(1, 1)" }]\n'), "draws a value"),
        (("b = 1 }", 'b = 1, c = "bernoulli(0.5)" }'), "a discrete law"),
        (("b = 1 }", 'b = "triangular(0, 1, 2)" }'), "its law cannot be estimated"),
        (("'b']", "'bb']"), '"bb" is not known'),
        (("fit.unknown = ['y', 'b']", ""), "unknown = "),
    ],
)
def test_a_model_that_cannot_be_fitted_is_refused_with_the_reason(change, words):
    table("data.csv", "specimen,time,y", long_rows(lines(3, 1)))
    saved("study.toml", LINE.replace(*change))
    assert words in run("fit data.csv --study study.toml", status=2).stderr


def test_a_measured_compact_tension_specimen_has_the_exponent_of_least_squares():
    data = Path(os.environ.get("PATINA_DATA_DIR", ROOT.parent / "shared" / "data"))
    if not (file := data / "compact-tension-1.txt").exists():
        pytest.skip("the measurements are not here")
    cycles, lengths = np.loadtxt(file, skiprows=1).T

    def residuals(guess):
        m, ln_c, notch = guess
        x = np.linspace(notch / 40, 0.95, 20_000)
        shape = (2 + x) / (1 - x) ** 1.5 * np.polyval([-5.6, 14.72, -13.32, 4.64, 0.886], x)
        slowness = np.exp(-ln_c) * (0.9 * 0.00981 / (0.01 * 0.2) * shape) ** -m
        reached = integrate.cumulative_trapezoid(slowness, 40 * x, initial=0)
        return np.interp(cycles, reached, 40 * x) - lengths

    exponent = optimize.least_squares(residuals, [3, -19, 13.7]).x[0]
    sizes = "compact_tension(0.9 * 0.00981, a / 1000, 0.04, 0.01)"
    changes = {"model.parameters.dK": sizes, "fit.unknown": ["m", "ln_c", "notch"]}
    found = patina.fit(file, study="compact-tension.toml", set=changes)
    assert found.estimates["m"].value == pytest.approx(exponent, abs=0.005)
    assert exponent == pytest.approx(3.2, rel=0.1)
    assert found.undetermined == ["ln_c.sd"]
