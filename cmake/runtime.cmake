# The runtime, as static libraries built in the user's project: a program links only what it calls.

function(_vnv_runtime_folder result)
  get_filename_component(folder "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../runtime" ABSOLUTE)
  set(${result} "${folder}" PARENT_SCOPE)
endfunction()

# file(GLOB_RECURSE) in a folder whose own name may look like a pattern.
function(_vnv_glob result folder pattern)
  string(REGEX REPLACE "([][*?])" "[\\1]" folder "${folder}")
  file(GLOB_RECURSE files "${folder}/${pattern}")
  set(${result} "${files}" PARENT_SCOPE)
endfunction()

function(_vnv_add_runtime name)
  _vnv_runtime_folder(runtime)
  # The parts' files one by one, and not src/vnv_*.c, which include them. The linker then leaves out
  # the files that a program does not call, even without --gc-sections.
  _vnv_glob(core "${runtime}/src" *.c)
  list(FILTER core EXCLUDE REGEX "/vnv_[a-z]+\\.c$")
  _vnv_glob(drivers "${runtime}/drivers" *.c)
  if(NOT UNIX)
    list(REMOVE_ITEM drivers "${runtime}/drivers/file.c")
  endif()
  list(TRANSFORM core REPLACE "/[^/]+$" "" OUTPUT_VARIABLE folders)
  list(REMOVE_DUPLICATES folders)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS
               "${runtime}/src" ${folders} "${runtime}/drivers")

  add_library(${name} STATIC EXCLUDE_FROM_ALL ${core} ${drivers})
  target_include_directories(${name} BEFORE PUBLIC "$<BUILD_INTERFACE:${runtime}/include>")
  # The project's choice of warnings is meant for its own code.
  target_compile_options(${name} PRIVATE "$<$<C_COMPILER_ID:GNU,Clang,AppleClang,ARMClang>:-w>")
  set_target_properties(${name} PROPERTIES C_STANDARD 11 UNITY_BUILD FALSE _VNV_IS_RUNTIME TRUE)
  foreach(linter CLANG_TIDY CPPCHECK CPPLINT INCLUDE_WHAT_YOU_USE)
    set_property(TARGET ${name} PROPERTY C_${linter} "")
  endforeach()
endfunction()

function(_vnv_add_public_targets)
  _vnv_add_runtime(vnv_runtime)
  add_library(vnv::vnv ALIAS vnv_runtime)

  # A port's sources become part of the target that links it, and so get that target's flags.
  _vnv_runtime_folder(runtime)
  foreach(port posix cortex_m rv32)
    _vnv_glob(sources "${runtime}/ports/${port}" *.c)
    add_library(vnv_${port} INTERFACE)
    target_sources(vnv_${port} INTERFACE ${sources})
    # Not an alias, which a library that links it would have to export with itself.
    add_library(vnv::${port} INTERFACE IMPORTED GLOBAL)
    target_link_libraries(vnv::${port} INTERFACE vnv_${port})
  endforeach()
  target_link_libraries(vnv_posix INTERFACE -pthread)
endfunction()

# Each target has a runtime of its own, since flags such as -mcpu are often set on the target.
function(_vnv_link_own_runtime target)
  _vnv_add_runtime(${target}_vnv)
  # If it is installed, its users take the headers from their own vnv. $<1:> hides that name from
  # install(EXPORT), which would demand the target.
  set(headers "$<TARGET_PROPERTY:$<1:vnv::vnv>,INTERFACE_INCLUDE_DIRECTORIES>")
  set_property(TARGET ${target}_vnv APPEND PROPERTY INTERFACE_INCLUDE_DIRECTORIES
               "$<INSTALL_INTERFACE:$<$<TARGET_EXISTS:vnv::vnv>:${headers}>>")
  # target_link_libraries() would force the user to one of its two signatures.
  set_property(TARGET ${target} APPEND PROPERTY LINK_LIBRARIES ${target}_vnv)
  # An export would demand a runtime that is named outright. This way the project that imports the
  # target links vnv::vnv, unless the target's own runtime was exported with it.
  set(own "$<TARGET_PROPERTY:${target},NAME>_vnv")
  set_property(TARGET ${target} APPEND PROPERTY INTERFACE_LINK_LIBRARIES
               "$<IF:$<TARGET_EXISTS:${own}>,${own},vnv::vnv>")
endfunction()

# The target's users get its own runtime. An export would demand vnv::vnv as well, were it named.
function(_vnv_pass_on_one_runtime target)
  get_property(libraries TARGET ${target} PROPERTY INTERFACE_LINK_LIBRARIES)
  list(REMOVE_ITEM libraries vnv::vnv "$<LINK_ONLY:vnv::vnv>")
  set_property(TARGET ${target} PROPERTY INTERFACE_LINK_LIBRARIES "${libraries}")
endfunction()

function(_vnv_build_runtime_like target)
  get_property(makes_it_far TARGET ${target} PROPERTY _VNV_FAR_FOR)
  if(makes_it_far)
    set_property(TARGET ${target}_vnv APPEND PROPERTY COMPILE_DEFINITIONS VNV_NEAR_FILE_)
  endif()
  foreach(property COMPILE_OPTIONS COMPILE_DEFINITIONS INCLUDE_DIRECTORIES)
    set_property(TARGET ${target}_vnv APPEND PROPERTY ${property}
                 "$<TARGET_PROPERTY:${target},${property}>")
  endforeach()
  foreach(property COMPILE_FLAGS C_COMPILER_LAUNCHER POSITION_INDEPENDENT_CODE
                   INTERPROCEDURAL_OPTIMIZATION OSX_ARCHITECTURES)
    get_target_property(value ${target} ${property})
    if(NOT value STREQUAL "value-NOTFOUND")
      set_property(TARGET ${target}_vnv PROPERTY ${property} "${value}")
    endif()
  endforeach()
endfunction()
