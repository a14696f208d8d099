# Runs `vnvgen generate` for one schema, and adapts its output to CMake. The build calls:
#
#   cmake -Dschema=FILE -Dfolder=DIR -Dstem=NAME -P run_generator.cmake
#
# Without -Dschema, it only brings NAME.flags.cmake up to date, which holds the compiler's flags.
cmake_minimum_required(VERSION 3.20...4.0)
include("${folder}/settings.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/compile_flags.cmake")
set(flags_file "${folder}/${stem}.flags.cmake")

# The flags file is written only if the flags differ, to avoid generating for nothing.
# Make then finds it out of date in every later build; NAME.checked lets those calls return at once.
function(update_flags_file)
  set(checked "${folder}/${stem}.checked")
  if(EXISTS "${flags_file}" AND NOT "${configured}" IS_NEWER_THAN "${checked}")
    return()
  endif()
  read_compile_flags()
  set(new "set(directory [==[${directory}]==])\nset(flags [==[${flags}]==])\n")
  set(old "")
  if(EXISTS "${flags_file}")
    file(READ "${flags_file}" old)
  endif()
  if(NOT new STREQUAL old)
    file(WRITE "${flags_file}" "${new}")
  endif()
  file(TOUCH "${checked}")
endfunction()

# Sets `status`. Further arguments are execute_process()'s.
function(generate flags)
  file(WRITE "${folder}/${stem}.rsp" "${flags}\n")
  execute_process(
    COMMAND "${generator}" generate "${schema}" -o "${folder}"
            --cc "\"${compiler_path}\" ${compiler_arguments}"
            --depfile "${folder}/${stem}.d" -- "@${folder}/${stem}.rsp"
    WORKING_DIRECTORY "${directory}" RESULT_VARIABLE status ${ARGN})
  set(status "${status}" PARENT_SCOPE)
endfunction()

# A schema may need the macros of a precompiled header, and that header may include the very
# NAME_vnv.h that is being generated. So an empty NAME_vnv.h stands in for it. If that gives errors,
# the schema is read again without the precompiled header.
function(generate_behind_precompiled_header)
  foreach(name IN LISTS stems)
    if(NOT EXISTS "${folder}/empty/${name}_vnv.h")
      file(WRITE "${folder}/empty/${name}_vnv.h" "")
    endif()
  endforeach()
  set(empty_first "")
  append_items(empty_first -I "${folder}/empty")
  generate("${empty_first}${flags}" OUTPUT_QUIET ERROR_QUIET)
  if(NOT status EQUAL 0)
    string(REGEX REPLACE "${precompiled_header}" "" flags "${flags}")
    generate("${flags}")
    if(status EQUAL 0)
      message(NOTICE "vnv: ${schema} was read without the precompiled header, with which it gives "
                     "errors. The schema must itself include all that it depends on.")
    endif()
  endif()
  set(status "${status}" PARENT_SCOPE)
endfunction()

# Keeps the first rule. The empty ones after it are for plain Make, and CMake 3.20 fails on them.
function(trim_depfile)
  file(READ "${folder}/${stem}.d" rules)
  string(REGEX REPLACE "([^\\]\n).*" "\\1" rules "${rules}")
  file(WRITE "${folder}/${stem}.d" "${rules}")
endfunction()

# NAME_vnv.h includes the schema by its path from the build folder. Once both are installed they lie
# in one folder, so this adds a second #include for that case.
function(make_interface_installable)
  file(READ "${folder}/${stem}_vnv.h" text)
  string(REGEX REPLACE "\n#include \"([^\"\n]*/)([^\"/\n]*)\"" "
#ifdef VNV_INSTALLED_${stem}_
#include \"\\2\"
#else
#include \"\\1\\2\"
#endif" text "${text}")
  file(WRITE "${folder}/${stem}_vnv.h" "${text}")
endfunction()

# A project's choice of clang-tidy checks is meant for its own code.
function(exempt_from_clang_tidy file)
  file(READ "${file}" text)
  file(WRITE "${file}" "/* NOLINTBEGIN */\n${text}/* NOLINTEND */\n")
endfunction()

update_flags_file()
if(NOT DEFINED schema)
  return()
endif()

include("${flags_file}")
set(its_path "\"[^\"]*cmake_pch[^\"/]*\"|[^ \"]*cmake_pch[^ /]*")
set(precompiled_header " (-Xclang +)?\"?-include(-pch)?\"? +(-Xclang +)?(${its_path})")
if(flags MATCHES "${precompiled_header}")
  generate_behind_precompiled_header()
else()
  generate("${flags}")
endif()
if(NOT status EQUAL 0)
  message(FATAL_ERROR "vnvgen generate failed: ${status}")
endif()
trim_depfile()
make_interface_installable()

# This also renews the dates of files that are unchanged. Otherwise Make would run this step for
# ever, and a new rewriter would recompile nothing.
exempt_from_clang_tidy("${folder}/${stem}_vnv.c")
exempt_from_clang_tidy("${folder}/${stem}_vnv.h")
