#pragma once

namespace lbrfd
{
  /// The program `lbrfd`. Returns 0 when done, 1 if a run failed, and 2 for bad input.
  int
  run_command_line(int argc, char **argv);
} // namespace lbrfd
