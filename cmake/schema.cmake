# The build step that turns a schema into C, with the flags of the target that compiles the result.

function(_vnv_output_folder result target config)
  get_target_property(folder ${target} BINARY_DIR)
  string(APPEND folder "/vnv_generated/${target}")
  get_property(multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  if(multi_config)
    string(APPEND folder "/${config}")
  endif()
  set(${result} "${folder}" PARENT_SCOPE)
endfunction()

function(_vnv_configs result)
  get_property(multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  if(multi_config)
    set(${result} "${CMAKE_CONFIGURATION_TYPES}" PARENT_SCOPE)
  elseif(CMAKE_BUILD_TYPE)
    set(${result} "${CMAKE_BUILD_TYPE}" PARENT_SCOPE)
  else()
    set(${result} NoConfig PARENT_SCOPE)
  endif()
endfunction()

function(_vnv_add_schema target schema no_migration)
  get_filename_component(schema "${schema}" ABSOLUTE)
  get_filename_component(schema_name "${schema}" NAME)
  get_filename_component(stem "${schema}" NAME_WLE)
  get_source_file_property(made_by_build "${schema}" GENERATED)
  if(NOT made_by_build AND NOT EXISTS "${schema}")
    message(FATAL_ERROR "vnv_generate: the schema ${schema} does not exist.")
  endif()
  get_property(stems TARGET ${target} PROPERTY _VNV_STEMS)
  if(stem IN_LIST stems)
    message(FATAL_ERROR "vnv_generate: '${target}' already has a schema called '${stem}', and that "
                        "name is also the heap's. Rename ${schema}.")
  endif()
  set_property(TARGET ${target} APPEND PROPERTY _VNV_STEMS "${stem}")
  _vnv_note_included_files(${target} "${schema}")

  # The rules must wait for what the target depends on, whatever the project prefers for its own.
  set(CMAKE_ADD_CUSTOM_COMMAND_DEPENDS_EXPLICIT_ONLY FALSE)
  set(script -P "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/run_generator.cmake")
  _vnv_configure_stamp(configured)
  set(reading "") # Make would print it in every build
  if(CMAKE_GENERATOR MATCHES "Ninja")
    set(reading "Reading the flags for ${schema_name}")
  endif()

  # One rule for each configuration, since DEPFILE takes $<CONFIG> only from CMake 3.21 on.
  _vnv_configs(configs)
  foreach(config IN LISTS configs)
    _vnv_output_folder(folder ${target} ${config})
    set(which "-Dfolder=${folder}" "-Dstem=${stem}")
    add_custom_command(
      OUTPUT "${folder}/${stem}.flags.cmake"
      COMMAND "${CMAKE_COMMAND}" ${which} ${script}
      DEPENDS "${configured}"
      COMMENT "${reading}"
      VERBATIM)
    # In the order of the depfile, or Ninja holds them to be out of date.
    set(outputs "${folder}/${stem}_vnv.h" "${folder}/${stem}_vnv.c")
    add_custom_command(
      OUTPUT ${outputs}
      COMMAND "${CMAKE_COMMAND}" "-Dschema=${schema}" ${which} ${script}
      DEPENDS "${schema}" "${folder}/settings.cmake" "${folder}/${stem}.flags.cmake"
      DEPFILE "${folder}/${stem}.d"
      COMMENT "Generating ${stem}_vnv.h and ${stem}_vnv.c from ${schema_name}"
      VERBATIM)
    set_source_files_properties(${outputs} PROPERTIES SKIP_UNITY_BUILD_INCLUSION TRUE)
    if(no_migration)
      set_source_files_properties(${outputs} PROPERTIES COMPILE_DEFINITIONS VNV_NO_MIGRATION)
    endif()
  endforeach()

  _vnv_output_folder(folder ${target} "$<CONFIG>")
  target_sources(${target} PRIVATE "${folder}/${stem}_vnv.c" "${folder}/${stem}_vnv.h")
  target_include_directories(${target} PUBLIC "$<BUILD_INTERFACE:${folder}>")
  target_compile_definitions(${target} INTERFACE "$<INSTALL_INTERFACE:VNV_INSTALLED_${stem}_>")
endfunction()

# A file that is touched by each run of CMake, after which the flags may differ.
function(_vnv_configure_stamp result)
  set(${result} "${CMAKE_BINARY_DIR}/CMakeFiles/vnv.configured" PARENT_SCOPE)
endfunction()

# The flags that reach a compiler through variables and plain properties, as a shell would see them.
function(_vnv_shell_flags result target config)
  get_target_property(folder ${target} SOURCE_DIR)
  string(TOUPPER "${config}" config)
  get_property(own_flags TARGET ${target} PROPERTY COMPILE_FLAGS)
  get_property(standard TARGET ${target} PROPERTY C_STANDARD)
  get_property(extensions TARGET ${target} PROPERTY C_EXTENSIONS)
  set(dialect C${standard}_STANDARD_COMPILE_OPTION)
  if(extensions OR "${extensions}" STREQUAL "")
    set(dialect C${standard}_EXTENSION_COMPILE_OPTION)
  endif()
  foreach(name C_FLAGS C_FLAGS_${config} C_COMPILER_TARGET SYSROOT ${dialect}
               C_COMPILE_OPTIONS_TARGET C_COMPILE_OPTIONS_SYSROOT)
    get_directory_property(${name} DIRECTORY "${folder}" DEFINITION CMAKE_${name})
  endforeach()

  set(flags "${C_FLAGS} ${C_FLAGS_${config}} ${own_flags} ${${dialect}}")
  if(C_COMPILER_TARGET AND C_COMPILE_OPTIONS_TARGET)
    string(APPEND flags " ${C_COMPILE_OPTIONS_TARGET}${C_COMPILER_TARGET}")
  endif()
  if(SYSROOT AND C_COMPILE_OPTIONS_SYSROOT)
    string(APPEND flags " \"${C_COMPILE_OPTIONS_SYSROOT}${SYSROOT}\"")
  endif()
  set(${result} "${flags}" PARENT_SCOPE)
endfunction()

# Writes settings.cmake, from which run_generator.cmake learns about the target. CMake touches that
# file only when its contents change, and the schema is then generated again. The include paths are
# in it because the compiler's command may hide them in a response file.
function(_vnv_write_settings target)
  set_property(TARGET ${target} PROPERTY EXPORT_COMPILE_COMMANDS TRUE)
  _vnv_configure_stamp(configured)
  file(TOUCH "${configured}")
  string(REGEX MATCH "Ninja|Makefiles" has_database "${CMAKE_GENERATOR}")

  get_property(generator GLOBAL PROPERTY _VNV_GENERATOR)
  get_property(digest GLOBAL PROPERTY _VNV_GENERATOR_DIGEST)
  get_property(multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  get_property(stems TARGET ${target} PROPERTY _VNV_STEMS)
  get_target_property(home ${target} SOURCE_DIR)
  foreach(name CMAKE_C_COMPILER CMAKE_C_COMPILER_ARG1 CMAKE_C_STANDARD_INCLUDE_DIRECTORIES)
    get_directory_property(${name} DIRECTORY "${home}" DEFINITION ${name})
  endforeach()
  _vnv_configs(configs)
  foreach(config IN LISTS configs)
    _vnv_output_folder(folder ${target} ${config})
    _vnv_shell_flags(shell_flags ${target} ${config})
    set(condition "$<COMPILE_LANGUAGE:C>")
    if(multi_config)
      set(condition "$<AND:${condition},$<CONFIG:${config}>>")
    endif()
    file(GENERATE OUTPUT "${folder}/settings.cmake" CONTENT "\
set(generator [==[${generator}]==]) # ${digest}
set(compiler_path [==[${CMAKE_C_COMPILER}]==])
set(compiler_arguments [==[${CMAKE_C_COMPILER_ARG1}]==])
set(configured [==[${configured}]==])
set(top_source_folder [==[${CMAKE_SOURCE_DIR}]==])
set(top_binary_folder [==[${CMAKE_BINARY_DIR}]==])
set(has_database [==[${has_database}]==])
set(stems [==[${stems}]==])
set(shell_flags [==[${shell_flags}]==])
set(options [==[$<TARGET_PROPERTY:${target},COMPILE_OPTIONS>]==])
set(definitions [==[$<TARGET_PROPERTY:${target},COMPILE_DEFINITIONS>]==])
set(includes [==[$<TARGET_PROPERTY:${target},INCLUDE_DIRECTORIES>]==])
set(system_includes [==[${CMAKE_C_STANDARD_INCLUDE_DIRECTORIES}]==])
" CONDITION "${condition}" TARGET ${target})
  endforeach()
endfunction()
