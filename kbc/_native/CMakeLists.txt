cmake_minimum_required(VERSION 3.18...3.31)
project(kbc LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
option(KBC_WERROR "Treat compiler warnings as errors" $ENV{KBC_WERROR})

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(Threads REQUIRED)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
nanobind_add_module(_kernels NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
target_link_libraries(_kernels PRIVATE Threads::Threads)
target_compile_options(_kernels PRIVATE -Wall -Wextra -Wshadow $<$<BOOL:${KBC_WERROR}>:-Werror>)

install(TARGETS _kernels LIBRARY DESTINATION kbc/_native)
install(FILES ../../grammar/kb.lark DESTINATION kbc/language)
