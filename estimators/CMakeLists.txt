file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
tracecount_library(estimators ${sources})
target_link_libraries(tracecount_estimators PUBLIC tracecount::core PRIVATE fmt::fmt)
