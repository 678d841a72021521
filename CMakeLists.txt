cmake_minimum_required(VERSION 3.18)
project(acg_host LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

option(SANITIZE "Build with AddressSanitizer and UBSan" OFF)

# The modules of a domain share their acg::Graph, which only one of them binds. NOMINSIZE keeps -O3.
function(add_kernel name domain source folder)
  nanobind_add_module(${name} NB_STATIC NOMINSIZE NB_DOMAIN acg_${domain} ${source})
  target_include_directories(${name} PRIVATE native)
  target_compile_options(${name} PRIVATE -Wall -Wextra -ffp-contract=off)
  if(SANITIZE)
    set(checks -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_compile_options(${name} PRIVATE ${checks} -O1 -g1 -D_GLIBCXX_ASSERTIONS)
    target_link_options(${name} PRIVATE ${checks})
  endif()
  install(TARGETS ${name} LIBRARY DESTINATION ${folder})
endfunction()

add_kernel(_paths host native/paths.cpp acg_host/search/structures)
add_kernel(_flows host native/flows.cpp acg_host/search/structures)
add_kernel(_trie host native/trie.cpp acg_host/search/structures)
add_kernel(_bundle host native/bundle.cpp acg_host/search/master)
add_kernel(_kernels paths plugins/kernels/module.cpp acg_plugins)
add_kernel(_trees trees plugins/kernels/trees/module.cpp acg_plugins)
