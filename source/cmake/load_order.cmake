# Before the program starts, the loader looks for each of some 340,000 symbols in one library after
# another. Most belong to deal.II, and to the Gmsh and OpenCASCADE that it brings. Named by the
# program itself, those come first among the 200, which saves a quarter of that time.

get_target_property(deal_ii_library ${DEAL_II_TARGET_${LBRFD_DEAL_II_FLAVOUR}} LOCATION)
execute_process(COMMAND ldd ${deal_ii_library} OUTPUT_VARIABLE loaded ERROR_QUIET)
string(REGEX MATCHALL "/[^ ]*/lib(gmsh|alglib|trilinos_teuchosparameterlist|TK)[^ ]*" richest "${loaded}")

function(lbrfd_load_quickly target)
  if(richest)
    target_link_libraries(${target} PRIVATE
      -Wl,--push-state,--no-as-needed $<TARGET_LINKER_FILE:lbrfd> ${deal_ii_library} ${richest} -Wl,--pop-state)
  endif()
endfunction()
