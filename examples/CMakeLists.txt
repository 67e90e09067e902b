# The tests build library/ against the installed package. This target is not built; it shows the same sources
# to clang-tidy.
file(GLOB sources CONFIGURE_DEPENDS library/*.cpp)
add_library(examples OBJECT EXCLUDE_FROM_ALL ${sources})
tracecount_configure(examples)
set_target_properties(examples PROPERTIES UNITY_BUILD OFF)
target_link_libraries(examples PRIVATE tracecount::proofs_checks)
