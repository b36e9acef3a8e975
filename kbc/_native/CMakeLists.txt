cmake_minimum_required(VERSION 3.18...3.31)
project(kbc LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
option(KBC_WERROR "Treat compiler warnings as errors" $ENV{KBC_WERROR})

set(KBC_SANITIZE "$ENV{KBC_SANITIZE}" CACHE STRING
    "1 for AddressSanitizer and UBSan, or thread for ThreadSanitizer; either turns assertions on")
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(Threads REQUIRED)
find_package(nanobind CONFIG REQUIRED)

# A file includes only from its own folder and from those before it. A test holds them to that.
set(folders support cnf encoding parse cdcl maxsat search decomposition preprocess forms forms/covers
            forms/dnnf counting configuration covering query diagnosis preferred python)

nanobind_add_module(_bindings NOMINSIZE NB_SUPPRESS_WARNINGS)
# Parsing headers is most of the build, so the files of a folder share a translation unit. Names in
# their anonymous namespaces must therefore differ.
set_target_properties(_bindings PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(folder IN LISTS folders)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  string(MAKE_C_IDENTIFIER ${folder} group)
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
  target_sources(_bindings PRIVATE ${sources})
endforeach()
target_include_directories(_bindings PRIVATE .)
target_link_libraries(_bindings PRIVATE Threads::Threads)
target_compile_options(_bindings PRIVATE -Wall -Wextra -Wshadow $<$<BOOL:${KBC_WERROR}>:-Werror>)

if(KBC_SANITIZE)
  target_compile_options(_bindings PRIVATE -UNDEBUG)
endif()
if(KBC_SANITIZE STREQUAL "thread")
  target_compile_options(_bindings PRIVATE -fsanitize=thread -g1)
  target_link_options(_bindings PRIVATE -fsanitize=thread)
elseif(KBC_SANITIZE)
  target_compile_options(_bindings PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all -g1)
  target_compile_definitions(_bindings PRIVATE _GLIBCXX_ASSERTIONS)
  target_link_options(_bindings PRIVATE -fsanitize=address,undefined)
endif()
install(TARGETS _bindings LIBRARY DESTINATION kbc/_native)
install(FILES ../../grammar/kb.lark DESTINATION kbc/language)
