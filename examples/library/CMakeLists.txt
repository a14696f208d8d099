# cmake -B build --toolchain ../intermittent/board/rv32.cmake -Dvnv_DIR="$(vnvgen cmake-dir)"
# Without a toolchain file, this builds the plain program for the host.
cmake_minimum_required(VERSION 3.21)
project(library C)

if(NOT CMAKE_CROSSCOMPILING)
    add_executable(words_plain plain.c census.c word_index.c)
    return()
endif()

find_package(vnv REQUIRED)

set(board "${CMAKE_CURRENT_SOURCE_DIR}/../intermittent/board")
add_executable(words main.c census.c word_index.c "${board}/board.c" "${board}/${BOARD_PORT}.c")
vnv_generate(words SCHEMA words.h NO_MIGRATION FAR main.c census.c word_index.c)
target_link_libraries(words PRIVATE vnv::${BOARD_PORT})

target_compile_options(words PRIVATE -Os -g -ffunction-sections -fdata-sections)
target_link_options(words PRIVATE "-T${board}/firmware.ld" -Wl,--gc-sections)
add_custom_command(TARGET words POST_BUILD
    COMMAND "${CMAKE_OBJCOPY}" -O binary words words.bin VERBATIM)
