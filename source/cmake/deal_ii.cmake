# Finds deal.II and wraps it in lbrfd::deal_ii. LBRFD_DEAL_II_FLAVOUR is RELEASE or DEBUG, or empty.

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR} ${LBRFD_DEAL_II_PATH})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "lbrfd needs deal.II 9.4 or later. "
    "Install libdeal.ii-dev, or pass -DDEAL_II_DIR=/path/to/deal.II")
endif()

set(missing_features "")
foreach(feature MPI P4EST TRILINOS ZLIB)
  if(NOT DEAL_II_WITH_${feature})
    string(APPEND missing_features " -DDEAL_II_WITH_${feature}=ON")
  endif()
endforeach()
if(missing_features)
  message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} lacks features that lbrfd needs. "
    "Rebuild it with${missing_features}")
endif()

if(NOT LBRFD_DEAL_II_FLAVOUR)
  if(NOT "RELEASE" IN_LIST DEAL_II_BUILD_TYPES
     OR (CMAKE_BUILD_TYPE STREQUAL "Debug" AND "DEBUG" IN_LIST DEAL_II_BUILD_TYPES))
    set(LBRFD_DEAL_II_FLAVOUR DEBUG)
  else()
    set(LBRFD_DEAL_II_FLAVOUR RELEASE)
  endif()
endif()

# The width of the vector instructions that deal.II was built with.
set(LBRFD_DEAL_II_VECTOR_BITS 0)
file(STRINGS ${DEAL_II_PATH}/${DEAL_II_INCLUDE_RELDIR}/deal.II/base/config.h width_definition
  REGEX "^#define DEAL_II_VECTORIZATION_WIDTH_IN_BITS")
if(width_definition MATCHES " ([0-9]+)")
  set(LBRFD_DEAL_II_VECTOR_BITS ${CMAKE_MATCH_1})
endif()

# deal_ii_setup_target() would append deal.II's own -g and -O flags, which double the build time.
if(NOT TARGET lbrfd::deal_ii)
  if(NOT TARGET ${DEAL_II_TARGET_${LBRFD_DEAL_II_FLAVOUR}})
    include(${DEAL_II_TARGET_CONFIG})
  endif()
  add_library(lbrfd::deal_ii INTERFACE IMPORTED GLOBAL)
  target_include_directories(lbrfd::deal_ii INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(lbrfd::deal_ii INTERFACE
    ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${LBRFD_DEAL_II_FLAVOUR}})
  target_link_libraries(lbrfd::deal_ii INTERFACE ${DEAL_II_TARGET_${LBRFD_DEAL_II_FLAVOUR}})
  target_link_options(lbrfd::deal_ii INTERFACE LINKER:--as-needed)

  # Beyond SSE2, its headers compile only for the instructions that it was built for.
  if(LBRFD_DEAL_II_VECTOR_BITS GREATER 128)
    separate_arguments(machine_flags UNIX_COMMAND
      "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${LBRFD_DEAL_II_FLAVOUR}}")
    list(FILTER machine_flags INCLUDE REGEX "^-m")
    target_compile_options(lbrfd::deal_ii INTERFACE ${machine_flags})
  endif()
endif()
