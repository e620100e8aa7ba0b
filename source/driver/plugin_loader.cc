#include <lbrfd/driver/extension_hooks.h>
#include <lbrfd/driver/plugin.h>
#include <lbrfd/driver/plugin_loader.h>
#include <lbrfd/driver/reading/keys.h>
#include <lbrfd/driver/reading/reader.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression.h>

#include <boost/algorithm/string/trim_all.hpp>
#include <dlfcn.h>

namespace lbrfd
{
  using dealii::ParameterHandler;

  namespace
  {
    /// The library stays loaded: the fields and the workers that it makes are its code.
    const PluginRegistration &
    load(const Entry &entry)
    {
      const std::string path    = entry.directory / entry.text;
      void             *library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
      if (library == nullptr)
        throw InputError(entry.origin + ": cannot load the plugin: " + dlerror());
      const void *registration = dlsym(library, "lbrfd_plugin");
      if (registration == nullptr)
        throw InputError(entry.origin + ": " + path + " has no LBRFD_REGISTER_PLUGIN");
      const auto &plugin = *static_cast<const PluginRegistration *>(registration);
      if (std::string(plugin.built_for) != version)
        throw InputError(entry.origin + ": " + path +
                         " was built for another version of lbrfd; build it again with this one, " +
                         version);
      return plugin;
    }

    /// A new object of the plugin's class, with its parameters declared.
    template <int dim>
    struct Instance
    {
      explicit Instance(const PluginRegistration &registration)
        : plugin(std::get<dim - 1>(registration.factories)())
      {
        plugin->declare_parameters(prm);
        std::stringstream text;
        prm.print_parameters(text, ParameterHandler::JSON | ParameterHandler::KeepDeclarationOrder);
        const auto declared = nlohmann::ordered_json::parse(text);
        for (const auto &[name, entry] : declared.items())
          {
            if (!entry.contains("pattern"))
              throw InputError(std::string("the plugin ") + registration.name +
                               " must declare its keys without subsections");
            keys.push_back({registration.name,
                            demangled(name),
                            entry.at("default_value"),
                            entry.at("documentation")});
            is_number.push_back(
              entry.at("pattern_description").template get<std::string>().rfind("[Double", 0) == 0);
          }
      }

      /// ParameterHandler writes a blank as _20.
      static std::string
      demangled(std::string name)
      {
        for (std::size_t i = 0; (i = name.find('_', i)) != std::string::npos && i + 2 < name.size();
             ++i)
          name.replace(i, 3, 1, static_cast<char>(std::stoi(name.substr(i + 1, 2), nullptr, 16)));
        return name;
      }

      void
      parse(const ParameterFile &parameters)
      {
        const Reader in(parameters);
        for (std::size_t i = 0; i < keys.size(); ++i)
          {
            const std::string key   = keys[i].section + '/' + keys[i].name;
            const Entry       entry = parameters.get(key);
            if (entry.is_default)
              continue;
            try
              {
                prm.set(keys[i].name,
                        is_number[i] ? nlohmann::json(in.number(key)).dump() : entry.text);
              }
            catch (const dealii::ExceptionBase &error)
              {
                std::ostringstream cause;
                error.print_info(cause);
                throw InputError(entry.origin + ": " + boost::trim_fill_copy(cause.str(), " "));
              }
          }
      }

      std::shared_ptr<Plugin<dim>> plugin;
      ParameterHandler             prm;
      std::vector<KeyDeclaration>  keys;

      /// Real numbers may be expressions, as everywhere in a parameter file.
      std::vector<bool> is_number;
    };

    template <int dim>
    std::pair<ParameterFile, Job::MakeHooks>
    with_plugin(const PluginRegistration &registration)
    {
      const auto hooks_of_run = [&registration](const ParameterFile &parameters) {
        Instance<dim> instance(registration);
        instance.parse(parameters);
        Extension<dim> extension;
        instance.plugin->extend(extension);
        Hooks hooks = make_hooks(extension);
        hooks.owner = instance.plugin;
        return hooks;
      };
      return {default_parameters(Instance<dim>(registration).keys), hooks_of_run};
    }
  } // namespace

  std::pair<ParameterFile, Job::MakeHooks>
  read_input(const std::function<void(ParameterFile &)> &read)
  {
    // The plugin must be known before its subsection can be read.
    ParameterFile first_look = default_parameters();
    first_look.skip_unknown_sections();
    read(first_look);

    std::pair<ParameterFile, Job::MakeHooks> input{default_parameters(),
                                                   [](const ParameterFile &) { return Hooks(); }};
    if (const Entry plugin = first_look.get("Plugin"); !plugin.text.empty())
      {
        const Entry dimension = first_look.get("Dimension");
        const auto  dim       = parse_integer({dimension.text, dimension.origin}, {}, 1, 3);
        input                 = (dim == 1 ? with_plugin<1> :
                                 dim == 2 ? with_plugin<2> :
                                            with_plugin<3>)(load(plugin));
      }
    read(input.first);
    return input;
  }
} // namespace lbrfd
