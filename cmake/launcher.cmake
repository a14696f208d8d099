# Puts `vnvgen cc` in front of the compiler, for every target that can see a schema's handles.
# Rewriting a file that has none changes nothing, so one target too many does no harm.

# Sets the properties which tell a target's users that they must be rewritten too. They go into
# export files, so later releases must go on reading them under these names.
function(_vnv_mark_for_its_users target)
  get_property(opted_out TARGET ${target} PROPERTY _VNV_NO_REWRITE)
  if(NOT opted_out)
    set_property(TARGET ${target} PROPERTY _VNV_REWRITE TRUE)
  endif()
  set_property(TARGET ${target} APPEND PROPERTY EXPORT_PROPERTIES _VNV_REWRITE _VNV_STRICT)
endfunction()

function(_vnv_add_launchers)
  _vnv_compiled_targets(targets "${CMAKE_SOURCE_DIR}")
  foreach(target IN LISTS targets)
    _vnv_visible_libraries(libraries ${target})
    _vnv_any_has(sees_handles _VNV_REWRITE ${libraries})
    get_property(opted_out TARGET ${target} PROPERTY _VNV_NO_REWRITE)
    if(sees_handles AND NOT opted_out)
      _vnv_any_has(is_strict _VNV_STRICT ${libraries})
      _vnv_add_launcher(${target} ${is_strict})
      _vnv_show_linters_the_parse_view(${target})
    endif()
  endforeach()
endfunction()

function(_vnv_any_has result property)
  set(${result} FALSE PARENT_SCOPE)
  foreach(target IN LISTS ARGN)
    _vnv_target_property(value ${target} ${property})
    if(value)
      set(${result} TRUE PARENT_SCOPE)
    endif()
  endforeach()
endfunction()

function(_vnv_add_launcher target is_strict)
  if(NOT CMAKE_GENERATOR MATCHES "Ninja|Makefiles")
    message(FATAL_ERROR "vnv: ${CMAKE_GENERATOR} cannot run a compiler launcher. "
                        "Use -G Ninja, or give vnv_generate() NO_REWRITE.")
  endif()
  _vnv_find_generator()
  get_property(generator GLOBAL PROPERTY _VNV_GENERATOR)
  set(launcher "${generator}" cc)
  get_property(is_unchecked TARGET ${target} PROPERTY _VNV_NO_CHECK)
  if(is_unchecked)
    list(APPEND launcher --no-check)
  endif()
  if(is_strict)
    list(APPEND launcher --strict)
  endif()
  get_property(existing TARGET ${target} PROPERTY C_COMPILER_LAUNCHER)
  set_property(TARGET ${target} PROPERTY C_COMPILER_LAUNCHER ${launcher} ${existing})
endfunction()

# Linters read the source as it was written, where `p->x` is an error without VNV_PARSE_VIEW.
function(_vnv_show_linters_the_parse_view target)
  # clang-tidy reports nothing in system headers, so the runtime's are passed as such.
  _vnv_runtime_folder(runtime)
  _vnv_add_linter_arguments(${target} C_CLANG_TIDY
                            --extra-arg=-DVNV_PARSE_VIEW "--extra-arg=-isystem${runtime}/include")
  _vnv_add_linter_arguments(${target} C_CPPCHECK -DVNV_PARSE_VIEW)
  _vnv_add_linter_arguments(${target} C_INCLUDE_WHAT_YOU_USE -DVNV_PARSE_VIEW)
endfunction()

function(_vnv_add_linter_arguments target property)
  get_property(linter TARGET ${target} PROPERTY ${property})
  if(NOT linter)
    return()
  endif()
  if(linter MATCHES "^\\$<") # it may name no linter in some configurations
    set_property(TARGET ${target} PROPERTY _VNV_${property} "${linter}")
    set(chosen "$<TARGET_GENEX_EVAL:${target},$<TARGET_PROPERTY:${target},_VNV_${property}>>")
    set_property(TARGET ${target} PROPERTY ${property} "${chosen}$<$<BOOL:${chosen}>:;${ARGN}>")
  else()
    set_property(TARGET ${target} APPEND PROPERTY ${property} ${ARGN})
  endif()
endfunction()
