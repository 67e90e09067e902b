file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(tracecount_cli OBJECT ${sources})
tracecount_configure(tracecount_cli)
target_link_libraries(tracecount_cli PUBLIC tracecount::proofs_checks
                      PRIVATE CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)
target_compile_definitions(tracecount_cli PRIVATE TRACECOUNT_VERSION="${PROJECT_VERSION}"
                           TRACECOUNT_WITH_MPI=$<BOOL:${TRACECOUNT_WITH_MPI}>)
# No hot loop lives here, and this halves the time to compile it.
target_compile_options(tracecount_cli PRIVATE $<$<CONFIG:Release>:-O1>)
if(TRACECOUNT_WITH_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)
  target_link_libraries(tracecount_cli PRIVATE MPI::MPI_CXX)
endif()

foreach(program tracecount reduce)
  add_executable(${program} main.cpp)
  tracecount_configure(${program})
  target_link_libraries(${program} PRIVATE tracecount_cli)
  target_compile_definitions(${program} PRIVATE TRACECOUNT_PROGRAM="${program}")
  set_target_properties(${program} PROPERTIES UNITY_BUILD OFF)
  install(TARGETS ${program})
endforeach()
