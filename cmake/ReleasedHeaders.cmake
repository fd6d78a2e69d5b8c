# Runs while installing. Writes the forwarding headers that released_headers.txt asks for, so that
# programs written against release 1.0 still build. Needs source_dir and staging_dir; with
# include_dir, it also installs them.

cmake_policy(VERSION 3.21)
file(REMOVE_RECURSE "${staging_dir}")
file(STRINGS "${source_dir}/cmake/released_headers.txt" rows REGEX "^[^#]")

set(aliases "")
foreach(row IN LISTS rows)
  if(row MATCHES " = ")
    string(APPEND aliases "using ${row};\n")
    continue()
  endif()
  string(REGEX MATCHALL "[^ ]+" targets "${row}")
  list(POP_FRONT targets released)
  list(REMOVE_ITEM targets ${released})
  if(NOT targets)
    continue()
  endif()

  # A header that is still there, but has lost declarations, gains the includes at its end.
  set(text "#pragma once\n")
  if(EXISTS "${source_dir}/include/dissipa/${released}")
    file(READ "${source_dir}/include/dissipa/${released}" text)
  endif()
  string(APPEND text "\n// For programs written against release 1.0.\n")
  set(has_kernels OFF)
  foreach(target IN LISTS targets)
    string(APPEND text "#include \"dissipa/${target}\"\n")
    file(STRINGS "${source_dir}/include/dissipa/${target}" marks REGEX "^DISSIPA_KERNELS_BEGIN")
    # The headers of single vector units cannot be mixed with those of others.
    if(marks AND NOT released MATCHES "^parallel/units/")
      set(has_kernels ON)
    endif()
  endforeach()
  if(has_kernels)
    string(APPEND text "#include \"dissipa/detail/released_names.hpp\"\n")
  endif()
  file(WRITE "${staging_dir}/dissipa/${released}" "${text}")
endforeach()

configure_file("${source_dir}/cmake/released_names.hpp.in"
  "${staging_dir}/dissipa/detail/released_names.hpp" @ONLY)
if(NOT include_dir)
  return()
endif()
set(ENV{CMAKE_INSTALL_ALWAYS} 1)  # a changed header must replace its plain copy, however new that is
file(INSTALL "${staging_dir}/dissipa" DESTINATION "${include_dir}")
unset(ENV{CMAKE_INSTALL_ALWAYS})
