"""Limit states and rare events."""

from statistics import fmean
from typing import Any

from measuring import curve, output_of, result, results, row, rows_of_test, shown, table


def by_method(line: str) -> dict[str, Any]:
    return {one["method"]: one for one in results(line)}


def pipeline() -> str:
    found = by_method("compare pipeline.toml")
    return table(
        row("Years", curve(found["form"], "time")[1:], "g"),
        "Probability, by quadrature | 1.24609e-10 | 1.79065e-06 | 0.00163427 | 0.0758697 | "
        "0.504429 | 0.744730",
        row("`importance`", map(shown, found["importance"]["failure_probability"][1:])),
        "FORM's beta, by OpenTURNS | 6.304089 | 4.606502 | 2.907041 | 1.390257 | -0.068927 | "
        "-0.726520",
        row("`form`", curve(found["form"], "beta")[1:], ".6f"),
        "Tvedt's, by OpenTURNS | 1.24628e-10 | 1.79099e-06 | 0.00163459 | 0.0758747 | 0.504134 | "
        "0.744440",
        row("`sorm`", curve(found["sorm"])[1:], ".6g"),
        "Cornell's, reference | 2.1e-37 | 2.0e-16 | 1.2551e-05 | 0.0634717 | 0.577781 | 0.754459",
        row("`cornell`", curve(found["cornell"])[1:], ".6g"),
    )


def residual_life() -> str:
    def life(one: Any) -> str:
        point = one["failure_probability"][0]
        key = "mean_residual_life"
        return shown({"value": point[key], "error": point[key + "_error"]})

    found = by_method("compare pipeline.toml")
    longer = result("simulate pipeline.toml --set output.horizon=300")
    return table(
        "Mean residual life at 4 years | Published | Reference | Patina",
        f"Monte Carlo, up to 150 years | 98.93 | 98.67 | {life(found['monte-carlo'])}",
        f"Cornell's index, up to 150 years | 94.54 | 94.20 | {life(found['cornell'])}",
        f"Monte Carlo, up to 300 years | | 117.97 | {life(longer)}",
    )


def rare_events() -> str:
    rows = rows_of_test("RareEvents.AutoSolvesTheBenchmarkProblems")
    for name, time, truth in (
        ("corrosion", 43_800, 2.0962e-6),
        ("corrosion", 43_000, 8.342e-9),
        ("pipeline", 15, 1.24609e-10),
    ):
        one = result(
            f"simulate {name}.toml --method auto --target-error 0.02 --set output.times=[{time}]"
        )
        value, error = curve(one)[0], curve(one, "error")[0]
        rows.append(
            f"`{name}` at {time:,} | {truth:.5g} | {value:.4g} ± {error:.2g} | "
            f"{(value - truth) / error:+.1f} | {one['method']} | {one['seconds']:.2f}"
        )
    return table("Problem | Reference | Patina | Gap in errors | Method | Seconds", *rows)


def coverage_by_method(by_problem: str) -> str:
    heading, _, *rows = (line.split("|")[3:-1] for line in by_problem.splitlines())
    shares = [[float(cell) for cell in cells if cell.strip()] for cells in zip(*rows, strict=True)]
    return table(
        row("Method", (f"`{name.strip()}`" for name in heading)),
        row("Problems", map(len, shares)),
        row("Least", map(min, shares), ".1f"),
        row("Mean", map(fmean, shares), ".1f"),
        row("Most", map(max, shares), ".1f"),
    )


def coverage() -> str:
    return coverage_by_method(output_of("bench/patina_coverage"))


def sobol() -> str:
    def variance(method: str, paths: int) -> float:
        line = f"simulate corrosion.toml --method {method} --paths {paths} --seed"
        return fmean(result(line, str(n))["mean_exit_time"]["error"] ** 2 for n in range(1, 9))

    sizes = (1 << 16, 1 << 18, 1 << 20, 1 << 22)
    gains = (variance("monte-carlo", paths) / variance("sobol", paths) for paths in sizes)
    return table(row("Paths", sizes, ","), row("Gain, ± 9%", gains, ".1f"))


def outcrossing() -> str:
    found = by_method("compare outcrossing.toml")
    return table(
        row("Years", curve(found["phi2"], "time"), "g"),
        "Outcrossing rate, exact | 6.38891e-05 | 1.13372e-04 | 2.53617e-04 | 8.37715e-04",
        *(
            row(f"`{m}`", curve(found[m], "outcrossing_rate"), ".5e")
            for m in ("phi2", "phi2-classic")
        ),
        row("Lower bound of the first passage", curve(found["phi2"], "lower"), ".4g"),
        row("`monte-carlo`", map(shown, found["monte-carlo"]["failure_probability"])),
        row("Upper bound", curve(found["phi2"], "upper"), ".4g"),
    )


def time_steps() -> str:
    steps = (0.01, 0.05, 0.25, 1)
    rows = []
    for study, key, place, label in (
        ("outcrossing", "outcrossing_rate", 2, "The closed form's rate at 25 years"),
        ("plate", "upper", 3, "The plate's upper bound at 15 years"),
    ):
        for method in ("phi2", "phi2-classic"):
            runs = (result(f"solve {study}.toml --method {method} --time-step {s}") for s in steps)
            rows.append(row(f"{label}: `{method}`", (curve(r, key)[place] for r in runs), ".4e"))
    return table(row("Time step (years)", steps), *rows)


def calculix() -> str:
    return table("| Patina | CalculiX", *rows_of_test("Calculix.*"))


def plate_mesh() -> str:
    line = "solve plate.toml --method form --set output.times=[15] --sweep model.refinement=1,2,3,4"
    betas = (curve(one, "beta")[0] for one in results(line))
    return table("`refinement` | 1 | 2 | 3 | 4", row("Beta at 15 years", betas, ".4f"))


def plate() -> str:
    runs = [by_method(f"compare {name}.toml") for name in ("plate", "plate-process")]
    return table(
        "P(failed by 15 years) | Steady load | Fluctuating load",
        *(
            row(label, (shown(run[method]["failure_probability"][-1]) for run in runs))
            for method, label in (
                ("form", "`form`, at that time alone"),
                ("importance", "`importance`, on the finite element model"),
                ("phi2", "`phi2`, upper bound"),
                ("phi2-classic", "`phi2-classic`, upper bound"),
            )
        ),
        row("Seconds in all", (sum(one["seconds"] for one in run.values()) for run in runs), ".0f"),
    )
