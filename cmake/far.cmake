# Makes the files and targets that are named after FAR far.
#
# `vnvgen cc` learns that from a definition, since a launcher's own options cannot differ between
# files and are not in compile_commands.json. VNV_NEAR_FILE_ exempts vnv's sources in a far target.

function(_vnv_note_far target)
  set_property(TARGET ${target} APPEND PROPERTY _VNV_FAR ${ARGN})
endfunction()

function(_vnv_make_far target)
  get_property(names TARGET ${target} PROPERTY _VNV_FAR)
  if("${names}" STREQUAL "")
    return()
  endif()
  _vnv_require_rewriting(${target})
  _vnv_c_sources(sources ${target})
  list(REMOVE_DUPLICATES names)
  foreach(name IN LISTS names)
    _vnv_source_path(path ${target} "${name}")
    if(path IN_LIST sources)
      _vnv_make_source_far(${target} "${path}")
    elseif(TARGET "${name}")
      get_target_property(library ${name} NAME) # not an alias
      _vnv_make_target_far(${library} ${target})
    else()
      message(FATAL_ERROR "vnv_generate: '${name}' after FAR is neither a C source of '${target}' "
                          "nor a target. To make another target's files far, name that target.")
    endif()
  endforeach()
endfunction()

function(_vnv_require_rewriting target)
  get_property(opted_out TARGET ${target} PROPERTY _VNV_NO_REWRITE)
  if(opted_out)
    message(FATAL_ERROR "vnv_generate: far files must be rewritten, but '${target}' has "
                        "NO_REWRITE. Leave out that or FAR.")
  endif()
endfunction()

# A far file need include no generated header, so the digest is what makes a new vnvgen rebuild it.
function(_vnv_far_definitions result condition)
  get_property(digest GLOBAL PROPERTY _VNV_GENERATOR_DIGEST)
  string(MD5 digest "${digest}")
  string(SUBSTRING "${digest}" 0 8 digest)
  set(${result} "$<${condition}:VNV_FAR_FILE_>" "$<${condition}:VNV_REWRITER_${digest}_>"
      PARENT_SCOPE)
endfunction()

# A source's properties hold for all targets of a folder, hence the condition.
function(_vnv_make_source_far target path)
  _vnv_far_definitions(definitions "$<STREQUAL:$<TARGET_PROPERTY:NAME>,${target}>")
  set_property(SOURCE "${path}" TARGET_DIRECTORY ${target}
               APPEND PROPERTY COMPILE_DEFINITIONS ${definitions})
endfunction()

# `owner` is the target whose vnv_generate() asks for it.
function(_vnv_make_target_far target owner)
  _vnv_compiled_targets(compiled "${CMAKE_SOURCE_DIR}")
  get_property(is_runtime TARGET ${target} PROPERTY _VNV_IS_RUNTIME)
  if(NOT target IN_LIST compiled OR is_runtime)
    message(FATAL_ERROR "vnv_generate: the target '${target}' cannot be far, since this project "
                        "compiles none of your files in it. Name the target that compiles them.")
  endif()
  _vnv_require_rewriting(${target})
  get_property(is_far_already TARGET ${target} PROPERTY _VNV_FAR_FOR)
  set_property(TARGET ${target} APPEND PROPERTY _VNV_FAR_FOR ${owner})
  if(is_far_already)
    return()
  endif()
  _vnv_far_definitions(definitions "$<COMPILE_LANGUAGE:C>")
  set_property(TARGET ${target} APPEND PROPERTY COMPILE_DEFINITIONS ${definitions})
  _vnv_own_sources(own ${target})
  set_property(SOURCE ${own} TARGET_DIRECTORY ${target}
               APPEND PROPERTY COMPILE_DEFINITIONS VNV_NEAR_FILE_)
  if(NOT TARGET ${target}_vnv)
    _vnv_link_a_runtime_after(${target} ${owner})
  endif()
endfunction()

# The library now calls the runtime, which must follow it on the linker's command line. That is the
# runtime of the program that is being linked, if it has a schema, and else the owner's.
function(_vnv_link_a_runtime_after library owner)
  set(programs "$<TARGET_PROPERTY:NAME>_vnv")
  set(owners "$<TARGET_NAME_IF_EXISTS:${owner}_vnv>") # not in a project that imports the library
  set(runtime "$<IF:$<TARGET_EXISTS:${programs}>,${programs},${owners}>")
  get_target_property(type ${library} TYPE)
  if(type STREQUAL "EXECUTABLE")
    set_property(TARGET ${library} APPEND PROPERTY LINK_LIBRARIES ${owner}_vnv)
  else()
    set_property(TARGET ${library} APPEND PROPERTY INTERFACE_LINK_LIBRARIES
                 "$<BUILD_INTERFACE:$<LINK_ONLY:${runtime}>>")
  endif()
endfunction()

# The sources of vnv's that the target may compile: the ports, and what its schemas generate.
function(_vnv_own_sources result target)
  _vnv_runtime_folder(runtime)
  _vnv_glob(sources "${runtime}/ports" *.c)
  get_property(stems TARGET ${target} PROPERTY _VNV_STEMS)
  _vnv_configs(configs)
  foreach(config IN LISTS configs)
    _vnv_output_folder(folder ${target} ${config})
    foreach(stem IN LISTS stems)
      list(APPEND sources "${folder}/${stem}_vnv.c")
    endforeach()
  endforeach()
  set(${result} "${sources}" PARENT_SCOPE)
endfunction()

# The full paths of the user's C files in a target, with those that its libraries hand to it. A file
# inside a generator expression counts whatever its condition.
function(_vnv_c_sources result target)
  get_property(items TARGET ${target} PROPERTY SOURCES)
  _vnv_visible_libraries(libraries ${target})
  list(REMOVE_ITEM libraries ${target})
  foreach(library IN LISTS libraries)
    _vnv_target_property(inherited ${library} INTERFACE_SOURCES)
    list(APPEND items ${inherited})
  endforeach()
  set(paths "")
  foreach(item IN LISTS items)
    set(names "${item}")
    if(item MATCHES "\\$<|>$")
      string(REGEX MATCHALL "([A-Za-z]:/)?[^$<>:,]+" names "${item}")
    endif()
    list(FILTER names INCLUDE REGEX "[.]c$")
    foreach(name IN LISTS names)
      _vnv_source_path(path ${target} "${name}")
      list(APPEND paths "${path}")
    endforeach()
  endforeach()
  _vnv_own_sources(own ${target})
  list(REMOVE_ITEM paths ${own})
  set(${result} "${paths}" PARENT_SCOPE)
endfunction()

# As CMake does, this looks in the source folder first, and takes any other file to be generated.
function(_vnv_source_path result target name)
  get_target_property(folder ${target} SOURCE_DIR)
  get_filename_component(path "${name}" ABSOLUTE BASE_DIR "${folder}")
  if(NOT EXISTS "${path}")
    get_target_property(folder ${target} BINARY_DIR)
    get_filename_component(path "${name}" ABSOLUTE BASE_DIR "${folder}")
  endif()
  set(${result} "${path}" PARENT_SCOPE)
endfunction()

# All files of a program must agree on the window. So its definitions go to the users of a target
# that has a schema, and to the targets that it makes far, even if they are PRIVATE.
function(_vnv_share_window target)
  _vnv_window_definitions(definitions ${target})
  if(NOT definitions)
    return()
  endif()
  set_property(TARGET ${target} APPEND PROPERTY INTERFACE_COMPILE_DEFINITIONS ${definitions})
  _vnv_compiled_targets(others "${CMAKE_SOURCE_DIR}")
  foreach(other IN LISTS others)
    get_property(owners TARGET ${other} PROPERTY _VNV_FAR_FOR)
    if(target IN_LIST owners AND NOT other STREQUAL target)
      set_property(TARGET ${other} APPEND PROPERTY COMPILE_DEFINITIONS ${definitions})
    endif()
  endforeach()
endfunction()

function(_vnv_window_definitions result target)
  get_target_property(folder ${target} SOURCE_DIR)
  get_directory_property(items DIRECTORY "${folder}" COMPILE_DEFINITIONS)
  _vnv_visible_libraries(libraries ${target})
  foreach(property COMPILE_DEFINITIONS COMPILE_OPTIONS)
    get_property(own TARGET ${target} PROPERTY ${property})
    list(APPEND items ${own})
    foreach(library IN LISTS libraries)
      _vnv_target_property(inherited ${library} INTERFACE_${property})
      list(APPEND items ${inherited})
    endforeach()
  endforeach()
  list(FILTER items INCLUDE REGEX "VNV_FAR_WINDOW(_BITS)?=")
  list(TRANSFORM items REPLACE "-DVNV_FAR_WINDOW" "VNV_FAR_WINDOW")
  # An expression that lists several definitions has been cut at its semicolons.
  foreach(item IN LISTS items)
    string(REGEX MATCHALL "\\$<" opened "${item}")
    string(REGEX MATCHALL ">" closed "${item}")
    string(REPLACE "$<" ">" opened "${opened}")
    if(NOT opened STREQUAL closed)
      message(FATAL_ERROR "vnv: cannot pass on '${item}' from '${target}'. Give each definition "
                          "of the window a generator expression of its own.")
    endif()
  endforeach()
  list(REMOVE_DUPLICATES items)
  set(${result} "${items}" PARENT_SCOPE)
endfunction()
