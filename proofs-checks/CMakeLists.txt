file(GLOB sources CONFIGURE_DEPENDS *.cpp bias/*.cpp reference/*.cpp claims/*.cpp)
tracecount_library(proofs_checks ${sources})
target_link_libraries(tracecount_proofs_checks PUBLIC tracecount::reductions tracecount::estimators rapidcheck
                      PRIVATE fmt::fmt)
target_compile_options(tracecount_proofs_checks PRIVATE $<$<CONFIG:Release>:-O1>)
