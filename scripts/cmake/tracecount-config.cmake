include(CMakeFindDependencyMacro)

find_dependency(Boost 1.81 CONFIG)
find_dependency(cryptominisat5)
find_dependency(fmt)
find_dependency(LibLZMA)
find_dependency(rapidcheck)
find_dependency(Threads)
find_dependency(ZLIB)

include(${CMAKE_CURRENT_LIST_DIR}/tracecount-targets.cmake)
