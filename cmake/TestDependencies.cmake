find_package(Catch2 REQUIRED)

# Random123 is headers only, and often lies in /usr/include. A compiler with system headers of its
# own, such as conda-forge's, must not see the rest of that folder.
find_path(RANDOM123_INCLUDE_DIR Random123/threefry.h REQUIRED)
set(random123_alone ${PROJECT_BINARY_DIR}/random123)
file(MAKE_DIRECTORY ${random123_alone})
file(CREATE_LINK ${RANDOM123_INCLUDE_DIR}/Random123 ${random123_alone}/Random123 SYMBOLIC)
set(RANDOM123_INCLUDE_DIR ${random123_alone})
