# Finds the flags with which the build compiles a generated source, for run_generator.cmake.
#
# They come from compile_commands.json, which has them all. Variables and properties are only the
# fallback, since they miss some: for example, part of what add_definitions() was given.
include("${CMAKE_CURRENT_LIST_DIR}/response_file.cmake")

# Sets `directory`, and `flags` to the text of a response file.
function(read_compile_flags)
  set(flags "")
  set(arguments "")
  if(has_database) # Xcode writes none
    find_arguments()
  endif()
  if(NOT arguments STREQUAL "")
    string(REPLACE "\\$$" "\\$" arguments "${arguments}") # some versions escape it for Make too
    append_shell_text(flags "${arguments}")
  else()
    if(has_database)
      message(NOTICE "vnv: compile_commands.json has no command for ${stem}_vnv.c as CMake writes "
                     "it, so the schema gets only the flags that variables and properties show.")
    endif()
    append_items(flags -D "${definitions}")
    append_items(flags -I "${includes}")
    append_items(flags -isystem "${system_includes}")
    append_shell_text(flags "${shell_flags}")
    append_items(flags "" "${options}")
    set(directory "${top_binary_folder}")
  endif()
  set(flags "${flags}" PARENT_SCOPE)
  set(directory "${directory}" PARENT_SCOPE)
endfunction()

# Sets `directory` and `arguments`, if there is an entry that can be used. It is found by pattern,
# since string(JSON) parses the whole file again for each entry.
function(find_arguments)
  get_filename_component(wanted "${folder}/${stem}_vnv.c" ABSOLUTE)
  string(REGEX REPLACE "^.*(/vnv_generated/)" "\\1" source "${wanted}")
  string(REGEX REPLACE "[][.+*?()^$|]" "\\\\\\0" source "${source}")
  set(line "\"[^\n]*\",\r?\n *")
  set(pattern "\"directory\": ${line}\"command\": ${line}\"file\": \"[^\n]*${source}\"")
  # Some projects move the file into the source folder for their editor. A file found there may
  # belong to another build, so the source's full path is compared.
  foreach(place "${top_binary_folder}" "${top_source_folder}")
    if(NOT EXISTS "${place}/compile_commands.json")
      continue()
    endif()
    file(READ "${place}/compile_commands.json" database)
    string(REGEX MATCH "${pattern}" entry "${database}")
    foreach(key directory command file)
      string(JSON ${key} ERROR_VARIABLE ignored GET "{${entry}}" ${key})
    endforeach()
    get_filename_component(file "${file}" ABSOLUTE BASE_DIR "${directory}")
    after_the_compiler(arguments "${command}")
    set(passing_file "@[^ ]*[.](o|obj)[.]rsp") # Ninja's, which is there only during the compile
    if(file STREQUAL wanted AND NOT arguments MATCHES "^$|${passing_file}")
      set(directory "${directory}" PARENT_SCOPE)
      set(arguments "${arguments}" PARENT_SCOPE)
      return()
    endif()
  endforeach()
endfunction()

# Sets `result` to the arguments that follow the compiler in `command`; launchers may precede it.
# Empty if the command does not name the compiler.
function(after_the_compiler result command)
  string(STRIP "${compiler_arguments}" own)
  string(REGEX REPLACE "[][.+*?()^$|\\]" "\\\\\\0" own "${own}")
  string(REGEX REPLACE "[][.+*?()^$|\\]" "\\\\\\0" path "${compiler_path}")
  string(REPLACE "/" "[/\\]" path "${path}")
  set(short_path "^[^ ]*~[0-9][^ ]*") # as Windows gives for one with a space
  set(${result} "" PARENT_SCOPE)
  foreach(name "${path}\"?" "${short_path}")
    if(command MATCHES "${name} +${own}(.*)$")
      set(${result} "${CMAKE_MATCH_1}" PARENT_SCOPE)
      return()
    endif()
  endforeach()
endfunction()
