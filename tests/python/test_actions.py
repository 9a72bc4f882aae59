"""maintain and advise with actions, against renewal theory and published answers."""

import math
from pathlib import Path

import numpy as np
import patina
import pytest
from scipy import integrate, linalg, optimize, stats
from support import STANDARD_ERRORS, document, fits, run, saved

pytestmark = pytest.mark.filterwarnings("ignore::patina.PatinaWarning")

HEAD = 'format = 1\n[model]\nkind = "pdmp"\n'
BREAKS = HEAD + 'state.broken = 0\nfailure = "broken >= 1"\n[[model.jump]]\nset.broken = 1\n'
WEIBULL = BREAKS + 'rate = "3 / 10 * (t / 10)^2"\n'
SHOCKS = HEAD + 'state.y = 0\nfailure = "y >= 8"\n'
SHOCKS += '[[model.jump]]\nrate = 1\nset.y = "y + exponential(1)"\n'
WEAR = HEAD + 'state.x = 0\nderivative.x = 1\nfailure = "x >= 10"\n'
PATCH = '[[maintenance.action]]\nname = "patch"\ncost = 0.35\nset.y = "y / 2"\n'
LIFE = stats.weibull_min(3, scale=10)


def terms(failure=5, replacement=1, rate=0.05, more=""):
    return f"""[maintenance]
    discount_rate = {rate}
    on_failure = {{ cost = {failure}, set = "new" }}
    {more}
    [[maintenance.action]]
    name = "replace"
    cost = {replacement}
    set = "new"
    """


def maintained(study, flags=""):
    return document(f"maintain {saved('study.toml', study)} {flags}")["results"][0]


def is_best(found, least):
    """The rule is within 0.5% of the optimum, and the solver's cost is within its error."""
    own, cost = found["policy_cost"], found["cost"]
    slack = STANDARD_ERRORS * own["error"] + 1e-5 * least
    return (
        least - slack <= own["value"] <= 1.005 * least + slack
        and abs(cost["value"] - least) <= cost["error"] < 0.02 * least
    )


def cost_of_age(age, rate):
    """Of replacing LIFE at that age, by renewal theory."""
    length = integrate.quad(lambda t: math.exp(-rate * t) * LIFE.sf(t), 0, age)[0]
    failing = integrate.quad(lambda t: math.exp(-rate * t) * LIFE.pdf(t), 0, age)[0]
    return (5 * failing + math.exp(-rate * age) * LIFE.sf(age)) / length / (rate or 1)


def best_age(rate):
    return optimize.minimize_scalar(cost_of_age, bounds=(1, 15), args=(rate,))


def test_age_replacement():
    found = document("maintain age-replacement.toml --save-rule age.rule")["results"][0]
    assert is_best(found, 5.46134)
    assert fits(found["run_to_failure_cost"], 9.21538)
    assert fits(
        found["fixed_interval_cost"], cost_of_age(found["fixed_interval"]["interval"], 0.05)
    )
    (threshold,) = found["thresholds"]
    assert threshold["from"] == pytest.approx(5.1887, rel=0.01)
    advice = document("advise age-replacement.toml age.rule --state broken=0,t=0")["results"][0]
    assert (advice["action"], advice["delay"]) == ("replace", pytest.approx(5.1887, rel=0.01))


def test_a_rule_counts_from_the_age_that_it_is_given():
    rule = patina.maintain("age-replacement.toml", paths=1000)
    assert rule.advice({"broken": 0, "t": 3}).delay == pytest.approx(2.1887, abs=0.05)
    assert rule.advice({"broken": 0, "t": 7}).delay == 0


def test_an_overhaul_that_halves_the_virtual_age():
    def cost(level):
        def stay(start):
            def kept(v):
                return LIFE.sf(v) / LIFE.sf(start) * math.exp(0.05 * (start - v))

            return kept(level), integrate.quad(lambda v: kept(v) * 0.003 * v**2, start, level)[0]

        ends = np.array([stay(0), stay(level / 2)])
        return np.linalg.solve(np.eye(2) - ends[:, ::-1], ends @ [0.6, 8])[0]

    study = HEAD + 'state = { v = 0, broken = 0 }\nderivative.v = 1\nfailure = "broken >= 1"\n'
    study += 'jump = [{ rate = "0.003 * v^2", set.broken = 1 }]\n' + terms(8, 2)
    found = maintained(study + '[[maintenance.action]]\ncost = 0.6\nset.v = "v / 2"')
    best = optimize.minimize_scalar(cost, bounds=(1, 9))
    assert is_best(found, best.fun)
    assert [one["from"] for one in found["thresholds"]] == [pytest.approx(best.x, rel=0.05)]


def test_thresholds_are_told_for_each_mode():
    """It pays to replace once the hazard, 0.02 t exp(0.9 z), reaches one level in every mode."""
    study = BREAKS.replace("state.broken = 0", "state = { z = 0, broken = 0 }")
    study += 'rate = "0.02 * t * exp(0.9 * z)"\n'
    study += '[[model.jump]]\nrate = "0.15 * (z < 2)"\nset.z = "z + 1"\n'
    found = maintained(study + terms(6, 1, 0.06))
    hazard = 0.06 * (1 + found["policy_cost"]["value"]) / 5
    ages = {one["where"]["z"]: one["from"] for one in found["thresholds"]}
    assert ages == pytest.approx({z: hazard / 0.02 / math.exp(0.9 * z) for z in range(3)}, rel=0.1)


def test_the_long_run_average_and_the_rates_of_failures_and_actions():
    found = maintained(WEIBULL + terms(rate=0))
    assert is_best(found, best_age(0).fun)
    assert fits(found["run_to_failure_cost"], 5 / LIFE.mean())
    age = found["thresholds"][0]["from"]
    length = integrate.quad(LIFE.sf, 0, age)[0]
    assert fits(found["failures"], LIFE.cdf(age) / length)
    assert fits(found["actions"]["replace"], LIFE.sf(age) / length)


def test_a_life_that_is_a_clock_is_not_foreseen():
    assert is_best(maintained(BREAKS + 'after = "weibull(3, 10)"\n' + terms()), 5.46134)


@pytest.mark.parametrize(("more", "least"), [("", 3.75809), (PATCH, 3.05868)])
def test_shocks(more, least):
    assert is_best(maintained(SHOCKS + terms(failure=6) + more), least)


@pytest.mark.parametrize(("failure", "age"), [(900, 20.92), (500, 25.55), (100, 41.61)])
def test_circuit_breakers(failure, age):
    study = BREAKS + 'rate = "0.00390779 * 0.0757956 * exp(0.0757956 * t)"\n'
    found = maintained(study + terms(failure, 10, 0.04))
    assert found["thresholds"][0]["from"] == pytest.approx(age, rel=0.01)


def test_sure_wear_up_to_a_horizon_is_mended_at_the_last_moment():
    found = maintained(WEAR + terms() + "[output]\nhorizon = 25")
    assert is_best(found, math.exp(-0.5) + math.exp(-1))
    assert (found["actions"]["replace"]["value"], found["failures"]["value"]) == (2, 0)


def test_actions_wait_for_inspections():
    found = maintained(WEAR + terms(more="every = 4"))
    assert is_best(found, 1 / math.expm1(0.05 * 8))


def test_a_running_cost_gives_the_economic_life():
    """With a running cost of t / 2, the mean cost (9 + T^2 / 4) / T is least at T = 6."""
    study = HEAD + 'state.x = 0\nderivative.x = 1\n[maintenance]\nrunning_cost = "x / 2"\n'
    found = maintained(study + '[[maintenance.action]]\ncost = 9\nset = "new"')
    assert is_best(found, 3)
    assert found["thresholds"][0]["from"] == pytest.approx(6, rel=0.02)


def test_a_part_that_does_not_age_is_left_alone():
    found = maintained(BREAKS + "rate = 0.2\n" + terms())
    assert is_best(found, 0.2 * 5 / 0.05)
    assert found["thresholds"] == []
    assert found["fixed_interval"] is None


def test_a_repair_that_may_not_work():
    """A worn part fails at the rate 1. A try costs 0.5 and works half of the time."""
    study = HEAD + 'state.stage = 0\nfailure = "stage >= 2"\n'
    study += '[[model.jump]]\nrate = "if(stage == 0, 0.25, 1)"\nset.stage = "stage + 1"\n'
    study += terms(20, 3, 0) + "[[maintenance.action]]\ncost = 0.5\n"
    assert is_best(maintained(study + 'set.stage = "stage * bernoulli(0.5)"'), 0.25 * 2 * 0.5)


def test_minimal_repairs_between_replacements():
    """With T^2 / 25 repairs by the age T, the mean cost (8 + 2 T^2 / 25) / T is least at 10."""
    study = BREAKS + 'rate = "2 * t / 25"\n' + terms(2, 8, 0).replace('"new" }', "{ broken = 0 } }")
    assert is_best(maintained(study), 1.6)


def test_a_falling_thickness():
    study = HEAD + 'state = { wall = 10, v = "uniform(0.2, 1)" }\nderivative.wall = "-v"\n'
    found = maintained(study + 'failure = "wall <= 6"\n' + terms())
    discount = integrate.quad(lambda v: math.exp(-0.05 * 4 / v) / 0.8, 0.2, 1)[0]
    assert is_best(found, discount / (1 - discount))
    assert found["thresholds"][0]["to"] == pytest.approx(6, abs=0.01)


def test_a_markov_chain_under_inspections():
    study = HEAD + 'state.grade = 0\nfailure = "grade >= 3"\n'
    study += 'jump = [{ rate = "0.2 * (1 + grade)", set.grade = "grade + 1" }]\n'
    found = maintained(
        study + terms(30, '"4 + grade"', 0.1, 'every = 1\nrunning_cost = "grade / 2"')
    )
    rates = np.array([[-0.2, 0.2, 0], [0, -0.4, 0.4], [0.6, 0, -0.6]]) - 0.1 * np.eye(3)
    step, values = linalg.expm(rates), np.zeros(3)
    costs = np.linalg.solve(rates, (step - np.eye(3)) @ [0, 0.5, 1 + 0.6 * 30])
    for _ in range(300):
        values = costs + step @ np.minimum(values, 4 + np.arange(3) + values[0])
    assert fits(found["policy_cost"], values[0])
    assert abs(found["cost"]["value"] - values[0]) < found["cost"]["error"]


def test_a_forced_jump_may_follow_any_number_of_random_ones():
    study = HEAD + 'state = { n = 0, hit = 0 }\nfailure = "n >= 3000"\n'
    study += (
        'jump = [{ rate = 1, set.hit = 1 }, { when = "hit > 0", set = { hit = 0, n = "n + 1" } }]'
    )
    found = document(f"simulate {saved('study.toml', study)} --paths 500")["results"][0]
    assert fits(found["mean_exit_time"], 3000)


def test_the_built_in_corrosion_gains_by_recoating():
    rule = patina.maintain("recoating.toml", points=300, paths=20000)
    assert rule.actions["recoat"].value > 0
    saving = rule.json["saving_over_fixed_interval"]
    assert saving["value"] > STANDARD_ERRORS * saving["error"]
    assert rule.advice({"environment": "dry dock", "loss": 0.195, "rate": 9e-6}).action


def test_a_rule_is_refused_for_other_costs():
    run("maintain age-replacement.toml --paths 1000 --save-rule age.rule")
    line = "advise age-replacement.toml age.rule --state broken=0,t=0"
    refusal = run(line + " --set maintenance.on_failure.cost=7", status=2).stderr
    assert "other actions or costs" in refusal


def test_the_report_maps_the_rule():
    printed = run(f"maintain {saved('study.toml', SHOCKS + terms(6) + PATCH)} --report r.html")
    assert "patch" in printed.stdout
    assert "<svg" in Path("r.html").read_text()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0.35", "-1", "is negative"),
        ("0.35", "0", "could repeat for ever"),
        ("0.35", '"y - 1"', "negative cost"),
        ('set.y = "y / 2"', 'set.z = "y / 2"', "z"),
        ('"patch"', '"replace"', "name of another action"),
        ("discount_rate", "reward = [[0, 1], [1, 1]]\ndiscount_rate", "one intervention"),
    ],
)
def test_bad_actions_are_refused(old, new, cause):
    study = saved("study.toml", (SHOCKS + terms(6) + PATCH).replace(old, new))
    with pytest.raises((patina.InputError, patina.ComputationError), match=cause):
        patina.maintain(study)
