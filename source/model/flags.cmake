target_link_libraries(lbrfd_model PUBLIC Boost::headers)

# Let the loops over points vectorise. Unlike -ffast-math, these flags keep NaN, infinity and the
# order of operations. Without contraction, two operations round alike whether they are fused or not.
set_source_files_properties(${CMAKE_CURRENT_LIST_DIR}/expression/operation.cc PROPERTIES
  COMPILE_OPTIONS "-fopenmp-simd;-funroll-loops;-fno-math-errno;-fno-trapping-math;-ffp-contract=off")
