# cmake -D FROM=file -D TO=file -P embed.cmake writes the bytes of a file as a C++ string literal.
file(READ ${FROM} bytes HEX)
string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
file(WRITE ${TO} "\"${bytes}\"")
