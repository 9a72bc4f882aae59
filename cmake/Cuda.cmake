# Finds the CUDA Toolkit, and sets PATINA_HAS_CUDA and cuda_targets.

set(PATINA_HAS_CUDA OFF)
if(NOT PATINA_CUDA)
  return()
endif()

if(NOT CMAKE_CUDA_COMPILER)
  find_program(PATINA_NVCC nvcc PATHS ENV CUDA_PATH /usr/local/cuda PATH_SUFFIXES bin)
  if(PATINA_NVCC)
    # A link on PATH would hide the rest of the toolkit.
    file(REAL_PATH ${PATINA_NVCC} CMAKE_CUDA_COMPILER)
  endif()
endif()
if(CMAKE_CUDA_COMPILER)
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --version OUTPUT_VARIABLE nvcc_banner)
  string(REGEX MATCH "release ([0-9.]+)" nvcc_banner "${nvcc_banner}")
  set(nvcc_version ${CMAKE_MATCH_1})
endif()

# 12.8 is the first that knows sm_120.
if(NOT nvcc_version VERSION_GREATER_EQUAL 12.8)
  if(NOT PATINA_CUDA STREQUAL AUTO)
    message(FATAL_ERROR "PATINA_CUDA is on, but no nvcc 12.8 or later was found")
  endif()
  message(STATUS "No nvcc 12.8 or later: building without the CUDA back end")
  return()
endif()

set(PATINA_CUDA_TARGETS native CACHE STRING "GPU architectures: native, all, or a list")
set(cuda_targets ${PATINA_CUDA_TARGETS})
if(cuda_targets STREQUAL all)
  set(cuda_targets 75 80 86 89 90 100 120)
elseif(cuda_targets STREQUAL native)
  execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
                  OUTPUT_VARIABLE present ERROR_QUIET TIMEOUT 20)
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-code OUTPUT_VARIABLE known)
  string(REGEX MATCHALL "[0-9]+\\.[0-9]" present "${present}")
  string(REPLACE "." "" present "${present}")
  set(cuda_targets "")
  foreach(target ${present})
    if(target GREATER_EQUAL 75 AND known MATCHES "sm_${target}\n")
      list(APPEND cuda_targets ${target})
    endif()
  endforeach()
  if(NOT cuda_targets)
    set(cuda_targets 75)  # the driver of any later GPU compiles its PTX
  endif()
endif()
list(REMOVE_DUPLICATES cuda_targets)
list(SORT cuda_targets COMPARE NATURAL)
message(STATUS "CUDA architectures: ${cuda_targets}")
set(CMAKE_CUDA_ARCHITECTURES OFF)  # kernels/CMakeLists.txt sets them file by file
set(CMAKE_CUDA_RUNTIME_LIBRARY Static)  # so the program starts where there is no driver
enable_language(CUDA)
set(CMAKE_CUDA_STANDARD 20)
# CMake knows this flag only from 3.25.2 on.
set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
find_package(CUDAToolkit REQUIRED)
set(PATINA_HAS_CUDA ON)
