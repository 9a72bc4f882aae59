# Reads packages.txt, and says how to install what is missing. It is used before there is a compiler.

file(STRINGS ${CMAKE_CURRENT_LIST_DIR}/packages.txt rows REGEX "^[a-z]")
foreach(row ${rows})
  separate_arguments(row UNIX_COMMAND ${row})
  list(POP_FRONT row use apt package least)
  list(APPEND packages_to_${use} ${package})
  set(apt_${package} ${apt})
  set(least_${package} ${least})
endforeach()

# Ends the configuration with `reason`, and the commands that install the packages that follow.
function(patina_ask_for reason)
  foreach(package ${ARGN})
    string(APPEND for_apt " ${apt_${package}}")
    string(APPEND for_conda " '${package}>=${least_${package}}'")
  endforeach()
  message(FATAL_ERROR "${reason}\n"
    "On Debian 12, Ubuntu 24.04 or later, as root:\n  apt-get install${for_apt}\n"
    "On any Linux, in an active conda environment:\n  conda install -c conda-forge${for_conda}\n"
    "Patina's environment.yml has all of it, with CUDA.")
endfunction()

if(NOT CMAKE_CXX_COMPILER AND NOT CMAKE_TOOLCHAIN_FILE)
  string(REGEX MATCH "^[^ ]+" named "$ENV{CXX}")
  find_program(named_compiler "${named}" NO_CACHE)
  find_program(any_compiler NAMES c++ g++ clang++ NO_CACHE)
  if(SKBUILD AND NOT named_compiler)
    unset(ENV{CXX})  # pip names the one that built Python
  endif()
  if(NOT any_compiler AND "$ENV{CXX}" STREQUAL "")
    if(SKBUILD)  # pip brings the first two
      list(REMOVE_ITEM packages_to_build cmake ninja)
      list(APPEND packages_to_build python)
    endif()
    patina_ask_for("There is no C++ compiler. Patina needs one, and some libraries." ${packages_to_build})
  endif()
endif()
