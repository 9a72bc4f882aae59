"""Fills each table of docs/evidence/validation.md from the function that its comment names."""

import re
import sys
from collections.abc import Callable

import crack_tables
import decision_tables
import lifetime_tables
import practice_tables
import reliability_tables
from measuring import ROOT, UnavailableError

PAGE = ROOT / "docs" / "evidence" / "validation.md"
MEASURES: dict[str, Callable[[], str]] = (
    vars(crack_tables)
    | vars(decision_tables)
    | vars(lifetime_tables)
    | vars(practice_tables)
    | vars(reliability_tables)
)


def main(wanted: list[str]) -> int:
    names = re.findall(r"^<!-- (\w+) -->$", PAGE.read_text(encoding="utf-8"), re.MULTILINE)
    if unknown := set(wanted) - set(names):
        print(f"no table is called {', '.join(unknown)}. Take: {' '.join(names)}", file=sys.stderr)
        return 2
    status = 0
    for name in wanted or names:
        print(name, file=sys.stderr)
        try:
            measured = MEASURES[name]()
        except UnavailableError as error:
            print(f"  left as it was: {error}", file=sys.stderr)
            status = 1
            continue
        before, mark, after = PAGE.read_text(encoding="utf-8").partition(f"<!-- {name} -->\n")
        after = re.sub(r"\A(\|.*\n)*", "", after)
        PAGE.write_text(before + mark + measured + after, encoding="utf-8")
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
