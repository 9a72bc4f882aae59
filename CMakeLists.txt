cmake_minimum_required(VERSION 3.25)
project(patina VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Monte Carlo lifetimes of degrading structures, on GPUs and CPUs")

set(PATINA_CUDA AUTO CACHE STRING "Build the CUDA back end: AUTO (if nvcc is found), ON or OFF")
option(PATINA_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(PATINA_BENCHMARKS "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(PATINA_WARNINGS_AS_ERRORS "Stop at a compiler warning" OFF)
option(PATINA_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

include(cmake/Compiler.cmake)
include(cmake/Cuda.cmake)

find_package(Boost 1.74 REQUIRED)
find_package(CLI11 2.1 REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(Iconv REQUIRED)
find_package(nanoflann 1.4 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(tomlplusplus 3.3 REQUIRED)
find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED)
find_path(CMINPACK_INCLUDE_DIR cminpack.h PATH_SUFFIXES cminpack-1 REQUIRED)
find_library(CMINPACK_LIBRARY cminpack REQUIRED)

add_subdirectory(kernels)
add_subdirectory(host)

if(PATINA_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(PATINA_BENCHMARKS)
  add_subdirectory(bench)
endif()
