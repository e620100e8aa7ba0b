#include <lbrfd/data/data_file.h>
#include <lbrfd/data/data_size.h>
#include <lbrfd/data/grid_data.h>
#include <lbrfd/data/mesh_data.h>
#include <lbrfd/data/table_fit.h>
#include <lbrfd/exceptions.h>

#include <zlib.h>

#include <cstring>
#include <fstream>

namespace lbrfd
{
  namespace
  {
    /// Text takes up to about 30 bytes for each value.
    constexpr std::uintmax_t largest_data_file = 32 * formats::max_values;

    template <typename Numbers>
    void
    add_to_checksum(std::uint32_t &checksum, const Numbers &numbers)
    {
      checksum = crc32_z(checksum,
                         reinterpret_cast<const Bytef *>(numbers.data()),
                         numbers.size() * sizeof(numbers[0]));
    }
  } // namespace

  std::string
  read_data_bytes(const std::filesystem::path &path)
  {
    std::error_code      error;
    const std::uintmax_t size = std::filesystem::file_size(path, error);
    if (error)
      throw InputError("cannot read " + path.string() + ": " + error.message());
    if (size > largest_data_file)
      throw InputError(path.string() + ": a data file may have at most " +
                       std::to_string(largest_data_file >> 30) + " GiB");
    std::string bytes(size, '\0');
    if (!std::ifstream(path, std::ios::binary).read(bytes.data(), std::streamsize(size)))
      throw InputError("cannot read " + path.string() + ": " + std::strerror(errno));
    return bytes;
  }

  DataFile
  read_data_file(const std::string           &bytes,
                 const std::filesystem::path &path,
                 const std::string           &array,
                 const unsigned int           dim)
  {

    DataFile file;
    if (!formats::is_vtk_xml(bytes))
      {
        const formats::Grid &grid =
          file.grid.emplace(formats::read_grid(bytes, path.string(), dim));
        if (const std::string objection = objection_to(grid, dim); !objection.empty())
          throw InputError(path.string() + ": " + objection);
        add_to_checksum(file.checksum,
                        std::array{grid.size[0], grid.size[1], std::size_t(grid.runs_downwards)});
        add_to_checksum(file.checksum, grid.values);
        return file;
      }

    std::vector<PolynomialCell> cells =
      polynomial_cells(formats::read_vtu(bytes, path, array, dim, read_data_bytes), dim);
    for (const PolynomialCell &cell : cells)
      {
        add_to_checksum(file.checksum, cell.points);
        add_to_checksum(file.checksum, cell.values);
      }
    file.on_mesh = make_mesh_data(std::move(cells));
    if (file.on_mesh == nullptr)
      throw InputError(path.string() + ": all cells are flat in the problem's coordinates");
    return file;
  }

  std::pair<TableFunction, std::size_t>
  read_table_file(const std::string &bytes, const std::filesystem::path &path)
  {
    const formats::Grid grid      = formats::read_rows(bytes, path.string());
    const std::size_t   n_columns = grid.size[0];
    if (n_columns != 2 && n_columns != 3)
      throw InputError(path.string() +
                       ": a table has a column for each of its one or two arguments and then one "
                       "for the value, but this has " +
                       std::to_string(n_columns) + (n_columns == 1 ? " column" : " columns"));
    std::vector<TableRow> rows;
    for (auto row = grid.values.begin(); row != grid.values.end(); row += std::ptrdiff_t(n_columns))
      rows.push_back({{row[0], n_columns == 3 ? row[1] : 0}, row[std::ptrdiff_t(n_columns) - 1]});

    rows                = distinct_rows(std::move(rows), n_columns - 1, path.string());
    TableFunction table = fit_table(rows, n_columns - 1);
    add_to_checksum(table.checksum, rows);
    return {std::move(table), rows.size()};
  }

  std::string
  describe_size(const DataFile &file)
  {
    using std::to_string;
    if (!file.grid)
      {
        const std::size_t n = count_data_cells(*file.on_mesh);
        return to_string(n) + (n == 1 ? " cell" : " cells") + " of degree " +
               to_string(file.on_mesh->degree);
      }
    const auto [nx, ny, nz] = file.grid->size;
    return to_string(nx) + " x " + to_string(ny) + (nz > 1 ? " x " + to_string(nz) : "") +
           " values";
  }
} // namespace lbrfd
