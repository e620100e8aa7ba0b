#pragma once

/**
 * OpenBLAS maps a large buffer for each thread that works in it, and tries again for ever if that
 * fails. These functions see to it that it never fails under `ulimit -v` or `ulimit -d`.
 */
namespace lbrfd
{
  /// The bytes that this process may still map, or infinity if it has no such limit.
  double
  free_address_space();

  /**
   * OpenBLAS maps the buffers of its own threads as it is loaded, and only the environment can stop
   * that. So under a limit this starts the program again with one such thread, or ends it with a
   * message. It must run before the libraries' constructors, from the program's `.preinit_array`.
   */
  void
  restart_for_blas(int argc, char **argv, char **environment);

  /// Gives OMP_NUM_THREADS the value that it had before restart_for_blas().
  void
  restore_environment();

  /**
   * Under a limit, makes OpenBLAS map a buffer for each caller now, or a single one if room is
   * short. It keeps them for later calls. Throws InputError if not even one fits.
   */
  void
  reserve_blas_buffers(unsigned int n_callers);

  /// Whether so many threads may call the BLAS at once without its mapping a buffer under a limit.
  bool
  has_blas_buffers_for(unsigned int n_callers);
} // namespace lbrfd
