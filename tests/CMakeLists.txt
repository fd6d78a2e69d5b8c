set(DISSIPA_TEST_FLAGS "" CACHE STRING "More flags for the tests alone")
add_compile_options(${DISSIPA_TEST_FLAGS})

# One Catch2 program for each folder. Cases tagged [mpi] run again on 2 and 3 ranks, and
# those of the decomposition on 4 and 8 too.
add_library(dissipa_test_main STATIC support/main.cpp support/checks.cpp support/reference_model.cpp
  support/reference_stepper.cpp support/simulation.cpp support/system.cpp)
target_include_directories(dissipa_test_main SYSTEM PUBLIC ${RANDOM123_INCLUDE_DIR})
target_include_directories(dissipa_test_main PUBLIC .)
target_compile_definitions(dissipa_test_main PUBLIC DISSIPA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(dissipa_test_main PUBLIC dissipa::dissipa Catch2::Catch2
  HDF5::HDF5 fmt::fmt nlohmann_json::nlohmann_json ZLIB::ZLIB)

set(open_mpi_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1
  OMPI_MCA_hwloc_base_binding_policy=none
  PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_hwloc_default_binding_policy=none)

file(GLOB_RECURSE layers CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.cpp)
list(TRANSFORM layers REPLACE "/.*" "")
list(REMOVE_DUPLICATES layers)
foreach(layer IN LISTS layers)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${layer}/*_test.cpp)
  file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS ${layer}/*_test.kernels.cpp)
  add_executable(${layer}_tests ${sources})
  target_link_libraries(${layer}_tests PRIVATE dissipa_test_main)
  if(kernel_sources)
    dissipa_add_kernels(${layer}_tests ${kernel_sources})
  endif()
  add_test(NAME ${layer} COMMAND ${layer}_tests)
  set_tests_properties(${layer} PROPERTIES ENVIRONMENT "${open_mpi_environment}")

  set(mpi_lines "")
  foreach(source IN LISTS sources)
    file(STRINGS ${source} lines REGEX "\\[mpi\\]")
    list(APPEND mpi_lines ${lines})
  endforeach()
  if(mpi_lines)
    set(rank_counts 2 3)
    if(layer MATCHES "^(parallel|domain|forces)$")
      list(APPEND rank_counts 4 8)
    endif()
    foreach(ranks IN LISTS rank_counts)
      add_test(NAME ${layer}_on_${ranks}_ranks COMMAND
        ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:${layer}_tests> "[mpi]")
      set_tests_properties(${layer}_on_${ranks}_ranks PROPERTIES
        ENVIRONMENT "${open_mpi_environment}" PROCESSORS 2 TIMEOUT 900)
    endforeach()
  endif()
endforeach()

# These are preloaded. They take no sanitizer, whose runtime would have to load first.
file(GLOB shims CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/support support/*_shim.cpp)
list(TRANSFORM shims REPLACE "\\.cpp$" "")
foreach(shim IN LISTS shims ITEMS mpi_counter)
  add_library(${shim} MODULE support/${shim}.cpp)
  target_compile_features(${shim} PRIVATE cxx_std_17)
  target_compile_options(${shim} PRIVATE -fno-sanitize=all)
  target_link_options(${shim} PRIVATE -fno-sanitize=all)
  target_link_libraries(${shim} PRIVATE ${CMAKE_DL_LIBS})
  add_dependencies(dissipa ${shim})
endforeach()
target_link_libraries(mpi_counter PRIVATE MPI::MPI_CXX)
