#pragma once

#include <lbrfd/data/data_file.h>

namespace lbrfd
{
  /// For the log: "37 x 21 values", with the count along x first, or "64 cells of degree 3".
  std::string
  describe_size(const DataFile &file);
} // namespace lbrfd
