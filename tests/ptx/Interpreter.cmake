# The PTX interpreter, and the tests of the CUDA back end. Nothing here is installed.

set(interpreter_sources arithmetic.cpp decode.cpp launch.cpp memory.cpp parser.cpp transfers.cpp
                        turns.cpp warp.cpp)
set(runtime_sources device.cpp driver.cpp runtime_devices.cpp runtime_kernels.cpp)
list(TRANSFORM interpreter_sources PREPEND ptx/)
list(TRANSFORM runtime_sources PREPEND ptx/)
set(interpreted_tests kernels/cuda/backend_test.cpp kernels/cuda/curand_test.cpp ptx/planted_faults_test.cpp)
set(ptx_cache PATINA_PTX_CACHE="${CMAKE_CURRENT_BINARY_DIR}/ptx-cache")

if(NOT PATINA_HAS_CUDA)
  # For the linter alone, which reads the CUDA sources as C++ and needs only the Toolkit's headers.
  find_package(CUDAToolkit 12.0 QUIET)
  if(NOT CUDAToolkit_FOUND)
    return()
  endif()
  file(GLOB cuda_sources ../kernels/cuda/*.cu ../bench/*.cu)
  set_source_files_properties(${cuda_sources} PROPERTIES
    LANGUAGE CXX COMPILE_OPTIONS "-include;${CMAKE_CURRENT_LIST_DIR}/cuda_as_cpp.hpp")
  patina_layer(patina_linted_cuda
    SOURCES ${cuda_sources} ../kernels/cuda/find_devices.cpp ../kernels/cuda/loaded_kernels.cpp
            ../kernels/cuda/nvrtc_library.cpp ../kernels/cuda/runtime_compiler.cpp)
  patina_layer(patina_linted_tests
    SOURCES ${interpreter_sources} ${runtime_sources} ${interpreted_tests} kernels/cuda/device_test.cpp
    USES patina_test_support)
  set_target_properties(patina_linted_tests PROPERTIES UNITY_BUILD ${PATINA_UNITY_BUILD})
  list(GET CUDAToolkit_INCLUDE_DIRS 0 cuda_headers)
  foreach(target patina_linted_cuda patina_linted_tests)
    target_include_directories(${target} SYSTEM PRIVATE ${cuda_headers} ${cuda_headers}/cccl)
    target_compile_definitions(${target} PRIVATE THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP ${ptx_cache})
    set_target_properties(${target} PROPERTIES EXCLUDE_FROM_ALL ON)
  endforeach()
  return()
endif()

# nvcc compresses the PTX that it embeds.
find_library(ZSTD_LIBRARY zstd)
if(NOT ZSTD_LIBRARY)
  if(PATINA_WARNINGS_AS_ERRORS)
    message(FATAL_ERROR "The device tests need Zstandard (libzstd-dev).")
  endif()
  message(WARNING "The device tests are left out, since they need Zstandard (libzstd-dev).")
  return()
endif()

# Its objects define all that is used of the CUDA runtime, so the linker takes nothing from NVIDIA's.
add_library(patina_ptx_runtime OBJECT ${interpreter_sources} ${runtime_sources})
target_include_directories(patina_ptx_runtime PRIVATE ${patina_SOURCE_DIR})
target_include_directories(patina_ptx_runtime SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
target_compile_definitions(patina_ptx_runtime PRIVATE ${ptx_cache})
target_compile_options(patina_ptx_runtime PRIVATE -O2)
set_target_properties(patina_ptx_runtime PROPERTIES UNITY_BUILD ${PATINA_UNITY_BUILD})
target_link_libraries(patina_ptx_runtime PUBLIC ${patina_fmt} ${ZSTD_LIBRARY})

add_executable(patina_ptx $<TARGET_OBJECTS:patina_main> ${patina_ranks})
target_link_libraries(patina_ptx PRIVATE patina_ptx_runtime patina_cli ${patina_mpi})
set_target_properties(patina_ptx PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${patina_BINARY_DIR})

add_library(patina_device_tests OBJECT kernels/cuda/device_test.cpp)
target_link_libraries(patina_device_tests PRIVATE patina_test_support)
patina_tests(device ${interpreted_tests})
set_target_properties(device_tests PROPERTIES UNITY_BUILD ${PATINA_UNITY_BUILD})
target_link_libraries(device_tests PRIVATE patina_device_tests patina_ptx_runtime)

find_program(PATINA_NVIDIA_SMI nvidia-smi)
if(PATINA_NVIDIA_SMI)
  patina_tests(gpu $<TARGET_OBJECTS:patina_device_tests>)
endif()

patina_python_tests(device interpreted patina_ptx)
