# cmake -DPROGRAM=OSPO -DVERSION=V -DTEMPLATE=FILE -DPAGE=FILE -P WriteManual.cmake
#
# The man page takes its commands, flags and keys from the program, so it cannot fall behind.
cmake_minimum_required(VERSION 3.18)

# Sets `text` to what the program prints, escaped for roff, with a newline before it.
function(ask)
  execute_process(COMMAND ${PROGRAM} ${ARGN} OUTPUT_VARIABLE text RESULT_VARIABLE status
                  OUTPUT_STRIP_TRAILING_WHITESPACE)
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "${PROGRAM} ${ARGN}: ${status}")
  endif()
  string(REPLACE "\\" "\\e" text "\n${text}")
  string(REPLACE "-" "\\-" text "${text}")
  string(REGEX REPLACE "\n( *)([.'])" "\n\\1\\\\&\\2" text "${text}")
  set(text "${text}" PARENT_SCOPE)
endfunction()

ask(--help)
string(REGEX MATCH "Commands:(\n  [^\n]+)+" text "${text}")
string(REGEX MATCHALL "\n  [a-z]+" names "${text}")
set(commands "")
foreach(name ${names})
  string(STRIP ${name} name)
  ask(${name} --help)
  string(REGEX REPLACE "\nUsage: ([^\n]+)\n" "\n.SS \\1" text "${text}")
  string(REPLACE "\nospo ${name}: " "\n" text "${text}")
  string(REPLACE "\n\nFlags:" "" text "${text}")
  string(REGEX REPLACE "\n +((\\\\-., )?\\\\-[^ ]+( [^ ]+)?) +" "\n.TP\n.B \\1\n" text "${text}")
  string(REPLACE "\n\n" "\n.PP\n" text "${text}")
  string(APPEND commands "${text}")
endforeach()
string(STRIP "${commands}" commands)

ask(options)
string(REGEX REPLACE "\n#[^\n]*" "" text "${text}")
string(REPLACE "\n\n" "\n" text "${text}")
string(REGEX REPLACE "\n([^ \n]+)" "\n.TP\n\\\\fB\\1\\\\fR" text "${text}")
string(REPLACE "\n    takes " "\n.br\ntakes " text "${text}")
string(REGEX REPLACE "\n +" "\n" text "${text}")
string(STRIP "${text}" keys)

configure_file(${TEMPLATE} ${PAGE} @ONLY)
file(TOUCH ${PAGE})
