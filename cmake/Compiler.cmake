# Flags for all of Patina's own code, and the helper that declares a layer.

set(compiler "${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION} (${CMAKE_CXX_COMPILER})")
string(REGEX REPLACE "^GNU" GCC compiler "${compiler}")
if((CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS ${least_gxx}) OR
   (CMAKE_CXX_COMPILER_ID STREQUAL Clang AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 16))
  string(CONCAT reason "${compiler} is too old: Patina needs GCC ${least_gxx} or Clang 16, or later. "
    "Name one with CXX=, in a new build folder; on RHEL 8, gcc-toolset-13 has one. Or install it.")
  patina_ask_for("${reason}" gxx binutils)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE ${PATINA_BATCH_SIZE})
set(CMAKE_COMPILE_WARNING_AS_ERROR ${PATINA_WARNINGS_AS_ERRORS})

# Without contraction, every back end rounds alike and so gives the same bits.
set(cxx_flags -ffp-contract=off -fno-math-errno -fno-semantic-interposition)
if(PATINA_WARNINGS OR PATINA_WARNINGS_AS_ERRORS)
  list(APPEND cxx_flags -Wall -Wextra -Wshadow -Wconversion)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    list(APPEND cxx_flags -Wno-restrict)  # it misfires on std::string
  endif()
else()
  list(APPEND cxx_flags -w -DFMT_CONSTEVAL=)  # these checks take a tenth of the build's time
endif()
if(PATINA_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  list(APPEND cxx_flags ${sanitizers} -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS -UNDEBUG)
  # These mostly repeat AddressSanitizer, and would add ten minutes to the build.
  list(APPEND cxx_flags -fno-sanitize=alignment,null,object-size,pointer-overflow,vptr
                        -fno-sanitize-address-use-after-scope)
  add_link_options(${sanitizers})
endif()
if(PATINA_PORTABLE)
  add_link_options(-static-libstdc++ -static-libgcc)
endif()
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${cxx_flags}>")

# The levels for code that is hot, and for code that runs once. Little gains from -O3, and a build
# that asks for less keeps its own level.
if(CMAKE_BUILD_TYPE STREQUAL Release AND CMAKE_CXX_FLAGS_RELEASE MATCHES -O3)
  set(hot -O2)
  set(warm -O1)
elseif(CMAKE_BUILD_TYPE STREQUAL Release)
  set(warm -O0)
endif()

# Sets `variable` to the C++ sources under these folders, and looks again when one of them changes.
function(patina_sources variable)
  list(TRANSFORM ARGN APPEND /* OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE entries LIST_DIRECTORIES true RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${patterns})
  set(folders ${ARGN} ${entries})
  list(FILTER folders EXCLUDE REGEX ".\\.|__pycache__")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${folders})
  list(FILTER entries INCLUDE REGEX "\\.cpp$")
  set(${variable} ${entries} PARENT_SCOPE)
endfunction()

# A library that sees the public headers, and the private ones by their path from the root.
function(patina_layer name)
  cmake_parse_arguments(layer "" "" "SOURCES;USES" ${ARGN})
  add_library(${name} STATIC ${layer_SOURCES})
  target_include_directories(${name} PUBLIC ${patina_SOURCE_DIR}/include ${patina_SOURCE_DIR})
  target_compile_features(${name} PUBLIC cxx_std_20)
  target_link_libraries(${name} PUBLIC ${layer_USES})
endfunction()
