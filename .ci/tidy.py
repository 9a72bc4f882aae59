"""tidy.py BUILD SOURCE...: runs clang-tidy on the sources, in the batches of that build.

A batch parses its headers once. Its files are joined into one, and not included, since some checks
look at the main file alone. A batch would hide a header that one of its files forgot, so each file
is also parsed by itself.
"""

import bisect
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate, pairwise
from pathlib import Path

Entry = dict[str, str]


def parts_of(file: Path) -> list[Path]:
    if file.parent.name != "Unity":
        return [file]
    return [Path(name).resolve() for name in re.findall(r'#include "(.*)"', file.read_text())]


def findings_in(entry: Entry, number: int, build: Path) -> str:
    parts = parts_of(Path(entry["file"]))
    texts = [part.read_text() for part in parts]
    starts = list(accumulate((text.count("\n") for text in texts), initial=0))
    folder = build / "joined" / str(number)
    folder.mkdir(parents=True, exist_ok=True)
    joined = folder / "batch.cpp"
    joined.write_text("".join(texts))
    command = entry["command"].replace(entry["file"], str(joined)) + f" -iquote {parts[0].parent}"
    database = [entry | {"file": str(joined), "command": command}]
    (folder / "compile_commands.json").write_text(json.dumps(database))

    is_test = all(part.is_relative_to(Path("tests").resolve()) for part in parts)
    config = Path("tests" if is_test else "", ".clang-tidy")
    words = ["clang-tidy-22", "--quiet", f"-p={folder}", f"--config-file={config}", str(joined)]
    done = subprocess.run(words, capture_output=True, text=True)

    def in_its_own_file(place: re.Match[str]) -> str:
        index = bisect.bisect_left(starts, int(place[1])) - 1
        return f"{parts[index]}:{int(place[1]) - starts[index]}"

    output = re.sub(re.escape(str(joined)) + r":(\d+)", in_its_own_file, done.stdout + done.stderr)
    return "" if done.returncode == 0 else f"{output}clang-tidy failed on {entry['file']}\n"


def parser_of(entries: list[Entry], sources: set[Path], build: Path) -> list[str]:
    """A command that parses any one source, with the libraries' headers parsed beforehand."""
    words = [word for entry in entries for word in shlex.split(entry["command"])]
    flags = {word.partition("=")[0]: word for word in words if word.startswith(("-D", "-I"))}
    folders = {f"-isystem{after}" for word, after in pairwise(words) if word == "-isystem"}
    command = [words[0], "-std=c++20", "-w", "-fopenmp", "-DFMT_CONSTEVAL="]
    command += [*flags.values(), *sorted(folders)]
    texts = "".join(file.read_text() for file in [*sources, *Path("host").rglob("*.hpp")])
    libraries = r"#include <(?:\w+|(?:Eigen|fmt|gmock|nlohmann|toml\+\+)/.*)>\n"
    header = build / "libraries.hpp"
    header.write_text("".join(sorted(set(re.findall(libraries, texts)))))
    subprocess.run(
        [*command, "-fpch-instantiate-templates", header, "-o", f"{header}.pch"], check=True
    )
    return [*command, "-fsyntax-only", "-include-pch", f"{header}.pch"]


def errors_in(file: Path, parser: list[str]) -> str:
    return subprocess.run([*parser, file], capture_output=True, text=True).stderr


def main(build: Path, sources: set[Path]) -> int:
    entries = json.loads((build / "compile_commands.json").read_text())
    entries.sort(key=lambda entry: -len(parts_of(Path(entry["file"]))))
    wanted, unseen, batched = [], set(sources), set()
    for entry in entries:
        parts = set(parts_of(Path(entry["file"])))
        if parts & unseen:
            wanted.append(entry)
            batched |= parts & sources if len(parts) > 1 else set()
        unseen -= parts
    findings = [f"{source} is in no target, so it was not checked\n" for source in unseen]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = [pool.submit(findings_in, entry, i, build) for i, entry in enumerate(wanted)]
        parser = parser_of(wanted, batched, build)
        jobs += [pool.submit(errors_in, file, parser) for file in batched]
        findings += [job.result() for job in jobs]
    print("".join(findings), end="")
    return 1 if any(findings) else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), {Path(name).resolve() for name in sys.argv[2:]}))
