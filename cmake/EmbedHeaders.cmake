# A script that writes OUTPUT, a source file with the text of HEADERS, which lie under ROOT.
set(text "#include \"kernels/cuda/runtime_compiler.hpp\"\n\nnamespace patina::detail {\n\n")
string(APPEND text "std::span<const EmbeddedHeader> embedded_headers() {\n")
string(APPEND text "  static constexpr EmbeddedHeader headers[] = {\n")
foreach(header ${HEADERS})
  file(READ ${ROOT}/${header} contents)
  string(APPEND text "{\"${header}\", R\"header(${contents})header\"},\n")
endforeach()
file(WRITE ${OUTPUT} "${text}  };\n  return headers;\n}\n\n}  // namespace patina::detail\n")
