#include <lbrfd/output/profiles.h>
#include <lbrfd/output/report/escape.h>
#include <lbrfd/output/report/text.h>

#include <boost/format.hpp>

namespace lbrfd
{
  namespace
  {
    /// The same on every mesh, so that the profiles of a study can be compared row by row.
    constexpr unsigned int parts_of_a_line = 1000;
  } // namespace

  std::vector<Coordinates>
  points_along(const std::array<Coordinates, 2> &line, const unsigned int n_parts)
  {
    std::vector<Coordinates> points(n_parts + 1, line[1]);
    for (unsigned int i = 0; i < n_parts; ++i)
      for (unsigned int d = 0; d < 3; ++d)
        points[i][d] = line[0][d] + (line[1][d] - line[0][d]) * i / n_parts;
    return points;
  }

  Profiles::Profiles(const RunContext &context)
    : context(context)
  {
    for (const auto &line : context.output.lines)
      lines.emplace_back(
        *context.equations().discretization.space, points_along(line, parts_of_a_line), true);
  }

  void
  Profiles::write(const ShownFunctions &functions,
                  const std::size_t     snapshot,
                  const double          time) const
  {
    const unsigned int dim = context.equations().discretization.space->dimension;
    for (std::size_t l = 0; l < lines.size(); ++l)
      {
        std::string text = "time,distance," + std::string("x,y,z", 2 * dim - 1);
        std::vector<std::vector<double>> columns;
        for (const auto &[name, vector] : functions)
          {
            text += ',' + escape_csv(name);
            columns.push_back(lines[l](vector));
          }

        const auto &[from, to] = context.output.lines[l];
        const double length    = std::hypot(to[0] - from[0], to[1] - from[1], to[2] - from[2]);
        const std::vector<Coordinates> points = points_along({from, to}, parts_of_a_line);
        for (std::size_t i = 0; i < points.size(); ++i)
          {
            text += '\n' + report::full_precision(time) + ',' +
                    report::full_precision(length * i / parts_of_a_line);
            for (unsigned int d = 0; d < dim; ++d)
              text += ',' + report::full_precision(points[i][d]);
            for (const std::vector<double> &column : columns)
              text += ',' + (std::isnan(column[i]) ? "" : report::full_precision(column[i]));
          }
        context.directory->write((boost::format("line-%d-%04d.csv") % (l + 1) % snapshot).str(),
                                 text + '\n');
      }
  }

  std::optional<std::size_t>
  Profiles::snapshot_of(const std::string &file_name)
  {
    if (file_name.rfind("line-", 0) != 0)
      return {};
    return std::strtoul(file_name.c_str() + file_name.rfind('-') + 1, nullptr, 10);
  }
} // namespace lbrfd
