cmake_minimum_required(VERSION 3.18...3.31)
project(kbc LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
option(KBC_WERROR "Treat compiler warnings as errors" $ENV{KBC_WERROR})

set(KBC_SANITIZE "$ENV{KBC_SANITIZE}" CACHE STRING
    "1 for AddressSanitizer and UBSan, or thread for ThreadSanitizer")
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(Threads REQUIRED)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
nanobind_add_module(_kernels NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
# Parsing headers is most of the build, so several files share a translation unit. Names in
# anonymous namespaces must therefore differ from file to file.
set_target_properties(_kernels PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 12)
target_link_libraries(_kernels PRIVATE Threads::Threads)
target_compile_options(_kernels PRIVATE -Wall -Wextra -Wshadow $<$<BOOL:${KBC_WERROR}>:-Werror>)

if(KBC_SANITIZE STREQUAL "thread")
  target_compile_options(_kernels PRIVATE -fsanitize=thread -g1)
  target_link_options(_kernels PRIVATE -fsanitize=thread)
elseif(KBC_SANITIZE)
  target_compile_options(_kernels PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all -g1)
  target_compile_definitions(_kernels PRIVATE _GLIBCXX_ASSERTIONS)
  target_link_options(_kernels PRIVATE -fsanitize=address,undefined)
endif()
install(TARGETS _kernels LIBRARY DESTINATION kbc/_native)
install(FILES ../../grammar/kb.lark DESTINATION kbc/language)
