"""Help, examples, pipes and colour."""

import os
import pty
import subprocess
from pathlib import Path

import pytest
from support import PROGRAM, ROOT, document, run

QUICK = "compare corrosion.toml --paths 1e4 --points 4 --tolerance 0.01"


def on_a_terminal(line, **variables):
    screen, device = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": ""} | variables
    words = [PROGRAM, *line.split()]
    with subprocess.Popen(words, stdout=device, stderr=device, env=environment):
        os.close(device)
        shown = b""
        try:
            while piece := os.read(screen, 4096):
                shown += piece
        except OSError:  # how Linux ends it
            pass
    os.close(screen)
    return shown.decode()


def test_examples_are_printed_as_they_are():
    files = [*(ROOT / "examples").glob("*.toml"), *(ROOT / "examples").glob("*.csv")]
    listed = [line.split()[0] for line in run("example").stdout.splitlines()]
    assert listed == sorted(file.name.removesuffix(".toml") for file in files)
    for file in files:
        assert run("example", file.name.removesuffix(".toml")).stdout == file.read_text()
    assert 'Did you mean "corrosion"' in run("example corosion", status=2).stderr


def test_a_study_may_come_down_a_pipe():
    piped = document("simulate - --paths 100", input=Path("decay.toml").read_text())
    assert piped["study"] == document("simulate decay.toml --paths 100")["study"]


def test_hours_are_also_years():
    shown = run("simulate decay.toml --paths 1e6").stdout
    assert "17520 h = 2 y" in shown and "(1.14 y)" in shown and "4380 h =" not in shown
    assert " y" not in run("simulate decay.toml --paths 100 --set time_unit=s").stdout


def test_colour_is_for_a_terminal_that_wants_it():
    assert "\x1b[32mVerdict: agree" in on_a_terminal(QUICK)
    assert "\x1b[31merror" in on_a_terminal("simulate absent.toml")
    for variables in ({"NO_COLOR": "1"}, {"TERM": "dumb"}):
        shown = on_a_terminal(QUICK, **variables)
        assert "Verdict: agree" in shown and "\x1b" not in shown
    done = run(QUICK)
    assert not set(done.stdout + done.stderr) & {"\x1b", "\r"}


@pytest.mark.parametrize("line", ["example crack", "simulate decay.toml --paths 1e5"])
def test_a_closed_pipe_gets_no_complaint(line):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([PROGRAM, *line.split()], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert done.stderr == b""


def test_bench_checks_each_answer_and_names_the_hardware():
    found = document("bench --repeats 2 --report bench.html")
    assert found["cpu"]["name"] and found["compiler"]
    on_cpu = [one for one in found["results"] if one["device"] == "cpu"]
    assert len({(one["workload"], one["precision"]) for one in on_cpu}) == 6
    assert on_cpu[0]["reference"]["mean_exit_time"]["value"] == pytest.approx(527_577, rel=1e-4)
    for one in found["results"]:
        speeds = one["paths_per_second"]
        assert one["agrees"] and sorted(speeds["runs"]) == [speeds["least"], speeds["most"]]
    assert "Million paths a second" in Path("bench.html").read_text()
