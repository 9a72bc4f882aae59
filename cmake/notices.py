"""Checks the licences of all that a wheel holds, and adds their notices to it.

The arguments are the conda environment that built it, and the folder of the unpacked wheel.
"""

import json
import re
import sys
from pathlib import Path
from typing import Any

GCC = "GPL-3.0-only WITH GCC-exception-3.1"
NVIDIA = "LicenseRef-NVIDIA-End-User-License-Agreement"
COMPILED, SHARED = "compiled in", "a shared library in patina.libs, which you may replace"

# Each of conda-forge's packages, how it is held, and the licences that allow that.
HELD = {
    "bzip2": (SHARED, ["bzip2-1.0.6"]),  # for libzip, as is OpenSSL
    "cli11": (COMPILED, ["BSD-3-Clause"]),
    "cminpack": (SHARED, ["LicenseRef-MINPACK"]),
    "cuda-cccl_linux-64": (COMPILED, [NVIDIA]),
    "cuda-cudart-static_linux-64": (COMPILED, [NVIDIA]),
    "eigen": (COMPILED, ["MPL-2.0"]),
    "fmt": (COMPILED, ["MIT"]),
    "libboost-headers": (COMPILED, ["BSL-1.0"]),
    "libcurand-dev": (COMPILED, [NVIDIA]),
    "libexpat": (SHARED, ["MIT"]),
    "libgcc-devel_linux-64": (COMPILED, [GCC]),
    "libgomp": (SHARED, [GCC]),
    "libhwy": (COMPILED, ["Apache-2.0", "Apache-2.0 OR BSD-3-Clause"]),
    "libiconv": (SHARED, ["LGPL-2.1-only"]),  # if another package brings it in
    "libstdcxx-devel_linux-64": (COMPILED, [GCC]),
    "libzip": (SHARED, ["BSD-3-Clause"]),
    "libzlib": (SHARED, ["Zlib"]),
    "nanoflann": (COMPILED, ["BSD", "BSD-2-Clause"]),
    "nlohmann_json": (COMPILED, ["MIT"]),
    "openssl": (SHARED, ["Apache-2.0"]),
    "pybind11": (COMPILED, ["BSD-3-Clause"]),
    "tomlplusplus": (COMPILED, ["MIT"]),
    "xbyak": (COMPILED, ["BSD-3-Clause"]),
}

# These headers begin with notices that their packages' own files lack.
HEADERS = {
    "cuda-cccl_linux-64": ["cub/device/device_radix_sort.cuh", "thrust/sort.h", "cuda/std/utility"],
    "libcurand-dev": ["curand_philox4x32_x.h"],
}

OPENING = """Patina is under the Apache License 2.0. This wheel also holds the works below, and each
keeps its own terms. NVIDIA's parts may be used only through Patina.

The source of each open work is at its home, in the version given. Its recipe is conda-forge's.
"""


def record_of(environment: Path, package: str) -> dict[str, Any]:
    (file,) = (environment / "conda-meta").glob(f"{package}-[0-9]*.json")
    record: dict[str, Any] = json.loads(file.read_text())
    return record


def about(record: dict[str, Any]) -> Path:
    return Path(record["extracted_package_dir"]) / "info"


def texts_of(environment: Path, package: str) -> list[str]:
    record = record_of(environment, package)
    files = sorted(file for file in (about(record) / "licenses").rglob("*") if file.is_file())
    if record["license"] == GCC:  # its packages have the exception alone; readline has the GPL
        exception = environment / "share/licenses/gcc/RUNTIME.LIBRARY.EXCEPTION"
        files = [exception, about(record_of(environment, "readline")) / "licenses/COPYING"]
    texts = [file.read_text(errors="replace") for file in files]
    for name in HEADERS.get(package, []):
        header = next(environment.glob(f"targets/*/include/**/{name}"))
        texts.append(re.split(r"^#", header.read_text(), maxsplit=1, flags=re.M)[0])
    if not texts:
        sys.exit(f"{package} has no text of its licence")
    return texts


def packages_in(environment: Path, wheel: Path) -> list[str]:
    """All that are compiled in, and the owner of each shared library."""
    owners = {
        Path(file).name.split(".so")[0]: package
        for package, (how, _) in HELD.items()
        if how == SHARED and any((environment / "conda-meta").glob(f"{package}-[0-9]*.json"))
        for file in record_of(environment, package)["files"]
    }
    packages = [package for package, (how, _) in HELD.items() if how == COMPILED]
    for library in (wheel / "patina.libs").iterdir():
        name = library.name.rsplit("-", 1)[0]  # from such as libgomp-0123abcd.so.1
        if name not in owners:
            sys.exit(f"the wheel holds {library.name}, whose licence has not been checked")
        packages.append(owners[name])
    return sorted(packages)


def notices(environment: Path, packages: list[str]) -> str:
    parts = [OPENING]
    first_with: dict[str, str] = {}
    for package in packages:
        how, allowed = HELD[package]
        record = record_of(environment, package)
        if record["license"] not in allowed:
            sys.exit(f"{package} is now under {record['license']}, which has not been checked")
        home = json.loads((about(record) / "about.json").read_text())["home"]
        parts.append(f"== {package} {record['version']}\n{record['license']}; {how}; {home}\n")
        for text in texts_of(environment, package):
            owner = first_with.setdefault(text, package)
            parts.append(text if owner == package else f"A text under {owner} applies too.\n")
    return "\n".join(parts)


def main(environment: Path, wheel: Path) -> None:
    text = notices(environment, packages_in(environment, wheel))
    (information,) = wheel.glob("*.dist-info")
    (information / "licenses/THIRD-PARTY.txt").write_text(text, encoding="utf-8")
    # The licence of the source is not that of the whole wheel.
    metadata = information / "METADATA"
    own = "License-Expression: Apache-2.0\n"
    whole = own.rstrip() + " AND LicenseRef-Third-Party\nLicense-File: THIRD-PARTY.txt\n"
    metadata.write_bytes(metadata.read_bytes().replace(own.encode(), whole.encode(), 1))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
