patina_layer(patina_cpu
  SOURCES cpu/cpu_population.cpp cpu/cpu_simulator.cpp cpu/formula_chunk.cpp cpu/interpreter.cpp cpu/scalar_chunk.cpp
          cpu/scalar_formula.cpp cpu/fusion/fused_phase.cpp cpu/fusion/primitives.cpp
  USES OpenMP::OpenMP_CXX)
target_compile_options(patina_cpu PRIVATE ${hot})
if(hot)  # its loops over the routes need it
  set_source_files_properties(cpu/interpreter.cpp PROPERTIES COMPILE_OPTIONS -O3)
endif()
set_target_properties(patina_cpu PROPERTIES UNITY_BUILD ${PATINA_UNITY_BUILD})

# Builds the SIMD loops for one instruction set, which Highway knows as `highway_target`.
function(patina_simd name highway_target)
  add_library(patina_${name} OBJECT cpu/simd_chunk.cpp cpu/simd_formula.cpp)
  target_include_directories(patina_${name} PRIVATE ../include ..)
  target_include_directories(patina_${name} SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR})
  target_compile_definitions(patina_${name} PRIVATE
    PATINA_TARGET=${name} PATINA_HIGHWAY_TARGET=${highway_target}
    HWY_COMPILE_ONLY_STATIC HWY_DISABLE_PCLMUL_AES)
  # Optimised in every build, or inline functions would be shared with code for other CPUs.
  target_compile_options(patina_${name} PRIVATE -O2 -fopenmp-simd -fno-trapping-math ${ARGN})
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # Keeps packs in registers, and their chains of operations interleaved.
    target_compile_options(patina_${name} PRIVATE
      --param=sra-max-scalarization-size-Ospeed=4096 -fno-tree-ter)
  endif()
  target_sources(patina_cpu PRIVATE $<TARGET_OBJECTS:patina_${name}>)
endfunction()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_include_directories(patina_cpu SYSTEM PRIVATE ${XBYAK_INCLUDE_DIR})
  set(gcc_12 $<AND:$<CXX_COMPILER_ID:GNU>,$<VERSION_GREATER_EQUAL:$<CXX_COMPILER_VERSION>,12>>)
  patina_simd(avx2 HWY_AVX2 -march=x86-64-v3 -mtune=haswell
              "$<${gcc_12}:-mmove-max=256;-mstore-max=256>"
              "$<$<CXX_COMPILER_ID:GNU>:-fschedule-insns;-fsched-pressure>")
  set(avx512_flag ON)
  if(NOT PATINA_UNUSED_SIMD)
    file(STRINGS /proc/cpuinfo avx512_flag REGEX avx512vl LIMIT_COUNT 1)
  endif()
  if(NOT avx512_flag)
    target_compile_definitions(patina_cpu PRIVATE PATINA_WITHOUT_AVX512)
  else()
    patina_simd(avx512 HWY_AVX3 -march=x86-64-v4 -mtune=skylake-avx512 -mprefer-vector-width=512
                "$<${gcc_12}:-mmove-max=512;-mstore-max=512>")
  endif()
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  patina_simd(neon HWY_NEON -march=armv8-a+crypto)  # Highway asks for it; none is used
endif()

patina_layer(patina_cuda
  SOURCES cuda/generated_source.cpp cuda/kernel_cache.cpp cuda/listing.cpp cuda/pool_layout.cpp
  USES ${patina_fmt})
target_compile_options(patina_cuda PRIVATE "$<IF:$<COMPILE_LANGUAGE:CUDA>,--fmad=false;-Wno-deprecated-gpu-targets;-Xcompiler=-O0,-O0>")
set_target_properties(patina_cuda PROPERTIES UNITY_BUILD ${PATINA_UNITY_BUILD})
if(NOT PATINA_HAS_CUDA)
  file(CONFIGURE OUTPUT why_no_cuda.cpp @ONLY CONTENT [[
#include "kernels/cuda/cuda_simulator.hpp"

const char* patina::detail::why_built_without_cuda() { return R"why(@why_no_cuda@)why"; }
]])
  target_sources(patina_cuda PRIVATE cuda/without_cuda.cpp ${CMAKE_CURRENT_BINARY_DIR}/why_no_cuda.cpp)
  return()
endif()

# What generated source includes is built into the program, for NVRTC.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS cuda core core/formula)
file(GLOB embedded RELATIVE ${patina_SOURCE_DIR} cuda/*.cuh core/*.hpp core/formula/*.hpp)
list(TRANSFORM embedded PREPEND ${patina_SOURCE_DIR}/ OUTPUT_VARIABLE embedded_files)
add_custom_command(OUTPUT embedded_headers.cpp
  COMMAND ${CMAKE_COMMAND} -DROOT=${patina_SOURCE_DIR} "-DHEADERS=${embedded}"
          -DOUTPUT=embedded_headers.cpp -P ${patina_SOURCE_DIR}/cmake/EmbedHeaders.cmake
  DEPENDS ${embedded_files} ${patina_SOURCE_DIR}/cmake/EmbedHeaders.cmake VERBATIM)

# One batch, as nvcc parses the headers again for each file and each architecture.
file(CONFIGURE OUTPUT kernels.cu CONTENT [[
#include "kernels/cuda/cuda_simulator.cu"
#include "kernels/cuda/formula_simulator.cu"
#include "kernels/cuda/nearest.cu"
]])
target_sources(patina_cuda PRIVATE cuda/algorithms.cu ${CMAKE_CURRENT_BINARY_DIR}/kernels.cu
  cuda/find_devices.cpp cuda/loaded_kernels.cpp cuda/nvrtc_library.cpp cuda/runtime_compiler.cpp
  embedded_headers.cpp)
target_link_libraries(patina_cuda PUBLIC CUDA::cudart_static ${CMAKE_DL_LIBS})
target_compile_definitions(patina_cuda PRIVATE PATINA_TOOLKIT_LIBRARIES="${CUDAToolkit_LIBRARY_DIR}")
if(PATINA_TESTS AND nvcc_version VERSION_LESS 13)  # the tests' interpreter unpacks only Zstandard
  target_compile_options(patina_cuda PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:-Xfatbin=-compress=false>")
endif()

# The kernels are compiled for each architecture. Thrust's sort takes six times as long to compile
# and runs twice a simulation, so all architectures share the oldest one's source for it.
list(GET cuda_targets 0 oldest)
list(GET cuda_targets -1 newest)
set(kernel_flags --threads=2 -gencode=arch=compute_${newest},code=compute_${newest})
set(thrust_flags -gencode=arch=compute_${oldest},code=compute_${oldest})
foreach(target ${cuda_targets})
  list(APPEND kernel_flags -gencode=arch=compute_${target},code=sm_${target})
  string(REGEX REPLACE ".$" "" major ${target})
  if(NOT major STREQUAL previous_major)  # its code runs on the later minor versions too
    list(APPEND thrust_flags -gencode=arch=compute_${oldest},code=sm_${target})
  endif()
  set(previous_major ${major})
endforeach()
if(PATINA_WARNINGS_AS_ERRORS)
  list(APPEND kernel_flags -Xptxas=--warn-on-spills,--warn-on-local-memory-usage,--warning-as-error)
endif()
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/kernels.cu PROPERTIES
  COMPILE_OPTIONS "${kernel_flags}")
set_source_files_properties(cuda/algorithms.cu PROPERTIES COMPILE_OPTIONS "${thrust_flags}")
