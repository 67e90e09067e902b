file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
tracecount_library(reductions ${sources})
target_link_libraries(tracecount_reductions PUBLIC tracecount::estimators PRIVATE fmt::fmt cryptominisat5)
