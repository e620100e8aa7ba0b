#include <lbrfd/driver/plugin_loader.h>
#include <lbrfd/python/conversions.h>

namespace lbrfd::python
{
  std::pair<ParameterFile, Job::MakeHooks>
  read_sources(const py::list &sources)
  {
    return read_input([&](ParameterFile &parameters) {
      for (const py::handle source : sources)
        {
          if (!py::isinstance<py::tuple>(source))
            {
              parameters.read(source.cast<std::filesystem::path>());
              continue;
            }
          const auto [key, value] = source.cast<std::pair<std::string, py::object>>();
          if (value.is_none())
            parameters.open(key);
          else if (py::isinstance<py::bytes>(value))
            parameters.attach(key, value.cast<std::string>());
          else
            parameters.set(key + '=' + value.cast<std::string>());
        }
    });
  }

  py::list
  keys_of(const ParameterFile &parameters)
  {
    py::list keys;
    for (const std::string &title : parameters.titles_of_model())
      keys.append(py::make_tuple(title, py::none()));
    for (const auto &[key, text] : parameters.portable_entries())
      if (const auto array = parameters.get(key).array)
        keys.append(py::make_tuple(key, py::bytes(*array)));
      else
        keys.append(py::make_tuple(key, text));
    return keys;
  }

  py::dict
  columns_of(const std::vector<Json> &rows)
  {
    py::dict columns;
    if (rows.empty())
      return columns;
    for (const auto &[name, first] : rows[0].items())
      {
        Numbers column(py::ssize_t(rows.size()));
        double *next = column.mutable_data();
        for (const Json &row : rows)
          {
            const Json &value = row.at(name);
            *next++ =
              value.is_number() && std::isfinite(value.get<double>()) ? value.get<double>() : NAN;
          }
        columns[py::str(name)] = column;
      }
    return columns;
  }

  py::list
  to_python(const std::vector<Snapshot> &snapshots)
  {
    py::list               all;
    const Snapshot::Cells *last = nullptr;
    py::tuple              cells;
    for (const Snapshot &snapshot : snapshots)
      {
        if (const Snapshot::Cells &own = *snapshot.cells; std::exchange(last, &own) != &own)
          cells =
            py::make_tuple(own.dimension,
                           own.simplex,
                           own.degree,
                           Numbers({own.points.size(), own.points[0].size()}, own.points[0].data()),
                           py::cast(own.basis, py::return_value_policy::copy));
        py::dict functions;
        for (const auto &[name, coefficients] : snapshot.functions)
          functions[py::str(name)] = py::cast(coefficients, py::return_value_policy::copy);
        all.append(py::make_tuple(snapshot.time, cells, functions));
      }
    return all;
  }

  std::vector<Coordinates>
  points_of(const Numbers &rows)
  {
    const auto               numbers = rows.unchecked<2>();
    std::vector<Coordinates> points(numbers.shape(0));
    for (py::ssize_t p = 0; p < numbers.shape(0); ++p)
      for (py::ssize_t d = 0; d < numbers.shape(1); ++d)
        points[p].at(d) = numbers(p, d);
    return points;
  }
} // namespace lbrfd::python
