# Makes the build generate a target's other headers before it reads a schema that may include them.
# "The interface" is vnv's output, NAME_vnv.h and NAME_vnv.c.
#
# The rule that generates the interface cannot simply depend on those headers. It would run again
# whenever any of them changed, and would form a cycle with a file that is made from the interface.
# CMake has no order-only dependencies for such a rule. So for a target T, the files are also listed
# as the sources of two helper targets, and the three are built in this order:
#
#   T_vnv_included    the files that a schema of T names in an #include
#   T_vnv_sources     all sources of T
#   T
#
# If a source of T is made from the interface, CMake generates the interface early, as part of
# T_vnv_sources. That is still after T_vnv_included.
#
# A project may loop over its targets and expect each to compile something. So the helpers are
# added only after their folder has been read, and only for a target that needs them.

function(_vnv_defer_input_targets target)
  foreach(step _vnv_add_input_targets _vnv_wait_for_imports)
    cmake_language(EVAL CODE "cmake_language(DEFER CALL ${step} ${target})")
  endforeach()
endfunction()

function(_vnv_add_input_targets target)
  _vnv_may_have_generated_sources(is_needed ${target})
  _vnv_hides_interface(is_hidden ${target})
  if(NOT is_needed AND NOT is_hidden)
    return()
  endif()
  add_custom_target(${target}_vnv_included)
  add_custom_target(${target}_vnv_sources)
  add_dependencies(${target}_vnv_sources ${target}_vnv_included)
  add_dependencies(${target} ${target}_vnv_sources)
  # The runtime gets the target's flags, which may name a generated header with -include.
  add_dependencies(${target}_vnv ${target}_vnv_sources)
  set(sources "$<TARGET_PROPERTY:${target},SOURCES>")
  set_property(TARGET ${target}_vnv_sources PROPERTY SOURCES
               "$<FILTER:${sources},EXCLUDE,/(vnv_generated|CMakeFiles)/|[.](o|obj)$>")
  get_property(patterns TARGET ${target} PROPERTY _VNV_INCLUDED)
  foreach(pattern IN LISTS patterns)
    set_property(TARGET ${target}_vnv_included APPEND PROPERTY SOURCES
                 "$<FILTER:${sources},INCLUDE,${pattern}>")
  endforeach()
  if(is_hidden)
    _vnv_publish_interface(${target})
  endif()
endfunction()

# A source that does not exist yet, or is a generator expression, may be generated, so it counts.
function(_vnv_may_have_generated_sources result target)
  get_property(sources TARGET ${target} PROPERTY SOURCES)
  _vnv_visible_libraries(libraries ${target})
  foreach(library IN LISTS libraries)
    _vnv_target_property(inherited ${library} INTERFACE_SOURCES)
    list(APPEND sources ${inherited})
  endforeach()
  list(FILTER sources EXCLUDE REGEX "/vnv_generated/|^\\$<TARGET_OBJECTS:[^$]*$")
  set(${result} FALSE PARENT_SCOPE)
  foreach(source IN LISTS sources)
    get_filename_component(path "${source}" ABSOLUTE)
    set(is_generated TRUE)
    if(EXISTS "${path}")
      get_source_file_property(is_generated "${path}" GENERATED)
    endif()
    if(is_generated)
      set(${result} TRUE PARENT_SCOPE)
      return()
    endif()
  endforeach()
endfunction()

# Of the targets that vnv adds for this one, the first to be built.
function(_vnv_first_target result target)
  set(${result} ${target}_vnv PARENT_SCOPE)
  if(TARGET ${target}_vnv_included)
    set(${result} ${target}_vnv_included PARENT_SCOPE)
  endif()
endfunction()

# Makes the helper targets wait for imported libraries. Such a library may stand for an external
# project that builds a tool which the rules for the sources run. _vnv_order_input_targets() cannot
# do this, because it runs in the top folder, where the imported library may not be visible.
function(_vnv_wait_for_imports target)
  _vnv_first_target(first ${target})
  _vnv_visible_libraries(libraries ${target})
  foreach(library IN LISTS libraries)
    _vnv_target_property(is_imported ${library} IMPORTED)
    if(is_imported)
      add_dependencies(${first} ${library})
    endif()
  endforeach()
endfunction()

# Whether the library's users might be compiled before its interface exists. Under policy CMP0154, a
# generated header that is in none of a library's file sets counts as private, and Ninja does not
# wait for it.
function(_vnv_hides_interface result target)
  get_property(own TARGET ${target} PROPERTY HEADER_SETS)
  get_property(for_users TARGET ${target} PROPERTY INTERFACE_HEADER_SETS)
  set(${result} FALSE PARENT_SCOPE)
  if((own OR for_users) AND CMAKE_GENERATOR MATCHES "Ninja")
    set(${result} TRUE PARENT_SCOPE)
  endif()
endfunction()

# A library's users do wait for its dependencies, so the interface is made in one of those.
function(_vnv_publish_interface target)
  add_custom_target(${target}_vnv_interface)
  set_property(TARGET ${target}_vnv_interface PROPERTY SOURCES
               "$<FILTER:$<TARGET_PROPERTY:${target},SOURCES>,INCLUDE,_vnv[.]h$>")
  add_dependencies(${target}_vnv_interface ${target}_vnv_sources)
  add_dependencies(${target} ${target}_vnv_interface)
endfunction()

# Notes a pattern that matches the files which the schema includes. For `#include "x.h"` it also
# matches x.c, since one rule may make both and the target may list only the .c file.
function(_vnv_note_included_files target schema)
  if(NOT EXISTS "${schema}")
    return()
  endif()
  set(naming_line "^[ \t]*#[ \t]*include")
  if(schema MATCHES "[.]ya?ml$")
    set(naming_line "^[^#]*[.]h")
  endif()
  file(STRINGS "${schema}" lines REGEX "${naming_line}")
  string(REGEX MATCHALL "[A-Za-z0-9_.-]+[.][A-Za-z0-9]+" names "${lines}")
  if(names)
    list(TRANSFORM names REPLACE "[.][^.]+$" "" OUTPUT_VARIABLE stems)
    list(JOIN names "|" names)
    list(JOIN stems "|" stems)
    set_property(TARGET ${target} APPEND PROPERTY _VNV_INCLUDED
                 "(^|/)(${names}|(${stems})[.](c|h|inc|def))$")
  endif()
endfunction()

# The rules for the target's sources now run in the helper targets, and may need something from
# one of the target's dependencies. So the helpers get those dependencies too, except for libraries
# that link the target in turn, which would make a cycle.
function(_vnv_order_input_targets target)
  _vnv_first_target(first ${target})
  get_property(linked TARGET ${target} PROPERTY LINK_LIBRARIES)
  get_property(added TARGET ${target} PROPERTY MANUALLY_ADDED_DEPENDENCIES)
  list(TRANSFORM linked REPLACE "^\\$<BUILD(_LOCAL)?_INTERFACE:([^$]*)>$" "\\2")
  list(REMOVE_ITEM added ${target}_vnv_sources ${target}_vnv_interface)
  set(pending ${linked} ${added})
  set(seen ${target} ${target}_vnv)
  while(NOT "${pending}" STREQUAL "")
    list(POP_FRONT pending other)
    if(NOT TARGET "${other}" OR other IN_LIST seen)
      continue()
    endif()
    list(APPEND seen ${other})
    _vnv_depends_on(is_circular ${other} ${target})
    if(NOT is_circular)
      add_dependencies(${first} ${other})
    endif()
    # Linking an interface library depends on what it links; add_dependencies() does not.
    get_property(further TARGET ${other} PROPERTY INTERFACE_LINK_LIBRARIES)
    if(NOT other IN_LIST added)
      list(APPEND pending ${further})
    endif()
  endwhile()
endfunction()

function(_vnv_depends_on result dependent target)
  set(${result} FALSE PARENT_SCOPE)
  _vnv_prerequisites(names ${dependent})
  foreach(name IN LISTS names)
    _vnv_target_property(unaliased ${name} NAME)
    if(unaliased STREQUAL target OR unaliased STREQUAL "${target}_vnv")
      set(${result} TRUE PARENT_SCOPE)
    endif()
  endforeach()
endfunction()
