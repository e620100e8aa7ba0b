#pragma once

#include <lbrfd/data/formats/grid.h>
#include <lbrfd/model/data_set.h>
#include <lbrfd/model/table_function.h>

#include <filesystem>
#include <optional>

namespace lbrfd
{
  /// What a data file holds: a grid, which has yet to get its place, or else a function on a mesh.
  struct DataFile
  {
    std::optional<formats::Grid> grid;
    std::shared_ptr<DataSet>     on_mesh;

    /// Of the numbers, so that another spelling of them has the same.
    std::uint32_t checksum = 0;
  };

  /// Throws InputError.
  std::string
  read_data_bytes(const std::filesystem::path &path);

  /// From the bytes of a file. Throws InputError, also for data that do not suit the dimension.
  DataFile
  read_data_file(const std::string           &bytes,
                 const std::filesystem::path &path,
                 const std::string           &array,
                 unsigned int                 dim);

  /// The function of a file whose columns are one or two arguments and the value, and the number of its rows. Throws InputError.
  std::pair<TableFunction, std::size_t>
  read_table_file(const std::string &bytes, const std::filesystem::path &path);
} // namespace lbrfd
