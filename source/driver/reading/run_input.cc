#include <lbrfd/driver/reading/outline.h>
#include <lbrfd/driver/reading/read_analysis.h>
#include <lbrfd/driver/reading/read_data.h>
#include <lbrfd/driver/reading/read_model.h>
#include <lbrfd/driver/reading/read_numerics.h>
#include <lbrfd/driver/reading/read_output.h>
#include <lbrfd/driver/reading/run_input.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/system/lowering.h>
#include <lbrfd/model/waves.h>

#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/format.hpp>

namespace lbrfd
{
  namespace
  {

    /// A mesh from a file may miss the axis by this share of its width.
    constexpr double round_off_of_axis = 1e-12;

    bool
    states_no_problem(const ParameterFile &parameters)
    {
      const auto entries = parameters.entries();
      return parameters.labels("Field").empty() &&
             std::all_of(entries.begin(), entries.end(), [&](const auto &entry) {
               const std::string &key   = entry.first;
               const Entry        given = parameters.get(key);
               return given.is_default || (boost::starts_with(given.origin, "--set") &&
                                           !boost::starts_with(key, "Equation/") &&
                                           !boost::starts_with(key, "Boundary "));
             });
    }

    MeshSettings
    read_mesh(const Reader &in, const unsigned int dim, std::vector<std::string> &warnings)
    {
      MeshSettings mesh;
      mesh.shape   = in.choice<Shape>("Mesh/Shape",
                                    {{"box", "interval", "rectangle", "square", "cube"},
                                       {"ball", "disc", "disk", "circle", "sphere"},
                                       {"file", "gmsh"}});
      mesh.simplex = in.choice<bool>(
        "Mesh/Cell type",
        {split_words(
           "hypercube hypercubes quadrilateral quadrilaterals quad quads rectangle rectangles "
           "square squares hexahedron hexahedra hex hexes cube cubes interval intervals",
           " "),
         split_words(
           "simplex simplices simplexes triangle triangles tetrahedron tetrahedra tet tets", " ")});

      for (const std::string &word : split_words(in.text("Mesh/Periodic").text, ", "))
        if (const auto direction = parse_choice({word, in.text("Mesh/Periodic").origin, false, {}},
                                                {{"x"}, {"y"}, {"z"}, {"none"}});
            direction < 3)
          {
            in.require(direction < dim,
                       "Mesh/Periodic",
                       "a problem of dimension " + std::to_string(dim) + " has no direction " +
                         word);
            mesh.periodic_directions.insert(direction);
          }

      mesh.lower = in.per_direction("Mesh/Lower corner", dim);
      mesh.upper = in.per_direction("Mesh/Upper corner", dim);
      for (unsigned int d = 0; d < dim; ++d)
        in.require(mesh.upper[d] > mesh.lower[d],
                   "Mesh/Upper corner",
                   "each coordinate must exceed that of the lower corner");

      const Entry file = in.parameters.get("Mesh/File");
      mesh.file        = file.directory / file.text;
      in.require(mesh.shape != Shape::file || !file.text.empty(),
                 "Mesh/Shape",
                 "the shape file needs Mesh/File");
      in.require(file.text.empty() || !in.parameters.get("Mesh/Shape").is_default,
                 "Mesh/File",
                 "to use this mesh, also set Shape = file");
      if (mesh.shape != Shape::file && !file.text.empty())
        warnings.push_back(file.origin + ": the file is not used, because Shape is not file.");
      return mesh;
    }

    void
    read_coordinates(const Reader &in, const RunInput &input, ModelText &text)
    {
      const std::string key      = "Coordinates";
      text.radial_power          = in.choice<unsigned int>(key,
                                                  {{"cartesian", "plane", "planar"},
                                                            {"axisymmetric", "cylindrical", "polar"},
                                                            {"spherical"}});
      text.origin_of_coordinates = in.text(key).origin;
      if (text.radial_power == 0)
        return;
      in.require(
        input.dimension + text.radial_power <= 3,
        key,
        text.radial_power == 1 ?
          "x is the radius and y the axis, so the Dimension is 2, or 1 for a long cylinder" :
          "x is the radius, so set Dimension = 1");
      in.require(input.mesh.periodic_directions.count(0) == 0,
                 key,
                 "x is the radius, so it cannot be periodic");
      const Extent extent = outline_of(input).extent;
      in.require(extent.lower[0] >= -round_off_of_axis * extent.length(0),
                 key,
                 (boost::format(
                    "x is the radius, so the domain must lie in x >= 0, but it begins at x = %g") %
                  extent.lower[0])
                   .str());
    }

    Penalties
    read_penalties(const Reader &in)
    {
      const auto read = [&](const std::string &key) {
        return is_auto(in.text(key)) ?
                 nullptr :
                 parse_expression(in.text(key), in.constants, {Variable::k, Variable::h});
      };
      return {read("Space/Boundary value penalty"),
              read("Space/Boundary slope penalty"),
              read("Space/Interior penalty"),
              read("Space/Interior jump penalty")};
    }

    /// Where no wave grows, a random function still has so many lengths across the domain.
    constexpr double least_lengths_across = 8;

    /// The length of random() follows from the model, whose values at single points do not depend on it.
    void
    read_model_with_random(const Reader &in, ModelText &text, RunInput &input)
    {
      const std::string key      = "Equation/Random length";
      const bool        is_given = !is_auto(in.text(key));
      const auto        read     = [&](const double length) {
        text.random.length = length;
        input.model  = read_model(text, in.constants, input.dimension, input.hooks.fields);
        input.system = std::make_shared<System>(lower(input.model));
      };
      text.random.extent = [&input, known = std::make_shared<std::optional<Extent>>()] {
        return known->has_value() ? known->value() : known->emplace(outline_of(input).extent);
      };
      in.require(!is_given || in.number(key) > 0, key, "the length must be positive");
      read(is_given ? in.number(key) : 1);
      if (is_given || !input.model.has_noise())
        return;

      const Extent extent  = text.random.extent();
      double       longest = 0;
      for (unsigned int d = 0; d < input.dimension; ++d)
        longest = std::max(longest, extent.length(d) / least_lengths_across);
      read(longest);
      input.parameters.replace(
        key,
        (boost::format("%.2g") %
         std::min(longest, shortest_growing_wave(input.model, *input.system, extent)))
          .str());
      read(in.number(key));
    }

    void
    read_time(const Reader &in, RunInput &input)
    {
      TimeSettings &time = input.time;
      time.end           = in.number("Time/End");
      in.require(time.end > 0, "Time/End", "the end time must be positive");
      time.n_steps = in.integer("Time/Steps", 1, max_count);

      time.startup = in.choice<Startup>("Time/Startup",
                                        {{"coupled", "brif"}, {"radau", "radau iia"}, {"exact"}});
      in.require(
        time.startup != Startup::exact ||
          std::all_of(input.model.fields.begin(),
                      input.model.fields.end(),
                      [](const ModelField &field) { return field.exact_solution != nullptr; }),
        "Time/Startup",
        input.model.has_named_fields ? "the exact startup needs an Exact solution for each field" :
                                       "the exact startup needs Equation/Exact solution");

      if (!is_auto(in.text("Time/Maximum step")))
        {
          time.maximum_step = in.number("Time/Maximum step");
          in.require(time.maximum_step >= time.end / max_count,
                     "Time/Maximum step",
                     "the step must be positive, and at least End/1e9");
        }

      if (!input.model.seeds.empty() && time.tolerance == 0 && !input.accuracy.of_time)
        throw InputError(
          input.model.seeds[0].value->origin() +
          ": seeds need steps that end at their times. Remove Time/Steps, or set Time/Tolerance");
      if (stability_angle(time.scheme) == 0)
        input.warnings.push_back(in.text("Time/Scheme").origin +
                                 ": this formula is unstable on a part of the negative axis, so "
                                 "the run may blow up. See: lbrfd scheme --list");
      if (const unsigned int n = time.scheme.n_steps(); time.tolerance == 0 && time.n_steps < n)
        {
          input.warnings.push_back(in.text("Time/Steps").origin + ": the startup of " +
                                   time.scheme.name() + " spans " + std::to_string(n) +
                                   " steps, so the run takes that many, and not " +
                                   std::to_string(time.n_steps) + ".");
          time.n_steps = n;
        }
    }
  } // namespace

  RunInput::RunInput(ParameterFile given_parameters, Hooks given_hooks)
    : parameters(std::move(given_parameters))
    , hooks(std::move(given_hooks))
  {
    const Reader in(parameters);
    dimension = in.integer("Dimension", 1, 3);
    mesh      = read_mesh(in, dimension, warnings);
    accuracy  = read_accuracy(in, hooks);
    choose(usual_numerics(in));
    ModelText text = read_model_text(in);
    text.data      = read_data(in, *this);
    text.tables    = read_tables(in, *this);
    read_coordinates(in, *this, text);
    read_model_with_random(in, text, *this);
    for (const std::string &name : hooks.fields_of_terms)
      if (const std::vector<std::string> names = model.names();
          std::count(names.begin(), names.end(), name) == 0)
        throw InputError("a term names the field \"" + name +
                         "\", but the model has: " + boost::join(names, ", "));

    penalties         = read_penalties(in);
    global_projection = in.choice<bool>("Space/Initial projection", {{"l2"}, {"global"}});
    read_time(in, *this);
    solver = in.choice<SolverType>("Solver/Type", {{"auto"}, {"direct"}, {"iterative"}});
    read_analysis(in, *this);
    read_output(in, text, *this);
    accuracy.of_time &= analysis != Analysis::modes;
    if (analysis != Analysis::modes && hooks.fields.empty() && states_no_problem(parameters))
      warnings.emplace_back("the parameter file is empty: it sets nothing, so the run solves the "
                            "default problem, whose "
                            "solution is 0. See: lbrfd parameters");
  }

  FieldPointer
  RunInput::function(const Text &function_text) const
  {
    const Reader in(parameters);
    ModelText    text  = read_model_text(in);
    text.data          = model.data;
    text.tables        = model.tables;
    text.random.extent = [this] { return outline_of(*this).extent; };
    return parse_function(function_text, text, in.constants, dimension);
  }

  void
  RunInput::choose(const Settings &numerics)
  {
    for (const auto &[key, value] : numerics)
      parameters.replace(key, value);
    read_numerics(Reader(parameters), *this);
  }

  void
  RunInput::blame(const std::string &key, const std::function<void()> &work) const
  {
    try
      {
        work();
      }
    catch (const InputError &error)
      {
        throw InputError(parameters.get(key).origin + ": " + error.what());
      }
  }
} // namespace lbrfd
