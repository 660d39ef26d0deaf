cmake_minimum_required(VERSION 3.20)
project(tapespool VERSION 0.1.0 LANGUAGES C)

option(TAPESPOOL_WERROR "Treat warnings as errors" OFF)
option(TAPESPOOL_TESTS "Build the unit tests" OFF)
option(TAPESPOOL_FUZZ "Build the libFuzzer targets, which needs clang" OFF)
set(TAPESPOOL_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(BZip2 REQUIRED)
find_package(Cups REQUIRED)
pkg_check_modules(DECODER_DEPS REQUIRED IMPORTED_TARGET jansson>=2.14 zlib libisal harfbuzz-subset)
pkg_check_modules(DAEMON_DEPS REQUIRED IMPORTED_TARGET libuv libmicrohttpd sqlite3>=3.38 inih
  gnutls libsystemd minizip)
pkg_check_modules(ACCESS_DEPS REQUIRED IMPORTED_TARGET nettle)
pkg_check_modules(CTL_DEPS REQUIRED IMPORTED_TARGET libcurl>=7.85)

add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64 ZLIB_CONST
  TAPESPOOL_VERSION="${PROJECT_VERSION}"
  TAPESPOOL_CONFIG="/etc/tapespool/tapespool.conf" TAPESPOOL_LIBRARIES="/etc/tapespool/jsl"
  TAPESPOOL_TOKENS="/etc/tapespool/tokens")
add_compile_options(-Wall -Wextra -Wconversion -Wshadow -Wformat=2 -Wstrict-prototypes
  -Wmissing-prototypes -fstack-protector-strong $<$<BOOL:${TAPESPOOL_WERROR}>:-Werror>)
if(TAPESPOOL_FUZZ) # Tracing comparisons would take three quarters of the time.
  add_compile_options(-fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp,stack-depth)
endif()
if(TAPESPOOL_SANITIZE)
  add_compile_options(-fsanitize=${TAPESPOOL_SANITIZE} -fno-sanitize-recover=all
    -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${TAPESPOOL_SANITIZE})
else()
  add_compile_definitions($<$<NOT:$<CONFIG:Debug>>:_FORTIFY_SOURCE=2>)
endif()

# Sets VARIABLE to the C files of the directories that follow, so that a new host or device needs
# no line here.
function(sources_in variable)
  list(TRANSFORM ARGN APPEND "/*.c")
  file(GLOB found CONFIGURE_DEPENDS ${ARGN})
  set(${variable} ${found} PARENT_SCOPE)
endfunction()

# Compiles the files that match PATTERN into TARGET, as `const struct embedded NAME`.
function(embed target name pattern)
  file(GLOB files CONFIGURE_DEPENDS "${pattern}")
  set(script "${PROJECT_SOURCE_DIR}/daemon/embed.cmake")
  add_custom_command(OUTPUT ${name}.c DEPENDS ${files} "${script}" VERBATIM
    COMMAND ${CMAKE_COMMAND} -DNAME=${name} -DOUTPUT=${name}.c
      "-DPATTERN=${PROJECT_SOURCE_DIR}/${pattern}" -P "${script}")
  target_sources(${target} PRIVATE ${name}.c)
endfunction()

# Tape images to documents: no sockets, SQL, threads or mutable globals.
sources_in(decoder_sources daemon/base daemon/tape daemon/jsl daemon/host daemon/report
  daemon/render)
add_library(decoder STATIC ${decoder_sources})
embed(decoder embedded_libraries "etc/jsl/*")
target_include_directories(decoder PUBLIC daemon)
target_link_libraries(decoder PUBLIC PkgConfig::DECODER_DEPS BZip2::BZip2 m)

add_library(access STATIC daemon/access/tokens.c)
target_link_libraries(access PUBLIC decoder PkgConfig::ACCESS_DEPS)

sources_in(spooler_sources daemon daemon/config daemon/spool daemon/printer daemon/server daemon/api
  daemon/input)
list(FILTER spooler_sources EXCLUDE REGEX "/daemon/main\\.c$")
add_library(spooler STATIC ${spooler_sources})
embed(spooler embedded_migrations "schema/*.sql")
embed(spooler embedded_openapi "schema/openapi.json")
embed(spooler embedded_page "daemon/web/*")
target_link_libraries(spooler PUBLIC access PkgConfig::DAEMON_DEPS Cups::Cups Threads::Threads)

add_executable(tapespoold daemon/main.c)
target_link_libraries(tapespoold spooler)

sources_in(ctl_sources ctl)
add_executable(spoolctl ${ctl_sources})
# ctl/libcurl.c loads libcurl when it is needed.
target_include_directories(spoolctl PRIVATE ${CTL_DEPS_INCLUDE_DIRS})
target_link_libraries(spoolctl access ${CMAKE_DL_LIBS})

include(etc/package/install.cmake)

if(TAPESPOOL_TESTS)
  enable_testing()
  add_subdirectory(tests/unit)
endif()
if(TAPESPOOL_TESTS OR TAPESPOOL_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
