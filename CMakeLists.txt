cmake_minimum_required(VERSION 3.18)
project(acg_host LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

option(SANITIZE "Build with AddressSanitizer and UBSan" OFF)

# Each module has its own domain because both bind acg::Graph. NOMINSIZE keeps -O3.
function(add_kernel name source folder)
  nanobind_add_module(${name} NB_STATIC NOMINSIZE NB_DOMAIN acg${name} ${source})
  target_include_directories(${name} PRIVATE native)
  target_compile_options(${name} PRIVATE -Wall -Wextra -ffp-contract=off)
  if(SANITIZE)
    set(checks -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_compile_options(${name} PRIVATE ${checks} -O1 -g1 -D_GLIBCXX_ASSERTIONS)
    target_link_options(${name} PRIVATE ${checks})
  endif()
  install(TARGETS ${name} LIBRARY DESTINATION ${folder})
endfunction()

add_kernel(_paths native/paths.cpp acg_host/search/structures)
add_kernel(_kernels plugins/kernels/module.cpp acg_plugins)
add_kernel(_trees plugins/kernels/trees/module.cpp acg_plugins)
