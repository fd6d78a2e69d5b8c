# The bits of a run depend on every operation being rounded as the source spells it, and each
# compiler has its own flags for that. The installed package reads this file again, so that a
# program built with another compiler gets that compiler's flags. It makes two targets:
#   dissipa::exact_host    for every source
#   dissipa::exact_device  in addition, for the sources that use Kokkos

set(DISSIPA_EXACT_FLAGS "" CACHE STRING
  "For a compiler that dissipa does not know: its flags for IEEE arithmetic without contraction")

function(dissipa_refuse_inexact_flags)
  set(variables CMAKE_CXX_COMPILER_ARG1 CMAKE_CXX_FLAGS CMAKE_EXE_LINKER_FLAGS
    DISSIPA_KERNEL_FLAGS DISSIPA_TEST_FLAGS)
  foreach(type IN LISTS CMAKE_BUILD_TYPE CMAKE_CONFIGURATION_TYPES)
    string(TOUPPER ${type} type)
    list(APPEND variables CMAKE_CXX_FLAGS_${type} CMAKE_EXE_LINKER_FLAGS_${type})
  endforeach()
  string(JOIN "|" inexact -Ofast -fast -ffast-math -funsafe-math-optimizations -fassociative-math
    -freciprocal-math -ffinite-math-only -fno-signed-zeros -fno-honor-nans -fno-honor-infinities
    -fapprox-func -mdaz-ftz --?use_fast_math "-ff?p-model[= ](fast|aggressive)[=12]*")
  foreach(variable IN LISTS variables)
    string(REPLACE ";" " " flags " ${${variable}} ")
    if(flags MATCHES " (${inexact}) ")
      message(FATAL_ERROR "${variable} holds ${CMAKE_MATCH_1}, but dissipa needs exact arithmetic "
        "to give the same bits on any ranks and to notice a blow-up. Remove that flag.")
    endif()
  endforeach()
endfunction()

function(dissipa_host_arithmetic result)
  set(flags -ffp-contract=off -fno-math-errno)
  if(DISSIPA_EXACT_FLAGS)
    set(flags ${DISSIPA_EXACT_FLAGS})
  elseif(CMAKE_CXX_COMPILER_ID STREQUAL "IntelLLVM")
    # Its default is fast arithmetic. Even the precise model contracts, unless told otherwise.
    list(PREPEND flags -fp-model=precise -no-ftz -Wno-overriding-option)
  elseif(NOT CMAKE_CXX_COMPILER_ID MATCHES "^(GNU|Clang|AppleClang)$")
    message(FATAL_ERROR "dissipa does not know how to get exact arithmetic from the compiler "
      "${CMAKE_CXX_COMPILER} (${CMAKE_CXX_COMPILER_ID}). Use GCC, Clang or icpx, or list this "
      "compiler's flags for IEEE arithmetic without contraction in DISSIPA_EXACT_FLAGS.")
  endif()
  set(${result} ${flags} PARENT_SCOPE)
endfunction()

# Device compilers may approximate division and roots, and flush tiny numbers to zero.
function(dissipa_device_arithmetic result)
  set(flags "")
  if(Kokkos_ENABLE_CUDA AND Kokkos_CXX_COMPILER_ID STREQUAL "NVIDIA")
    set(flags --fmad=false --prec-div=true --prec-sqrt=true --ftz=false)
  elseif(DISSIPA_EXACT_FLAGS)
    # They answer for the device too.
  elseif(Kokkos_ENABLE_CUDA AND CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    set(flags -fno-gpu-flush-denormals-to-zero)
  elseif(Kokkos_ENABLE_HIP AND CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    set(flags -fno-gpu-flush-denormals-to-zero -fhip-fp32-correctly-rounded-divide-sqrt)
  elseif(Kokkos_ENABLE_SYCL AND CMAKE_CXX_COMPILER_ID MATCHES "^(IntelLLVM|Clang)$")
    set(flags -foffload-fp32-prec-div -foffload-fp32-prec-sqrt)
  elseif(Kokkos_DEVICES MATCHES "CUDA|HIP|SYCL|OPENMPTARGET|OPENACC")
    message(FATAL_ERROR "dissipa does not know how to get exact arithmetic on Kokkos's "
      "${CMAKE_MATCH_0} back end from the compiler ${CMAKE_CXX_COMPILER} "
      "(${CMAKE_CXX_COMPILER_ID}). Use the compiler that built Kokkos, or list the flags for "
      "IEEE arithmetic without contraction in DISSIPA_EXACT_FLAGS.")
  endif()
  set(${result} ${flags} PARENT_SCOPE)
endfunction()

function(dissipa_add_arithmetic_targets)
  dissipa_host_arithmetic(host_flags)
  dissipa_device_arithmetic(device_flags)
  foreach(side host device)
    add_library(dissipa::exact_${side} INTERFACE IMPORTED)
    target_compile_options(dissipa::exact_${side} INTERFACE
      "$<$<COMPILE_LANGUAGE:CXX>:${${side}_flags}>")
  endforeach()
  # SYCL's link step finishes the device code, and icpx's can set the CPU to flush tiny numbers.
  if(Kokkos_ENABLE_SYCL OR CMAKE_CXX_COMPILER_ID STREQUAL "IntelLLVM")
    list(REMOVE_ITEM host_flags -no-ftz)
    target_link_options(dissipa::exact_host INTERFACE ${host_flags})
    target_link_options(dissipa::exact_device INTERFACE ${device_flags})
  endif()
endfunction()

dissipa_refuse_inexact_flags()
if(NOT TARGET dissipa::exact_host)
  dissipa_add_arithmetic_targets()
endif()
