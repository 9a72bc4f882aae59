"""--report"""

import base64
import csv
import html
import math
import re
import shlex
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import document, is_consistent, run

SVG = "{http://www.w3.org/2000/svg}"
PLATE = "--stress-range 48.28 --width 152.4"
CURVES = ["Failure probability", "The tail"]
HOSTILE = "=1+1</svg></pre><script>document.title='ran'</script><img src=x> & \"é\""


def figures(line, *more, **options):
    """By title. They are parsed as XML, which is stricter than a browser."""
    run(line, *more, "--report", "a.html", **options)
    drawn = re.findall(r"<svg.*?</svg>", Path("a.html").read_text(), re.DOTALL)
    assert not re.search(r"[\" ,(]-?(nan|inf)\b", "".join(drawn))
    return {svg.get("aria-label"): svg for svg in map(ElementTree.fromstring, drawn)}


@pytest.mark.parametrize(
    ("line", "titles"),
    [
        (
            "compare corrosion.toml --paths 1e4 --points 16 --tolerance 1e-3",
            [
                *CURVES,
                "Differences between the methods",
                "Density of the lifetime",
                "Sample trajectories",
                "Convergence of monte-carlo",
                "Convergence of pde",
                "Convergence of quantization",
            ],
        ),
        ("simulate tank.toml --paths 1", ["Failure probability", "Sample trajectories"]),
        ("simulate corrosion.toml --paths 10 --set output.times=[0]", ["Failure probability"]),
        ("simulate pipeline.toml --method auto", [*CURVES, "Reliability index"]),
        ("compare outcrossing.toml --paths 1e4", ["Gaps of the approximations"]),
        ("solve limit-state.toml --method sorm", ["Reliability index", "Importance factors"]),
        ("solve plate.toml --method form", ["Thickness", "Plastic strain"]),
        ("maintain maintenance.toml --points 9 --paths 99", ["The stopping rule: when"]),
        (f"fit specimens.csv {PLATE}", ["The model's cracks over the measurements"]),
        ("predict crack.toml --inspections inspections.csv", ["The crack's possible futures"]),
        ("predict crack.toml --inspections inspections.csv --observed 0 --curves 0", CURVES),
        (f"crossvalidate specimens.csv {PLATE} --observed 9", ["Predicted against measured lives"]),
        ("solve pipeline.toml --method form --sweep model.parameters.wall=5,6", ["The response"]),
    ],
)
def test_each_command_draws_its_figures(line, titles):
    assert set(titles) <= set(figures(line))


def test_a_curve_read_off_its_axes_is_the_closed_form():
    paths = 100_000
    svg = figures(f"simulate decay.toml --paths {paths}")["Failure probability"]
    ticks = {
        text.text: [float(n) for n in re.findall(r"[\d.]+", text.get("transform"))]
        for text in svg.iter(SVG + "text")
    }
    across = (ticks["40,000"][0] - ticks["20,000"][0]) / 20_000
    down = (ticks["0.8"][1] - ticks["0.2"][1]) / 0.6
    line = max((one.get("points").split() for one in svg.iter(SVG + "polyline")), key=len)
    assert len(line) > 100
    for x, y in (map(float, place.split(",")) for place in line):
        time = 20_000 + (x - ticks["20,000"][0]) / across
        probability = 0.2 + (y - (ticks["0.2"][1] - 4)) / down  # a label's baseline is lower
        assert is_consistent(probability, 0.5 / math.sqrt(paths), 1 - math.exp(-time / 1e4))


def test_a_report_changes_no_result_and_is_enough_to_repeat_it():
    words = ["simulate decay.toml --paths 1e4 --seed 9 --set", "model.jump.shock.rate=2 * rate"]
    plain = document(*words)["results"][0]["mean_exit_time"]
    assert document(*words, "--report", "a.html")["results"][0]["mean_exit_time"] == plain
    page = Path("a.html").read_text()
    Path("decay.toml").write_text(html.unescape(re.search(r"<pre>(.*?)</pre>", page, re.S)[1]))
    command = shlex.split(html.unescape(re.search(r"<dd>patina (simulate.*)</dd>", page)[1]))
    command.remove("--json")
    assert document("", *command)["results"][0]["mean_exit_time"] == plain


def test_a_disagreement_comes_first_and_keeps_its_status():
    Path("mine.csv").write_text("time,failure_probability\n525600,0.9\n")
    figures("compare corrosion.toml --paths 1e4 --points 4 --against mine.csv", status=3)
    assert re.search(
        r'</h1>\s*<p class="verdict bad">Verdict: disagree', Path("a.html").read_text()
    )


def test_advice_is_shown_on_the_rule():
    run("maintain maintenance.toml --points 9 --paths 99 --save-rule a.rule")
    line = "advise maintenance.toml a.rule --state environment=sea,loss=0.1,rate=8e-7"
    assert "observed" in figures(line)["The stopping rule: when"].itertext()
    assert "an input" in run(line + " --report a.rule", status=2).stderr


def test_a_name_stays_text_in_a_browser_and_in_a_table():
    if not shutil.which("chromedriver"):
        pytest.skip("needs chromium-driver")
    webdriver = pytest.importorskip("selenium.webdriver")
    quoted = "'''" + HOSTILE + " '''"
    line = "maintain maintenance.toml --points 9 --paths 99 --set"
    figures(line, f"model.environment[0].name={quoted}", "--set", f"time_unit={quoted}")
    run(
        "simulate corrosion.toml --paths 1 --trajectories a.csv --set",
        f"model.environment[0].name={quoted}",
    )
    assert (
        next(csv.DictReader(Path("a.csv").read_text().splitlines()))["environment"]
        == f"'{HOSTILE} "
    )

    options = webdriver.ChromeOptions()
    for flag in ("--headless", "--no-sandbox", "--disable-dev-shm-usage", "--window-size=800,900"):
        options.add_argument(flag)
    service = webdriver.chrome.service.Service(shutil.which("chromedriver"))
    with webdriver.Chrome(options=options, service=service) as browser:
        browser.get(Path("a.html").resolve().as_uri())
        page = browser.execute_script("""
            const all = selector => [...document.querySelectorAll(selector)];
            const spills = text => {
              const own = text.getBoundingClientRect();
              const frame = text.ownerSVGElement.getBoundingClientRect();
              return own.left < frame.left || own.right > frame.right || own.bottom > frame.bottom;
            };
            return {
              foreign: all('script, img, link, iframe, [src], [href]').length,
              fetched: performance.getEntriesByType('resource').length,
              tooWide: document.documentElement.scrollWidth > innerWidth,
              heights: all('svg').map(svg => svg.getBoundingClientRect().height),
              labels: all('svg text').map(text => text.textContent),
              spilt: all('svg text').filter(spills).map(text => text.textContent),
              text: document.body.innerText}""")
        assert browser.title.startswith("maintenance.toml")
        assert base64.b64decode(browser.print_page()).startswith(b"%PDF")
    assert (page["foreign"], page["fetched"], page["tooWide"], page["spilt"]) == (0, 0, False, [])
    assert len(page["heights"]) == 4 and min(page["heights"]) > 200
    assert HOSTILE in page["text"]
    assert any(label.startswith(HOSTILE[:30]) for label in page["labels"])
