# Defines the program, tracecount_add_test, and each library whose own dependencies are installed. Name one under
# COMPONENTS to insist on it.
include(${CMAKE_CURRENT_LIST_DIR}/tracecount-program.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/tracecount-add-test.cmake)

set(tracecount_core_FOUND TRUE)
foreach(tracecount_needs "Boost;1.81;CONFIG" fmt LibArchive LibLZMA Threads ZLIB)
  find_package(${tracecount_needs} QUIET)
  list(GET tracecount_needs 0 tracecount_needs)
  if(NOT ${tracecount_needs}_FOUND)
    set(tracecount_core_FOUND FALSE)
  endif()
endforeach()
unset(tracecount_needs)
find_package(cryptominisat5 QUIET)
find_package(rapidcheck QUIET)

set(tracecount_estimators_FOUND ${tracecount_core_FOUND})
set(tracecount_reductions_FOUND FALSE)
set(tracecount_proofs_checks_FOUND FALSE)
if(tracecount_core_FOUND AND cryptominisat5_FOUND)
  set(tracecount_reductions_FOUND TRUE)
  set(tracecount_proofs_checks_FOUND ${rapidcheck_FOUND})
endif()

foreach(tracecount_library core estimators reductions proofs_checks)
  if(tracecount_${tracecount_library}_FOUND)
    include(${CMAKE_CURRENT_LIST_DIR}/tracecount-${tracecount_library}.cmake)
  endif()
endforeach()
foreach(tracecount_library ${tracecount_FIND_COMPONENTS})
  if(tracecount_FIND_REQUIRED_${tracecount_library} AND NOT tracecount_${tracecount_library}_FOUND)
    set(tracecount_FOUND FALSE)
    string(CONCAT tracecount_NOT_FOUND_MESSAGE "There is no tracecount::${tracecount_library}. The libraries are "
           "core and estimators (which need Boost 1.81, fmt, libarchive, liblzma and zlib), "
           "reductions (which also needs CryptoMiniSat) and proofs_checks (which also needs RapidCheck).")
  endif()
endforeach()
unset(tracecount_library)
