file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
tracecount_library(estimators ${sources})
target_link_libraries(tracecount_estimators PUBLIC tracecount::core PRIVATE fmt::fmt $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
