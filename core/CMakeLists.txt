file(GLOB sources CONFIGURE_DEPENDS support/*.cpp program/*.cpp lang/*.cpp machine/*.cpp graph/*.cpp
     models/*.cpp spaces/*.cpp count/*.cpp)
tracecount_library(core ${sources})
target_link_libraries(tracecount_core PUBLIC Boost::headers PRIVATE fmt::fmt ZLIB::ZLIB LibLZMA::LibLZMA Threads::Threads)

if(TRACECOUNT_WITH_LLVM)
  add_subdirectory(c)
endif()
