add_compile_definitions(TRACECOUNT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# The unit tests make a short run of these.
file(GLOB sources CONFIGURE_DEPENDS merging/*.cpp)
add_library(fuzz_merging STATIC ${sources})
tracecount_configure(fuzz_merging)
target_compile_options(fuzz_merging PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(fuzz_merging PUBLIC tracecount::core PRIVATE fmt::fmt)

# Without TRACECOUNT_BUILD_FUZZERS the other targets are only compiled, so that they keep up with the readers.
set(readers dimacs conc litmus tree checkpoint schedule)
if(NOT TRACECOUNT_BUILD_FUZZERS)
  list(TRANSFORM readers APPEND .cpp)
  add_library(fuzz_targets OBJECT ${readers})
  tracecount_configure(fuzz_targets)
  target_compile_options(fuzz_targets PRIVATE -O0)
  target_link_libraries(fuzz_targets PRIVATE tracecount::reductions tracecount::estimators)
  return()
endif()

function(add_fuzzer name)
  add_executable(fuzz_${name} main.cpp)
  tracecount_configure(fuzz_${name})
  target_compile_definitions(fuzz_${name} PRIVATE TRACECOUNT_FUZZ=${name})
  target_link_libraries(fuzz_${name} PRIVATE ${ARGN})
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endfunction()

foreach(reader ${readers})
  add_fuzzer(${reader} tracecount::reductions tracecount::estimators)
  target_sources(fuzz_${reader} PRIVATE ${reader}.cpp)
endforeach()
add_fuzzer(merging_conc fuzz_merging)
add_fuzzer(merging_c fuzz_merging)
