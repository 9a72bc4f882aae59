# The whole toolchain, without root:  conda env create -f environment.yml && conda activate patina
name: patina
channels:
  - conda-forge
dependencies:
  # What CUDA 12 builds runs with any driver from 525 on. GCC 14 is the newest that it takes.
  - cuda-version=12.9
  - cuda-nvcc
  - cuda-nvrtc-dev
  - libcurand-dev
  - gxx=14
  - binutils>=2.30
  - cmake>=3.25
  - ninja>=1.10
  # The libraries
  - cli11>=2.1
  - cminpack>=1.3
  - eigen>=3.4
  - expat>=2.4
  - fmt>=9
  - libboost-headers>=1.74
  - libhwy>=1.0
  - libzip>=1.7
  - nanoflann>=1.4
  - nlohmann_json>=3.11
  - tomlplusplus>=3.3
  - xbyak>=6
  # Python
  - python>=3.10
  - numpy>=1.24
  - pip
  - pybind11>=2.10
  # The tests and the benchmarks
  - benchmark>=1.7
  - gmock>=1.12
  - gtest>=1.12
  - matplotlib-base>=3.5
  - openpyxl>=3.0
  - pandas>=1.5
  - pytest>=7
  - scipy>=1.10
  - zstd>=1.4
