#include <lbrfd/algebra/blas_threads.h>
#include <lbrfd/driver/extension_hooks.h>
#include <lbrfd/driver/job.h>
#include <lbrfd/driver/keys.h>
#include <lbrfd/driver/simulation.h>
#include <lbrfd/exceptions.h>

namespace lbrfd
{
  template <int dim>
  void
  Simulation<dim>::read(const std::filesystem::path &parameter_file)
  {
    files.push_back(parameter_file);
  }

  template <int dim>
  void
  Simulation<dim>::set(const std::string &key, const std::string &value)
  {
    assignments.push_back(key + '=' + value);
  }

  template <int dim>
  std::map<std::string, double>
  Simulation<dim>::run(const std::filesystem::path &folder) const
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
      throw InputError(plugin.origin +
                       ": only the program lbrfd loads plugins; a Simulation has the same members");
    parameters.replace("Dimension", std::to_string(dim));

    const Ranks       ranks(communicator);
    const BlasThreads blas_threads(n_threads());
    Job               job(
      parameters,
      [this](const ParameterFile &) { return make_hooks(*this); },
      {folder.filename(), folder, Reuse::overwrite, quiet},
      ranks);
    job.check_folder();
    job.check();

    std::map<std::string, double> numbers;
    const nlohmann::ordered_json  summary = job.run().flatten();
    for (const auto &[path, value] : summary.items())
      if (value.is_number())
        numbers[path.substr(1)] = value;
    return numbers;
  }

  template class Simulation<1>;
  template class Simulation<2>;
  template class Simulation<3>;
} // namespace lbrfd
