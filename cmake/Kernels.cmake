# dissipa_add_kernels(TARGET SOURCE...) compiles the sources once for each vector unit.
# They take no -m flag: that would leak wide instructions into inline functions shared with the
# rest of the program. DISSIPA_KERNELS_BEGIN turns the instructions on for the kernels alone.
function(dissipa_add_kernels target)
  set(includes "#include \"dissipa/detail/core/exact_arithmetic.hpp\"\n")
  foreach(source IN LISTS ARGN)
    get_filename_component(source "${source}" ABSOLUTE)
    file(RELATIVE_PATH source "${CMAKE_CURRENT_BINARY_DIR}" "${source}")
    string(APPEND includes "#include \"${source}\"\n")
  endforeach()
  foreach(unit IN LISTS DISSIPA_VECTOR_UNITS)
    string(TOUPPER ${unit} upper)
    set(file "${CMAKE_CURRENT_BINARY_DIR}/${target}_${unit}.cpp")
    file(CONFIGURE OUTPUT "${file}" CONTENT "#define DISSIPA_FOR_${upper}\n${includes}" @ONLY)
    target_sources(${target} PRIVATE "${file}")
    set_source_files_properties("${file}" PROPERTIES
      SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS "${DISSIPA_KERNEL_FLAGS}")
  endforeach()
endfunction()
