# The newest compiler and libraries of conda-forge, for the preset "conda". It has no Kokkos.
channels:
  - conda-forge
dependencies:
  - gcc
  - gxx
  - cmake
  - ninja
  - openmpi>=5
  - hdf5 >=2 mpi_openmpi*
  - libboost-devel
  - fmt>=12
  - nlohmann_json
  - zlib
  - catch2>=3
