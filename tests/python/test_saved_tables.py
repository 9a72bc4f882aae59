"""Tables as people save them give what the clean ones do, or name the flag that settles a doubt."""

import datetime
import zipfile
from pathlib import Path

import openpyxl
import pytest
from support import document, run, saved, table

STUDY = """format = 1
time_unit = "years"
prediction = { observed = "depth", unit = "mm", measurement_error = 0.1 }
fit.unknown = ["speed"]
[model]
kind = "pdmp"
state.speed = "normal(1, 0.2)"
parameters.depth = "speed * t"
failure = "depth >= 9"
"""
READINGS = {"A": [1.1, 2.1, 3.3], "B": [0.8, 1.7, 2.4], "C": [1.3, 2.4, 3.7]}
ROWS = [(name, t, y) for name, all_of in READINGS.items() for t, y in enumerate(all_of, 1)]


def estimates(name, flags=""):
    return document(f"fit {name} --study {saved('study.toml', STUDY)} {flags}")["estimates"]


def refusal(name, flags=""):
    return run(f"fit {name} --study {saved('study.toml', STUDY)} {flags}", status=2).stderr


def clean():
    return estimates(table("clean.csv", "specimen,time,depth", ROWS))


def written(heading, form):
    lines = (
        form.format(*row, n=n, h=8760 * row[1], um=1000 * row[2]) for n, row in enumerate(ROWS, 1)
    )
    return saved("data.txt", "\n".join([heading, *lines]) + "\n")


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")
    return "book.xlsx"


def dated(day, month):
    return [(name, datetime.date(2001 + t, month, day), y) for name, t, y in ROWS]


@pytest.mark.parametrize(
    ("heading", "form"),
    [
        ('"specimen" "time" "depth"', '"{n}" "{0}" {1} {2}'),
        ('"","specimen","time","depth"', '"{n}","{0}",{1},{2}'),
        ("Operator,specimen,Temperature (C),time,depth (mm),Rate (mm/y)", "X,{0},2{n},{1},{2},"),
        ("specimen,time,depth", "{0},{1} years,{2} mm"),
        ("specimen;time (h);depth (um)", "{0};{h};{um:.0f}"),
        ("specimen,hours,depth", "{0},{h},{um:.0f} µm"),
    ],
)
def test_a_form_gives_the_result_of_the_clean_file(heading, form):
    assert estimates(written(heading, form)) == clean()


def test_a_row_for_each_specimen():
    rows = [(name, *values) for name, values in READINGS.items()]
    assert estimates(table("wide.csv", "Specimen,1,2,3", rows)) == clean()
    assert estimates(table("wide.csv", "coupon,8760 h,17520 h,26280 h", rows)) == clean()


def test_a_closing_total_is_no_specimen_and_a_parameter_may_be_headed_in_capitals():
    assert estimates(table("sum.csv", "specimen,time,depth", [*ROWS, ("Total", 18, 19)])) == clean()
    saved("load.toml", STUDY.replace('"speed * t"', '"load * speed * t"') + "parameters.load = 7")
    name = written("SPECIMEN,TIME,DEPTH,LOAD", "{0},{1},{2},1")
    assert document(f"fit {name} --study load.toml")["estimates"] == clean()


def test_dates_need_their_origin_and_in_doubt_their_order():
    name = table("dates.csv", "specimen,date,depth", dated(4, 3))
    assert "--origin" in refusal(name)
    assert estimates(name, "--origin 2001-03-04") == clean()
    table(name, "specimen,date,depth", [(s, f"{d:%d/%m/%Y}", y) for s, d, y in dated(4, 3)])
    assert "--date-order" in refusal(name, "--origin 2001-03-04")
    assert estimates(name, "--origin 2001-03-04 --date-order dmy") == clean()
    table(name, "specimen,date,depth,installed", [(*row, "2001-03-04") for row in dated(4, 3)])
    assert estimates(name) == clean()
    assert "not dates" in refusal(written("specimen,date,depth", "{0},4{n}000,{2}"))


def test_a_unit_that_cannot_be_converted_is_named():
    assert "--time-unit" in refusal(written("specimen,time (cycles),depth", "{0},{1},{2}"))
    assert estimates(written("specimen,time,depth", "{0},{h},{2}"), "--time-unit hours") == clean()


def test_a_workbook_gives_its_one_table_or_the_sheet_that_is_named():
    rows = [("specimen", "time", "depth"), *ROWS]
    assert estimates(workbook(Notes=[["Measured in May"]], Data=[["Pits"], [], *rows])) == clean()
    assert "--sheet" in refusal(workbook(Old=rows[:4], New=rows))
    assert estimates("book.xlsx", "--sheet New") == clean()
    assert "Old" in refusal("book.xlsx", "--sheet Olt")
    dates = workbook(Data=[("specimen", "date", "depth"), *dated(4, 3)])
    assert estimates(dates, "--origin 2001-03-04") == clean()


def test_a_workbook_that_is_cut_short_or_unpacks_without_end_is_refused():
    whole = Path(workbook(Data=[("time", "depth"), (1, 2), (2, 3)])).read_bytes()
    Path("cut.xlsx").write_bytes(whole[: len(whole) // 2])
    assert "cut.xlsx" in refusal("cut.xlsx")
    with (
        zipfile.ZipFile("book.xlsx") as given,
        zipfile.ZipFile("huge.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as huge,
    ):
        for name in given.namelist():
            huge.writestr(name, given.read(name) + b" " * (300_000_000 * ("sheet1" in name)))
    assert " MB" in refusal("huge.xlsx")


def test_every_command_that_reads_a_table_takes_a_workbook():
    def both(line, heading, rows):
        names = table("table.csv", ",".join(heading), rows), workbook(Data=[heading, *rows])
        results = (document(line.format(name))["results"][-1] for name in names)
        assert next(results)["failure_probability"] == next(results)["failure_probability"]

    both("simulate decay.toml --paths 1000 --each {}", ["rate"], [[1e-4], [2e-4]])
    both("predict crack.toml --inspections {}", ["cycles", "length"], [[0, 9], [40000, 10.3]])
    curve = [[0.5, 0.35467], [2, 0.82657]]
    both("compare decay.toml --paths 1e4 --against {}", ["time (years)", "probability"], curve)
    study = Path("decay.toml").read_text().replace('rate = "rate"', 'rate = "hazard(t)"')
    saved("study.toml", study + "[model.tables.hazard]\nfile = 'none'\noutside = 'hold'\n")
    line = "simulate study.toml --paths 1000 --set model.tables.hazard.file={}"
    both(line, ["x", "y"], [[0, 1e-4], [1e4, 3e-4]])


def test_the_crack_model_takes_a_test_machines_columns():
    rows = [(0, 9), (20_000, 9.6), (40_000, 10.3)]
    heading = "Time (s),Cycles,Pmax (kN),a (mm),da/dN (mm/cycle),delta K (MPa m^0.5)"
    table("machine.csv", heading, [(n / 20, n, 23, a, 3e-5, a - 1) for n, a in rows])
    lives = [
        document(f"predict crack.toml --inspections {name}")["results"][0]["mean_exit_time"]
        for name in ("machine.csv", table("clean.csv", "cycles,length", rows))
    ]
    assert lives[0] == lives[1]
