#pragma once

#include <lbrfd/driver/extension.h>
#include <lbrfd/version.h>

#include <deal.II/base/parameter_handler.h>

#include <tuple>

namespace lbrfd
{
  /**
   * A model in a shared library, which a parameter file names with `set Plugin = ...`. Derive a
   * class template from this one, and register it with LBRFD_REGISTER_PLUGIN. Each run gets an
   * object of its own, which lives as long as the run.
   */
  template <int dim>
  class Plugin
  {
  public:
    virtual ~Plugin() = default;

    /// Call `prm.add_parameter()`. The keys go in the subsection that bears the plugin's name.
    virtual void
    declare_parameters(dealii::ParameterHandler & /*prm*/)
    {
    }

    /// Called once the parameters are read. Throw InputError to refuse them.
    virtual void
    extend(Extension<dim> &extension) = 0;
  };

  /// What LBRFD_REGISTER_PLUGIN hands to lbrfd.
  struct PluginRegistration
  {
    template <int dim>
    using Factory = std::shared_ptr<Plugin<dim>> (*)();

    /// Stays first in every version. The classes above have a layout of their own in each.
    const char *built_for;

    const char                                    *name;
    std::tuple<Factory<1>, Factory<2>, Factory<3>> factories;

    template <template <int> class Model, int dim>
    static std::shared_ptr<Plugin<dim>>
    make()
    {
      return std::make_shared<Model<dim>>();
    }

    template <template <int> class Model>
    static PluginRegistration
    of(const char *name)
    {
      return {version, name, {&make<Model, 1>, &make<Model, 2>, &make<Model, 3>}};
    }
  };
} // namespace lbrfd

/// Registers the class template `Model` under a name. Use it once, outside any namespace.
#define LBRFD_REGISTER_PLUGIN(Model, name)                                                         \
  extern "C" __attribute__((visibility("default"))) const lbrfd::PluginRegistration lbrfd_plugin = \
    lbrfd::PluginRegistration::of<Model>(name)
