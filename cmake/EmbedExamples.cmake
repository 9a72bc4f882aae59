# Writes the source of example_files() to `output`, again whenever an example changes.
function(patina_embed_examples output)
  set(folder ${patina_SOURCE_DIR}/examples)
  file(GLOB files ${folder}/*.toml ${folder}/*.csv)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${folder} ${files})
  foreach(file ${files})
    cmake_path(GET file FILENAME name)
    string(REGEX REPLACE "\\.toml$" "" name ${name})
    file(READ ${file} text)
    string(APPEND entries "      {\"${name}\", R\"study(${text})study\"},\n")
  endforeach()
  set(library ${patina_SOURCE_DIR}/host/models/language/library.toml)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${library})
  file(READ ${library} functions)
  file(CONFIGURE OUTPUT ${output} @ONLY CONTENT [[
#include "host/base/examples.hpp"

std::span<const patina::detail::ExampleFile> patina::detail::example_files() {
  static constexpr ExampleFile files[]{
@entries@  };
  return files;
}

std::string_view patina::detail::function_library() { return R"library(@functions@)library"; }
]])
endfunction()
