# Writes OUTPUT, a C file that defines `const struct embedded NAME` from the files that match
# PATTERN. Run with cmake -P.
file(GLOB files "${PATTERN}")
set(arrays "")
set(rows "")
set(count 0)
foreach(path IN LISTS files)
  get_filename_component(name "${path}" NAME)
  file(READ "${path}" hex HEX)
  string(REGEX REPLACE "(..)" "0x\\1," hex "${hex}")
  string(APPEND arrays "static const uint8_t file${count}[] = {${hex}0};\n")
  string(APPEND rows "    {\"${name}\", {file${count}, sizeof file${count} - 1}},\n")
  math(EXPR count "${count} + 1")
endforeach()
file(WRITE "${OUTPUT}" "#include \"embedded.h\"\n${arrays}"
     "static const struct embedded_file files[] = {\n${rows}};\n"
     "const struct embedded ${NAME} = {files, ${count}};\n")
