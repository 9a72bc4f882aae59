"""predict on models from formulas, against exact posteriors."""

import csv
import math
from pathlib import Path

import numpy as np
import patina
import pytest
from scipy import integrate, stats
from support import STANDARD_ERRORS, document, fits, run, saved, table

pytestmark = pytest.mark.filterwarnings("ignore::patina.PatinaWarning")

WEAR = """format = 1
[model]
kind = "pdmp"
state = { y = "normal(0, 0.5)", speed = "normal(1, 0.2)" }
derivative = { y = "speed" }
parameters = { limit = 200 }
failure = "y >= limit"
[prediction]
observed = "y"
measurement_error = 0.3
[output]
times = [150, 200, 250]
horizon = 1000
"""

WALK = """format = 1
[model]
kind = "pdmp"
state = { y = 0, drift = "normal(1, 0.5)" }
jump = [{ every = 1, set = { y = "y + drift + normal(0, 0.3)" } }]
[prediction]
observed = "y"
measurement_error = 0.4
[output]
times = [100]
horizon = 100
states = ["y"]
"""

# An onset at a constant rate, and then wear at a speed that is drawn then.
ONSET = """format = 1
[model]
kind = "pdmp"
state = { y = 0, speed = 0 }
derivative = { y = "speed" }
failure = "y >= 30"
jump = [{ rate = "if(speed == 0, 0.2, 0)", set = { speed = "uniform(0.5, 1.5)" } }]
[prediction]
observed = "y"
measurement_error = 0.2
[output]
times = [30, 40, 60]
horizon = 200
"""


def outlook(study, rows, flags="", heading="time,y"):
    names = saved("study.toml", study), table("record.csv", heading, rows)
    return document("predict {} --inspections {} ".format(*names) + flags)["results"][0]


def conditioned(mean, covariance, seen, error):
    """Of a Gaussian vector, whose first entries are seen with that error."""
    n = len(seen)
    spread = covariance[:n, :n] + error**2 * np.eye(n)
    gain = np.linalg.solve(spread, covariance[:n]).T
    evidence = stats.multivariate_normal(mean[:n], spread).logpdf(seen)
    return mean + gain @ (seen - mean[:n]), covariance - gain @ covariance[:n], evidence


def has_law(state, mean, variance):
    is_sharp = state["mean"]["error"] < 0.1 * math.sqrt(variance)
    return is_sharp and fits(state["mean"], mean) and fits(state["sd"], math.sqrt(variance))


@pytest.mark.parametrize(("count", "error"), [(3, 0.3), (100, 0.3), (20, 1e-4)])
def test_unknown_constants_do_not_collapse_under_many_or_sharp_readings(count, error):
    times = np.linspace(1, 100, count)
    seen = 0.4 + 1.15 * times + error * np.random.default_rng(1).normal(size=count)
    found = outlook(WEAR, zip(times, seen, strict=True), f"--measurement-error {error} --paths 4e4")
    design = np.array([*([1, t] for t in times), [0, 1]])
    information = design[:-1].T @ design[:-1] / error**2 + np.diag([4, 25])
    covariance = np.linalg.inv(information)
    mean = covariance @ (design[:-1].T @ seen / error**2 + [0, 25])
    for name, row in (("y", design[-2]), ("speed", design[-1])):
        assert has_law(found["present_state"][name], row @ mean, row @ covariance @ row)
    assert found["explained"]
    assert fits(found["quantiles"][3], (200 - mean[0]) / mean[1])


@pytest.mark.parametrize("count", [12, 60])
def test_a_linear_gaussian_walk_has_its_kalman_law_and_its_evidence(count):
    steps = np.array([*range(1, count + 1), 100])
    covariance = 0.25 * np.outer(steps, steps) + 0.09 * np.minimum.outer(steps, steps)
    random = np.random.default_rng(2)
    seen = np.cumsum(random.normal(1.3, 0.3, count)) + random.normal(0, 0.4, count)
    mean, covariance, evidence = conditioned(1.0 * steps, covariance, seen, 0.4)
    found = outlook(WALK, zip(steps, seen, strict=False))
    assert has_law(found["present_state"]["y"], mean[-2], covariance[-2, -2])
    assert has_law(found["states"]["y"][0], mean[-1], covariance[-1, -1])
    assert fits(found["log_likelihood"], evidence)


def test_what_a_jump_has_drawn_is_learnt_from_many_readings():
    times = np.arange(0.5, 20, 0.5)
    seen = 0.8 * np.maximum(times - 6.2, 0) + np.random.default_rng(3).normal(0, 0.2, len(times))
    onset, speed = np.meshgrid(np.linspace(5, 7.5, 400), np.linspace(0.7, 0.9, 400))
    paths = speed[..., None] * np.maximum(times - onset[..., None], 0)
    weights = np.exp(-((paths - seen) ** 2).sum(-1) / 0.08 - 0.2 * onset)
    life = np.average(onset + 30 / speed, weights=weights)
    found = outlook(ONSET, zip(times, seen, strict=True), "--paths 16384")
    assert fits(found["mean_exit_time"], life)
    assert found["mean_exit_time"]["error"] < 0.02


def test_two_inspections_that_found_nothing():
    """Morato and others' component. The reference is a quadrature over a0 and the speed."""
    study = """format = 1
    output = { times = [30], horizon = 30 }
    prediction = { observed = "a", detection = "1 - exp(-a / 8)" }
    [model]
    kind = "pdmp"
    state = { a = "exponential(1)", ln_c = "normal(-35.2, 0.5)", S = "normal(70, 10)" }
    derivative.a = "1e6 * exp(ln_c) * (abs(S) * sqrt(pi * a))^3.5"
    failure = "a >= 20"
    """
    z, weights = np.polynomial.hermite_e.hermegauss(40)
    speeds = np.outer(np.exp(-35.2 + 0.5 * z), abs(70 + 10 * z) ** 3.5) * 0.75e6 * np.pi**1.75

    def sound_and_unseen(until):
        longest = (20**-0.75 + speeds * until) ** (-4 / 3)

        def density(share):
            a = share * longest
            grown = sum((a**-0.75 - speeds * t) ** (-4 / 3) for t in (10, 20))
            return weights @ (longest * np.exp(-a - grown / 8)) @ weights

        return integrate.quad(density, 0, 1)[0]

    truth = 1 - sound_and_unseen(30) / sound_and_unseen(20)
    assert truth == pytest.approx(0.0108, abs=1e-4)
    found = outlook(study, [(10, "ND"), (20, "ND")], heading="time,a")
    assert fits(found["failure_probability"][0], truth)
    assert found["failure_probability"][0]["error"] < 0.03 * truth


def test_bounds_and_survival_cut_the_law():
    study = WEAR.replace('"normal(0, 0.5)"', "0").replace("0.3", "1e-3")
    cut = stats.truncnorm((0.9 - 1) / 0.2, (1.2 - 1) / 0.2, 1, 0.2)
    found = outlook(study, [(10, ">9"), (20, "<24")])
    assert has_law(found["present_state"]["speed"], cut.mean(), cut.var())
    cut = stats.truncnorm(-np.inf, (0.5 - 1) / 0.2, 1, 0.2)
    found = outlook(study, [(400, "survived")], heading="time,status")
    assert has_law(found["present_state"]["speed"], cut.mean(), cut.var())
    assert [point["value"] for point in found["failure_probability"]] == [0, 0, 0]


def test_a_repair_keeps_what_was_learnt_and_a_replacement_forgets_it():
    study = WEAR.replace("[output]", "repair = { set = { y = 50 } }\n[output]")
    before = outlook(study, [(40, 52)])["present_state"]["speed"]
    repaired = outlook(study, [(40, 52, "repaired"), (60, "", "survived")], heading="time,y,action")
    speed, sd = before["mean"]["value"], before["sd"]["value"]
    assert repaired["present_state"]["y"]["mean"]["value"] == pytest.approx(50 + 20 * speed, 1e-3)
    assert repaired["present_state"]["y"]["sd"]["value"] == pytest.approx(20 * sd, 0.02)
    new = outlook(study, [(40, 52, "replaced"), (60, "", "survived")], heading="time,y,action")
    assert has_law(new["present_state"]["y"], 20, 0.25 + 400 * 0.04)
    assert fits(new["failure_probability"][2], stats.norm.cdf(10 / math.hypot(0.5, 42)))


def test_a_named_jump_in_the_record_has_its_effect_and_the_built_in_corrosion_is_updated():
    study = WEAR.replace("[pred", 'jump = [{ name = "grind", at = 900, set.y = "y / 2" }]\n[pred')
    found = outlook(study, [(40, 40, "grind")], heading="time,y,event")
    assert fits(found["present_state"]["y"]["mean"], 20)
    record = table("loss.csv", "years,loss", [(0.25, "<1")])
    found = document(f"predict corrosion.toml --inspections {record} --measurement-error 0.01")
    assert fits(found["results"][0]["mean_exit_time"], 527_577)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([(10, 30)], "the reading at 10 is higher"),
        ([(t, t + 0.004 * t * t) for t in range(2, 62, 2)], "higher than the model allows"),
        ([(t, t + 0.7 * (-1) ** t) for t in range(1, 40)], "scatter more"),
        ([(50, "<5")], "nearly always has a higher reading"),
    ],
)
def test_a_record_that_the_model_cannot_explain_is_said_to_be(rows, words):
    found = outlook(WEAR, rows, "--paths 16384")
    assert not found["explained"]
    assert found["next_inspection"]["value"] is None
    assert words in found["warnings"][0]


def test_the_intervals_of_a_fleet_hold_the_lives_that_the_model_made():
    random, count = np.random.default_rng(4), 1000
    onsets, speeds = random.exponential(5, count), random.uniform(0.5, 1.5, count)
    rows = [
        (f"P{i}", t, speeds[i] * max(t - onsets[i], 0) + random.normal(0, 0.2))
        for i in range(count)
        for t in (4, 8, 12)
    ]
    names = saved("study.toml", ONSET), table("fleet.csv", "asset,time,y", rows)
    results = document("predict {} --inspections {} --each --paths 2048".format(*names))["results"]
    lives = onsets + 30 / speeds
    held = [
        one["quantiles"][1]["value"] <= life <= one["quantiles"][5]["value"]
        for one, life in zip(results, lives, strict=True)
    ]
    assert 0.87 <= np.mean(held) <= 0.93
    assert sum(not one["explained"] for one in results) < 0.02 * count


def test_a_fleet_takes_parameters_from_its_records_or_its_list_and_outlives_a_bad_record():
    saved("study.toml", WEAR)
    rows = [("=A", 50, 55, 220), ("B", 50, 55, 165), ("C", 50, "failed", 200)]
    table("all.csv", "asset,time,y,limit", rows)
    done = run("predict study.toml --each all.csv --csv out.csv --report out.html", status=1)
    assert '"C" has failed' in done.stderr
    written = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert [row["specimen"] for row in written] == ["'=A"] * 3 + ["B"] * 3 + ["C"]

    table("two.csv", "asset,time,y", [row[:3] for row in rows[:2]])
    listed = {"tag": ["B", "new", "=A"], "limit": [165, 200, 220]}
    fleet = patina.predict("study.toml", "two.csv", each=listed, threads=1)
    assert fleet.specimens == listed["tag"]
    assert fleet["B"].mean_remaining_life.value == float(written[3]["mean_remaining_life"])
    assert fleet["B"].mean_remaining_life.value == pytest.approx(100, rel=0.01)
    chance, error = fleet["new"].failure_probability[1], fleet["new"].failure_probability_error[1]
    assert abs(chance - 0.5) < STANDARD_ERRORS * error
    assert fleet.expected_failures == pytest.approx(sum(one.failure_probability for one in fleet))


def test_python_takes_arrays_and_the_threads_change_no_digit():
    study = patina.Study.parse(ONSET)
    one, two = (patina.predict(study, ([5, 9], [1, 4]), paths=8192, threads=n) for n in (1, 2))
    assert one.present_mean == two.present_mean
    assert one.mean_remaining_life == two.mean_remaining_life
    assert one.plot("The record and the future").get_ylabel() == "y"


@pytest.mark.parametrize(
    ("change", "cell", "flags", "words"),
    [
        (("", ""), "ND", "", "detection = "),
        (("", ""), "repaired", "", "what a repair does"),
        (("measurement_error = 0.3", ""), "9", "", "measurement_error = 0.1"),
        (("= 0.3", "= -1"), "9", "", "is not positive"),
        (('observed = "y"', 'observed = "yy"'), "9", "", "prediction.observed"),
        (("", ""), "9", "--updating forced-jump", "crack model alone"),
        (("", ""), "9", "--paths 10", "--paths: 10"),
        (("", ""), "9", "--set output.horizon=5 --set output.times=[1]", "beyond the study's"),
    ],
)
def test_bad_input_is_refused_with_its_cause(change, cell, flags, words):
    saved("study.toml", WEAR.replace(*change)), table("record.csv", "time,y", [(10, cell)])
    assert words in run(f"predict study.toml --inspections record.csv {flags}", status=2).stderr


def test_the_crack_model_takes_bounds_and_a_fleet():
    def life(rows):
        record = table("crack.csv", "cycles,length", rows)
        return document(f"predict crack.toml --inspections {record} --measurement-error 0.2")

    free, bound = life([(0, 9)]), life([(0, 9), (100_000, "<12.5")])
    assert bound["results"][0]["last_reading"]["cycles"] == 100_000
    free, bound = (one["results"][0]["mean_exit_time"] for one in (free, bound))
    assert bound["value"] - free["value"] > STANDARD_ERRORS * (bound["error"] + free["error"])
    assert not life([(0, 9), (200_000, "<10")])["results"][0]["explained"]
    table("two.csv", "id,cycles,length", [("A", 50_000, 10.5), ("B", 50_000, 11)])
    slow, fast = patina.predict("crack.toml", "two.csv", each=True, measurement_error=0.1)
    assert slow.mean_remaining_life.value > fast.mean_remaining_life.value
