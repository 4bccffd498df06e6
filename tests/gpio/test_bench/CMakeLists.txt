# The guest's kernel module. Kbuild writes beside its sources, so it is given a copy of them.
file(GLOB sources CONFIGURE_DEPENDS *.c *.h Kbuild)
set(folder ${CMAKE_CURRENT_BINARY_DIR}/module)
add_custom_command(
  OUTPUT ${PROJECT_BINARY_DIR}/test_bench.ko
  DEPENDS ${sources}
  COMMAND ${CMAKE_COMMAND} -E make_directory ${folder}
  COMMAND ${CMAKE_COMMAND} -E copy_if_different ${sources} ${folder}
  COMMAND make -s -C ${KERF_GUEST}/headers M=${folder} CC=gcc-12 CONFIG_DEBUG_INFO_BTF_MODULES= modules
  COMMAND strip --strip-debug ${folder}/test_bench.ko -o ${PROJECT_BINARY_DIR}/test_bench.ko
  VERBATIM)
add_custom_target(test_bench DEPENDS ${PROJECT_BINARY_DIR}/test_bench.ko)
