#include <lbrfd/data/formats/grid.h>
#include <lbrfd/data/formats/number_type.h>
#include <lbrfd/exceptions.h>

#include <algorithm>
#include <regex>

namespace lbrfd::formats
{
  namespace
  {
    /// NumPy's own limit, beyond which it takes a header for unsafe.
    constexpr std::size_t max_header_size = 10'000;

    /// The groups of the pattern that follows a key in the header, which is a dictionary of Python.
    std::smatch
    entry(const std::string &header, const std::string &key, const std::string &pattern)
    {
      std::smatch match;
      std::regex_search(header, match, std::regex("['\"]" + key + "['\"] ?: ?" + pattern));
      return match;
    }

    NumberType
    type_in(const std::string &header, const std::string &name)
    {
      const std::smatch descr = entry(header, "descr", "['\"]([<>|=])([biuf])([0-9]{1,2})['\"]");
      if (!descr.empty())
        if (const NumberType type{descr[2] == "f" ? NumberType::real :
                                  descr[2] == "i" ? NumberType::integer :
                                                    NumberType::natural,
                                  std::stoul(descr[3]),
                                  descr[1] == ">" || (descr[1] == "=" && machine_is_big_endian)};
            type.is_known())
          return type;
      throw InputError(name + ": the array must hold real numbers, integers or booleans, and not "
                              "complex numbers, text, records or objects");
    }

    /// Beyond three axes, those of length 1 are left out.
    std::array<std::size_t, 3>
    shape_in(const std::string &header, const std::string &name)
    {
      const std::smatch shape = entry(header, "shape", "\\(([0-9L, ]{0,200})\\)");
      if (shape.empty())
        throw InputError(name + ": the header is damaged, and gives no shape");
      const std::string        list = shape[1];
      const std::regex         digits("[0-9]+");
      std::vector<std::size_t> lengths;
      for (std::sregex_iterator next(list.begin(), list.end(), digits), end; next != end; ++next)
        lengths.push_back(std::strtoull(next->str().c_str(), nullptr, 10));
      if (lengths.size() > 3)
        lengths.erase(std::remove(lengths.begin(), lengths.end(), 1), lengths.end());
      if (lengths.size() > 3)
        throw InputError(name + ": the array has the shape (" + list +
                         "), but its indices can only be x, y and z");
      lengths.resize(3, 1);
      return {lengths[0], lengths[1], lengths[2]};
    }
  } // namespace

  Grid
  read_npy(std::string_view bytes, const std::string &name)
  {
    const std::size_t file_size = bytes.size();
    const auto        take      = [&](const std::size_t n, const std::string &what) {
      if (n > bytes.size())
        throw InputError(name + ": the file is truncated: it ends at byte " +
                         std::to_string(file_size) + ", but needs " +
                         std::to_string(n - bytes.size()) + " more for " + what);
      const std::string_view part = bytes.substr(0, n);
      bytes.remove_prefix(n);
      return part;
    };

    // The mark and the version come first. Only version 1 has two bytes for the header's size.
    const NumberType  counter{NumberType::natural, take(8, "its header")[6] == 1 ? 2U : 4U};
    const std::size_t header_size = counter(take(counter.n_bytes, "its header").data());
    if (header_size > max_header_size)
      throw InputError(name + ": the header claims " + std::to_string(header_size) +
                       " bytes, which is more than the limit of " +
                       std::to_string(max_header_size));
    const std::string header(take(header_size, "its header"));
    const NumberType  type  = type_in(header, name);
    const std::smatch order = entry(header, "fortran_order", "(True|False)");
    if (order.empty())
      throw InputError(name + ": the header is damaged, and gives no order");

    Grid grid;
    grid.runs_downwards = false;
    grid.size           = shape_in(header, name);
    check_size(grid.size, name);
    const auto [nx, ny, nz] = grid.size;
    const char *const first = take(nx * ny * nz * type.n_bytes, "its values").data();

    const bool x_runs_fastest = order[1] == "True";
    grid.values.reserve(nx * ny * nz);
    for (std::size_t k = 0; k < nz; ++k)
      for (std::size_t j = 0; j < ny; ++j)
        for (std::size_t i = 0; i < nx; ++i)
          grid.values.push_back(type(
            first + type.n_bytes * (x_runs_fastest ? grid.values.size() : (i * ny + j) * nz + k)));
    check_values(grid, name);
    return grid;
  }
} // namespace lbrfd::formats
