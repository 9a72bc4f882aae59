"""Corrosion, maintenance and models from formulas."""

from measuring import curve, largest_gap, result, results, row, rows_of_test, shown, table

MEANS = {
    "per-stay": "527,577 ± 2",
    "since-protection-loss": "260,945 ± 10",
    "since-manufacture": "247,390 ± 20",
}
CURVES = {
    "per-stay": [0.02290, 0.06079, 0.20977, 0.50573, 0.78879, 0.93748, 0.99911],
    "since-protection-loss": [0.05926, 0.28700, 0.77135, 0.96668, 0.99516, 0.99927, 0.99999],
}
COMPARE = "compare corrosion.toml --paths 1e9 --set model.clock="


def corrosion_means() -> str:
    runs = [results(COMPARE + clock) for clock in MEANS]
    return table(
        row("Exit time (h)", (f"`{clock}`" for clock in MEANS)),
        "Mean, published | | **221,312, not reproduced** |",
        row("Mean, reference", MEANS.values()),
        *(
            row(f"Mean, {name}", (shown(run[i]["mean_exit_time"]) for run in runs))
            for i, name in enumerate(("Monte Carlo", "PDE", "quantization"))
        ),
        "Sd, reference | 222,640 | 128,870 | 128,520",
        row("Sd, Monte Carlo", (shown(run[0]["sd_exit_time"]) for run in runs)),
        row("Stays a path; reference 11.2", (run[0]["stays"] / 1e9 for run in runs), ".2f"),
        row("The PDE's order", (run[1]["convergence"]["observed_order"] for run in runs), ".1f"),
    )


def corrosion_curves() -> str:
    rows = []
    for clock, reference in CURVES.items():
        rows.append(row(f"`{clock}`: reference, ± 5e-5", reference, ".5f"))
        for one in results(COMPARE + clock):
            label = f"{one['method']}, largest ± {max(curve(one, 'error')):.2g}"
            rows.append(row(label, curve(one), ".5f"))
    return table(row("P(failed by), years", (10, 20, 40, 60, 80, 100, 150)), *rows)


def quantization() -> str:
    sizes = (8, 32, 125, 500, 2000)
    runs = [result(f"solve corrosion.toml --method quantization --points {k}") for k in sizes]
    means = [run["mean_exit_time"] for run in runs]
    gaps = [largest_gap(curve(run), CURVES["per-stay"]) for run in runs]
    return table(
        row("Points", sizes, ","),
        row("Stated error of the mean", (mean["error"] / mean["value"] for mean in means), ".2%"),
        row("Its actual error", (abs(mean["value"] / 527_577 - 1) for mean in means), ".2%"),
        row("Largest actual error of the curve", gaps, ".2g"),
    )


def gaussian_grids() -> str:
    return table("Dimensions | Points | Optimum | Patina", *rows_of_test("GaussianGrids.*"))


def projection_rule() -> str:
    sizes = (10, 50, 100, 200, 500, 1000, 2000, 5000, 8000)
    plans = [result(f"maintain maintenance.toml --rule projection --points {k}") for k in sizes]
    error = max(plan["policy_value"]["error"] for plan in plans)
    return table(
        row("Points", sizes, ","),
        "Value, published | 2.48 | 2.70 | 2.94 | 3.09 | 3.39 | 3.56 | 3.70 | 3.82 | 3.86",
        row("Patina", (plan["value"]["value"] for plan in plans), ".2f"),
        row("Its stated error", (plan["value"]["error"] for plan in plans), ".2f"),
        "Reward, published | 0.94 | 1.84 | 2.10 | 2.63 | 3.15 | 3.43 | 3.60 | 3.73 | 3.75",
        row(f"Patina, ± {error:.1g}", (plan["policy_value"]["value"] for plan in plans), ".2f"),
    )


def default_rule() -> str:
    discounted = "maintenance={reward=[[0,0],[0.18,4],[0.2,0]],discount_rate=5e-6}"
    plans = {
        "The example | 4, less what the limit on jumps takes": result("maintain maintenance.toml"),
        "Knots (0, 0), (0.18, 4), (0.2, 0); discount 5e-6; no limit | 0.847 ± 0.001": result(
            "maintain maintenance.toml --set", discounted
        ),
    }
    keys = ("value", "policy_value", "fixed_date")
    return table(
        "Problem | Reference | Value | Reward of the rule | Best fixed date's",
        *(row(label, (shown(plan[key]) for key in keys)) for label, plan in plans.items()),
    )


def intervention_dates() -> str:
    dates = result("maintain maintenance.toml")["intervention_probability"]
    published = (0.0002, 0.0304, 0.0524, 0.0793, 0.2647, 0.6048, 0.8670, 0.9691, 0.9997)
    passage = (0.0002, 0.0292, 0.0499, 0.0760, 0.2577, 0.5924, 0.8536, 0.9639, 0.9997)
    error = max(date["error"] for date in dates)
    return table(
        row("P(intervention by), years", (date["time"] / 8760 for date in dates), "g"),
        row("Published", published, ".4f"),
        row("Reference: first passage of 0.18 mm", passage, ".4f"),
        row(f"Patina, largest ± {error:.2g}", (date["value"] for date in dates), ".4f"),
    )


def formulas() -> str:
    modes = result("simulate tank.toml --paths 2e6")["failure_modes"]
    poisson, corrosion = (result(f"simulate {n}.toml") for n in ("poisson", "corrosion-formulas"))
    return table(
        "Example | Quantity | Reference | RAICHU's manual, 20,000 runs | Patina",
        f"`tank` | Dry-out by 1,000 h | 0.0789 ± 0.0004 | 0.082 | {shown(modes['dry-out'])}",
        f"| Overflow | 0.4386 ± 0.0004 | 0.435 | {shown(modes['overflow'])}",
        f"| Overheating | 0.1989 ± 0.0004 | 0.202 | {shown(modes['overheating'])}",
        f"`poisson` | Mean life | 5.125, exactly | | {shown(poisson['mean_exit_time'])}",
        f"| Second moment | 27.510417 | | {shown(poisson['second_moment'])}",
        f"`corrosion-formulas` | Mean life (h) | {MEANS['per-stay']} | | "
        + shown(corrosion["mean_exit_time"]),
    )


def single_precision() -> str:
    return table("Model | Clock | Relative gap of the means", *rows_of_test("Precision.*"))
