# Writes the source of example_studies() to `output`, again whenever an example changes.
function(patina_embed_examples output)
  file(GLOB studies CONFIGURE_DEPENDS ${patina_SOURCE_DIR}/examples/*.toml)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${studies})
  list(TRANSFORM studies REPLACE "\\.toml$" "")
  list(SORT studies)
  foreach(study ${studies})
    cmake_path(GET study FILENAME name)
    file(READ ${study}.toml text)
    string(APPEND entries "      {\"${name}\", R\"study(${text})study\"},\n")
  endforeach()
  file(CONFIGURE OUTPUT ${output} @ONLY CONTENT [[
#include "host/common/examples.hpp"

std::span<const patina::detail::ExampleFile> patina::detail::example_studies() {
  static constexpr ExampleFile files[]{
@entries@  };
  return files;
}
]])
endfunction()
