#pragma once

namespace lbrfd
{
  /// The address space for what a run starts later: threads, and MPI for the iterative solver.
  /// Neither survives a failed allocation.
  constexpr double late_start_bytes = 192 << 20;

  /// The bytes that this process may still map under `ulimit -v` and `ulimit -d`, or infinity if it has no such limit.
  double
  free_address_space();
} // namespace lbrfd
