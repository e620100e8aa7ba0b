#pragma once

#include <lbrfd/driver/reading/run_input.h>

namespace lbrfd
{
  /// What is known of a domain before any mesh is built.
  struct Outline
  {
    Extent extent;

    /// Of a mesh from a file, before it is refined: its cells, and the mean length of their edges.
    double n_cells = 0, cell_size = 0;
  };

  /// For a case whose subsection Mesh is read. Throws InputError.
  Outline
  outline_of(const RunInput &input);
} // namespace lbrfd
