#include <lbrfd/algebra/blas_threads.h>
#include <lbrfd/driver/extension_hooks.h>
#include <lbrfd/driver/job.h>
#include <lbrfd/driver/reading/keys.h>
#include <lbrfd/driver/simulation.h>
#include <lbrfd/driver/stepping.h>
#include <lbrfd/exceptions.h>

namespace lbrfd
{
  namespace
  {
    ParameterFile
    parameters_of(const std::vector<std::filesystem::path> &files,
                  const std::vector<std::string>           &assignments,
                  const int                                 dim)
    {
      ParameterFile parameters = default_parameters();
      for (const std::filesystem::path &file : files)
        parameters.read(file);
      for (const std::string &assignment : assignments)
        parameters.set(assignment);

      if (const Entry dimension = parameters.get("Dimension");
          !dimension.is_default && dimension.text != std::to_string(dim))
        throw InputError(dimension.origin + ": this program solves problems of dimension " +
                         std::to_string(dim));
      if (const Entry plugin = parameters.get("Plugin"); !plugin.text.empty())
        throw InputError(
          plugin.origin +
          ": only the program lbrfd loads plugins; a Simulation has the same members");
      parameters.replace("Dimension", std::to_string(dim));
      return parameters;
    }

    std::map<std::string, double>
    numbers_in(const Json &summary)
    {
      std::map<std::string, double> numbers;
      const Json                    flat = summary.flatten();
      for (const auto &[path, value] : flat.items())
        if (value.is_number())
          numbers[path.substr(1)] = value;
      return numbers;
    }
  } // namespace

  template <int dim>
  void
  Simulation<dim>::read(const std::filesystem::path &parameter_file)
  {
    if (stepping)
      throw InputError(parameter_file.string() +
                       ": a simulation that has started reads no further file");
    files.push_back(parameter_file);
  }

  template <int dim>
  void
  Simulation<dim>::set(const std::string &key, const std::string &value)
  {
    if (stepping)
      stepping->set({key + '=' + value});
    assignments.push_back(key + '=' + value);
  }

  template <int dim>
  std::map<std::string, double>
  Simulation<dim>::run(const std::filesystem::path &folder) const
  {
    const BlasThreads blas_threads(n_threads());
    Job               job(
      parameters_of(files, assignments, dim),
      [this](const ParameterFile &) { return make_hooks(*this); },
      {folder.filename(), folder, Reuse::overwrite, quiet},
      Ranks(communicator));
    job.check_folder();
    job.check();
    return numbers_in(job.run());
  }

  template <int dim>
  Stepping &
  Simulation<dim>::started()
  {
    if (!stepping)
      {
        const BlasThreads blas_threads(n_threads());
        stepping = std::make_shared<Stepping>(
          parameters_of(files, assignments, dim), make_hooks(*this), Ranks(communicator));
      }
    return *stepping;
  }

  template <int dim>
  void
  Simulation<dim>::advance(const double time)
  {
    const BlasThreads blas_threads(n_threads());
    started().advance(time);
    if (this->on_step)
      stepping->show(make_hooks(*this).observe);
  }

  template <int dim>
  double
  Simulation<dim>::time() const
  {
    return stepping ? stepping->time() : 0;
  }

  template <int dim>
  void
  Simulation<dim>::assign(const std::string &field, const std::string &expression)
  {
    started().assign(field, expression);
  }

  template <int dim>
  std::vector<double>
  Simulation<dim>::at(const std::string &field, const std::vector<dealii::Point<dim>> &points)
  {
    std::vector<Coordinates> places(points.size());
    for (std::size_t p = 0; p < points.size(); ++p)
      std::copy(points[p].begin_raw(), points[p].end_raw(), places[p].begin());
    return started().at(field, places);
  }

  template <int dim>
  std::map<std::string, double>
  Simulation<dim>::summary()
  {
    return numbers_in(started().summary());
  }

  template <int dim>
  std::map<std::string, std::vector<double>>
  Simulation<dim>::history()
  {
    std::map<std::string, std::vector<double>> columns;
    for (const Json &row : started().history())
      for (const auto &[name, value] : row.items())

        columns[name].push_back(value.is_number() ? value.template get<double>() : std::nan(""));
    return columns;
  }

  template <int dim>
  std::vector<std::string>
  Simulation<dim>::warnings()
  {
    return started().warnings();
  }

  template class Simulation<1>;
  template class Simulation<2>;
  template class Simulation<3>;
} // namespace lbrfd
