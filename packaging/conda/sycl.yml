# Intel's SYCL compiler and its OpenCL device for CPUs, for the preset "sycl". It has no Kokkos.
channels:
  - conda-forge
dependencies:
  - dpcpp_linux-64=2025
  - intel-opencl-rt=2025
  - cmake
  - ninja
  - openmpi>=5
  - hdf5 >=2 mpi_openmpi*
  - libboost-devel
  - fmt>=12
  - nlohmann_json
  - zlib
  - catch2>=3
