"""Results as tables, plots and HTML; DataFrames as measurements; and progress."""

import os
import pickle
import re
import subprocess
import sys
import types
from pathlib import Path
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import patina
import pytest
from support import is_consistent, run

plt.switch_backend("agg")
PLATE = {"stress_range": 48.28, "width": 152.4}


CALLS = {
    "simulate": lambda **more: patina.simulate("tank.toml", paths=999, **more),
    "solve": lambda **more: patina.solve("limit-state.toml", "sorm", **more),
    "compare": lambda **more: patina.compare("poisson.toml", paths=999, points=8, **more),
    "maintain": lambda **more: patina.maintain("maintenance.toml", points=9, paths=99, **more),
    "fit": lambda **more: patina.fit("specimens.csv", **PLATE, **more),
    "predict": lambda **more: patina.predict("crack.toml", "inspections.csv", **more),
    "scores": lambda **more: patina.crossvalidate("specimens.csv", observed=9, **PLATE, **more),
}


@pytest.mark.filterwarnings("ignore::patina.PatinaWarning")
@pytest.mark.parametrize("name", CALLS)
def test_each_result_shows_a_table_and_a_plot_and_has_the_rows_of_its_csv(name):
    result = CALLS[name](csv="a.csv")
    shown = ElementTree.fromstring(result._repr_html_())
    assert shown.find(".//table") is not None
    assert shown.find(".//{http://www.w3.org/2000/svg}svg") is not None
    assert "±" in str(result) or name == "solve"
    assert result.plot().has_data()
    plt.close("all")

    written, frame = pd.read_csv("a.csv").drop(columns="format"), result.to_dataframe()
    written = written.dropna(axis=1, how="all")
    pd.testing.assert_frame_equal(frame[written.columns], written, check_dtype=False)


def test_print_gives_the_programs_tables():
    def timeless(text):
        return re.sub(r"[\d.]+ m?s\b", "", text).split()

    printed = run("solve pipeline.toml --method form").stdout
    assert timeless(str(patina.solve("pipeline.toml", "form"))) == timeless(printed)


def test_the_other_tables_hold_the_closed_form():
    rates = [1e-4, 1e-3]
    sweep = patina.simulate("decay.toml", paths=1e5, sweep={"model.parameters.rate": rates})
    summary = sweep.to_dataframe("summary")
    assert summary["model.parameters.rate"].tolist() == rates
    assert all(map(is_consistent, summary.mean_exit_time, summary.mean_exit_time_error, [1e4, 1e3]))
    rows = sweep[0].to_dataframe("quantiles")
    assert all(map(is_consistent, rows.time, rows.error, -1e4 * np.log1p(-rows.probability)))
    assert sweep[0].to_dataframe("failure_modes")["mode"].tolist() == ["hit"]
    with pytest.raises(patina.InputError, match="curve, summary"):
        sweep.to_dataframe("curves")


@pytest.mark.parametrize("method", ["monte-carlo", "quantization"])
def test_a_smooth_curve_from_the_run_itself_is_the_closed_form(method):
    is_sampled = method == "monte-carlo"
    result = (
        patina.simulate("decay.toml", paths=1e6)
        if is_sampled
        else patina.solve("decay.toml", method)
    )
    times, drawn = result.plot().lines[0].get_data()
    truths = -np.expm1(-times / 1e4)
    assert len(times) > 100
    if is_sampled:
        errors = np.sqrt((truths * (1 - truths) + 1e-6) / 1e6)
        assert all(map(is_consistent, drawn, errors, truths))
    else:
        assert drawn == pytest.approx(truths, abs=result.failure_probability_error.max())


@pytest.mark.parametrize("study", ["corrosion.toml", "crack.toml"])
def test_the_pdes_smooth_curve_is_what_it_gives_when_asked_for_those_times(study):
    times, drawn = patina.solve(study).plot().lines[0].get_data()
    asked = patina.solve(study, set={"output.times": times[9::10]})
    assert drawn[9::10] == pytest.approx(asked.failure_probability, abs=1e-3)


def test_the_figure_of_convergence_has_the_estimates_of_the_first_paths():
    line = patina.simulate("decay.toml", paths=1e5).plot("Convergence of monte-carlo").lines[0]
    paths, means = line.get_data()
    assert paths.tolist() == [1000, 4000, 16_000, 64_000, 100_000]
    assert means[1] == pytest.approx(patina.simulate("decay.toml", paths=4000).mean_exit_time.value)


def test_a_name_stays_text_in_a_notebook_and_in_a_plot():
    name = "<script>$\\bad{$"
    result = patina.simulate("decay.toml", paths=99, set={"time_unit": name})
    assert name in "".join(ElementTree.fromstring(result._repr_html_()).itertext())
    result.plot().figure.savefig("a.png")


def test_a_pickled_result_still_shows_itself():
    result = patina.compare("poisson.toml", paths=999, points=8)
    copy = pickle.loads(pickle.dumps(result))
    assert (str(copy), copy._repr_html_()) == (str(result), result._repr_html_())
    assert copy.results["quantization"].plot().has_data()
    copy.save_report("a.html")
    result.save_report("b.html")
    assert Path("a.html").read_bytes() == Path("b.html").read_bytes()
    assert patina.Result(result.json["results"][0])._repr_html_() is None


def wide():
    return pd.read_csv("specimens.csv", comment="#")


def long():
    return wide().melt("length (mm)", var_name="specimen", value_name="cycles")


@pytest.mark.parametrize(
    "frame",
    [
        wide,
        lambda: wide().set_index("length (mm)"),
        lambda: long().sample(frac=1, random_state=1),
        lambda: long().rename(columns={"specimen": "Panel"}),
        lambda: long().set_index(["specimen", "cycles"]),
        lambda: long().assign(specimen=lambda own: own.specimen.str[1:].astype(int)),
        lambda: long().assign(**{"a (m)": lambda own: own.pop("length (mm)") / 1000}),
        lambda: long().pivot(index="cycles", columns="specimen", values="length (mm)"),
    ],
)
def test_a_dataframe_in_any_layout_serves_as_its_file_does(frame):
    from_file = patina.fit("specimens.csv", **PLATE)
    assert patina.fit(frame(), **PLATE).parameters["m1"] == pytest.approx(
        from_file.parameters["m1"]
    )


def test_one_crack_may_be_a_series_and_a_bad_cell_is_named():
    readings = long().query("specimen == 'S2'").head(9)
    named = patina.predict("crack.toml", "specimens.csv", specimen="S2", observed=9)
    for given in (readings, readings.set_index("cycles")["length (mm)"]):
        assert patina.predict("crack.toml", given).mean_remaining_life == named.mean_remaining_life
    with pytest.raises(patina.InputError, match="the DataFrame:2"):
        patina.predict("crack.toml", readings.assign(cycles=readings.cycles - 1))


def test_pandas_and_matplotlib_are_optional():
    code = """
import sys
sys.modules["pandas"] = sys.modules["matplotlib"] = None
import patina
result = patina.simulate("decay.toml", paths=99)
assert "<svg" in result._repr_html_()
for method in (result.to_dataframe, result.plot):
    try:
        method()
    except ImportError as error:
        print(error)"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert re.findall(r"pip install (\w+)", done.stdout) == ["pandas", "matplotlib"]


class Enough(Exception):
    pass


def test_what_a_progress_function_raises_ends_the_run():
    def stop(task, share):
        raise Enough(task, 0 < share < 1e-3)

    with pytest.raises(Enough) as caught:
        patina.simulate("corrosion.toml", paths=1e14, progress=stop)
    assert caught.value.args == ("monte-carlo", True)


def test_a_notebook_gets_one_line_that_is_updated_and_then_emptied(monkeypatch):
    lines = []

    def update(bundle, raw):
        lines.append(bundle["text/plain"])
        if len(lines) == 2:
            raise Enough

    def display(bundle, raw, display_id):
        update(bundle, raw)
        return types.SimpleNamespace(update=update)

    shell = types.SimpleNamespace(kernel=None)
    monkeypatch.setitem(sys.modules, "IPython", types.SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setitem(sys.modules, "IPython.display", types.SimpleNamespace(display=display))
    with pytest.raises(Enough):
        patina.simulate("corrosion.toml", paths=1e14)
    assert [line[:13] for line in lines] == ["monte-carlo [", "monte-carlo [", ""]


def test_a_terminal_gets_a_bar():
    screen, line = os.openpty()
    code = "import patina; patina.simulate('corrosion.toml', paths=1e14)"
    with subprocess.Popen([sys.executable, "-c", code], stderr=line) as child:
        os.close(line)
        try:
            assert os.read(screen, 100).startswith(b"\rmonte-carlo [")
        finally:
            child.kill()
