# Writes the source TO, which defines the function of core/support/engine_digest.hpp from the files SOURCES.
set(all "")
foreach(source ${SOURCES})
  file(SHA256 ${source} digest)
  string(APPEND all ${digest})
endforeach()
string(SHA256 digest "${all}")
string(SUBSTRING ${digest} 0 24 digest)
file(WRITE ${TO} "#include \"core/support/engine_digest.hpp\"\n\n"
                 "std::string_view tracecount::engine_digest() { return \"${digest}\"; }\n")
