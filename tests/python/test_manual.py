"""The README, the pages and the help say what the program does."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import PROGRAM, ROOT, commands, run

README = (ROOT / "README.md").read_text()
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(text, language):
    return [
        code for kind, code in re.findall(r"```(\w*)\n(.*?)```", text, re.S) if kind == language
    ]


def shell(line):
    path = f"{Path(PROGRAM).parent}:{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", line],
        capture_output=True,
        text=True,
        env=os.environ | {"PATH": path},
    )
    assert done.returncode == 0, f"{line}\n{done.stderr}"
    return done.stdout


def test_the_readmes_commands_run_and_print_what_it_shows():
    """But for scripts/test, which this is."""
    for folder in ("examples", "scripts"):
        Path(folder).symlink_to(ROOT / folder)
    is_built_by_script = Path(PROGRAM).parent == ROOT / "build"
    lines = "".join(blocks(README, "sh")).splitlines()
    runs = [line for line in lines if line.startswith("scripts/run")]
    printed = [
        shell(line if is_built_by_script else line.replace("scripts/run", "patina"))
        for line in runs
    ]
    for shown in blocks(README, "text")[0].splitlines():
        assert shown == "..." or shown in printed[0]
    assert [line.split()[0] for line in lines if line not in runs] == ["scripts/test"]


def test_the_first_study_prints_what_the_guide_shows():
    guide = (ROOT / "docs" / "guide" / "first-study.md").read_text()
    Path("hull.toml").write_text(blocks(guide, "toml")[0])
    printed = shell(blocks(guide, "sh")[0])
    for shown in blocks(guide, "text")[0].splitlines():
        assert shown == "..." or shown in printed


@pytest.mark.parametrize("page", ["cracks", "measurements", "maintenance", "decisions"])
def test_the_commands_of_a_guide_run(page):
    Path("examples").symlink_to(ROOT / "examples")
    for line in blocks((ROOT / "docs" / "guide" / f"{page}.md").read_text(), "sh")[0].splitlines():
        shell(line)


def test_the_repairable_system_is_built_as_the_guide_says():
    Path("examples").symlink_to(ROOT / "examples")
    guide = (ROOT / "docs" / "guide" / "repairable-system.md").read_text()
    study, cost, crew, surge = blocks(guide, "toml")
    Path("station.toml").write_text(study)
    first, sweep = (shell(line) for line in blocks(guide, "sh"))
    assert re.search(r"available at .* 0\.97[678]\d* ±", first)
    assert "cost at 8760" in sweep
    study = re.sub(r"parameters = .*\n", cost, study)
    study = study.replace("state.up = 1", "state = { up = 1, in_shop = 0 }")
    study = re.sub(r'.*\nname = "repair"\n(.+\n)+', crew + surge, study)
    Path("station.toml").write_text(study)
    assert re.search(r"available at .* 0\.9[56]\d* ±", shell(blocks(guide, "sh")[0]))


def test_the_python_in_the_docs_runs():
    Path("examples").symlink_to(ROOT / "examples")
    code = "".join(blocks((ROOT / "docs" / "reference" / "python.md").read_text(), "python"))
    assert "patina." in code
    subprocess.run([sys.executable, "-c", code], check=True)


def test_every_help_has_an_example_that_runs():
    assert len(commands()) >= 11
    for command in ["", *commands()]:
        example = run(command + " --help").stdout.split("Example:\n")[1].split("\n\n")[0]
        assert f"patina {command}" in example
        if command != "bench":  # which has a test of its own
            shell(example.replace("1e8", "1e5"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    index = (ROOT / "docs" / "index.md").read_text()
    assert page.name in ("README.md", "index.md") or f"({page.parent.name}/{page.name})" in index
    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
