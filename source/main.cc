#include <lbrfd/driver/command_line.h>

int
main(int argc, char **argv)
{
  return lbrfd::run_command_line(argc, argv);
}
