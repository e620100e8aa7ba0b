#pragma once

#include <lbrfd/driver/reading/reader.h>
#include <lbrfd/driver/reading/run_input.h>

namespace lbrfd
{
  /// Reads the files of the subsections Data, for a case whose mesh is known, and
  /// adds their warnings.
  std::vector<NamedData>
  read_data(const Reader &in, RunInput &input);

  /// The same for the subsections Table.
  std::vector<NamedTable>
  read_tables(const Reader &in, RunInput &input);
} // namespace lbrfd
