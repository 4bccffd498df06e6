# These run inside QEMU: see run.sh. Each is made once for each libgpiod that prepare.sh has put in
# KERF_GUEST. An object that is linked first wins over the one in kerf_io, so all the rest of kerf
# is shared with the ordinary build.
set(KERF_GUEST "" CACHE PATH "The folder that tests/gpio/prepare.sh prints")

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/call_rate\\.cpp$")
add_executable(test_gpio EXCLUDE_FROM_ALL ${sources})
target_link_libraries(test_gpio PRIVATE kerf_test_main kerf_io)
target_compile_options(test_gpio PRIVATE -O1)

if(NOT EXISTS "${KERF_GUEST}")
  return()
endif()
add_subdirectory(test_bench)
add_custom_target(guest_programs)
add_dependencies(guest_programs test_bench test_gpio)
foreach(major 1 2)
  set(root ${KERF_GUEST}/gpiod-${major}/usr)
  add_library(gpiod_${major} OBJECT EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/io/gpio/gpiod_${major}.cpp)
  target_compile_definitions(gpiod_${major} PUBLIC KERF_GPIOD_MAJOR=${major})
  target_include_directories(gpiod_${major} SYSTEM BEFORE PUBLIC ${root}/include)
  target_link_libraries(gpiod_${major} PUBLIC ${root}/lib/x86_64-linux-gnu/libgpiod.a kerf_io)

  add_executable(kerf_gpiod_${major} EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/cli/main.cpp)
  target_link_libraries(kerf_gpiod_${major} PRIVATE gpiod_${major} kerf_cli)
  add_executable(call_rate_${major} EXCLUDE_FROM_ALL call_rate.cpp)
  target_link_libraries(call_rate_${major} PRIVATE gpiod_${major})
  add_dependencies(guest_programs kerf_gpiod_${major} call_rate_${major})
endforeach()
