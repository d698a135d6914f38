cmake_minimum_required(VERSION 3.18)
project(MicropolarPetsc LANGUAGES C)

find_package(PkgConfig REQUIRED)
pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc>=3.18)
pkg_check_modules(MPI IMPORTED_TARGET mpi)

add_library(micropolar_petsc SHARED native/runtime.c native/communicator.c native/matrix.c native/solver.c)
set_target_properties(micropolar_petsc PROPERTIES C_STANDARD 11 C_VISIBILITY_PRESET hidden)
target_compile_options(micropolar_petsc PRIVATE -Wall -Wextra -Werror)
target_link_libraries(micropolar_petsc PRIVATE PkgConfig::PETSC)

if(MPI_FOUND)
  target_link_libraries(micropolar_petsc PRIVATE PkgConfig::MPI)
else()
  find_package(MPI REQUIRED COMPONENTS C)
  target_link_libraries(micropolar_petsc PRIVATE MPI::MPI_C)
endif()
