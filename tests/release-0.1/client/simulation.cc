#include <lbrfd/driver/extension.h>
#include <lbrfd/driver/simulation.h>
#include <lbrfd/lbrfd.h>
#include <lbrfd/space/term.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>

#include "check.h"
#include "ramp.h"

namespace
{
  using dealii::FullMatrix;
  using lbrfd::PointValues;
  using lbrfd::Simulation;
  using V       = lbrfd::Variable;
  using Numbers = std::map<std::string, double>;

  template <int dim>
  Numbers
  run(Simulation<dim> &simulation, const std::map<std::string, std::string> &entries)
  {
    for (const auto &[key, value] : entries)
      simulation.set(key, value);
    simulation.quiet = true;
    return std::as_const(simulation).run("output/client");
  }

  /// The integral of u over this rank's cells.
  template <int dim>
  double
  own_mass(const lbrfd::Step<dim> &step)
  {
    dealii::FEValues<dim> values(step.mapping,
                                 step.dof_handler.get_fe(),
                                 dealii::QGauss<dim>(5),
                                 dealii::update_values | dealii::update_JxW_values);
    std::vector<double>   u(values.n_quadrature_points);
    double                mass = 0;
    for (const auto &cell : step.dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
        {
          values.reinit(cell);
          values.get_function_values(step.solution, u);
          for (const unsigned int q : values.quadrature_point_indices())
            mass += u[q] * values.JxW(q);
        }
    return mass;
  }

  void
  check_a_parameter_file()
  {
    Simulation<2> simulation;
    CHECK(!simulation.quiet && simulation.communicator == MPI_COMM_WORLD);
    simulation.set("Time/End", "1");
    simulation.read(std::filesystem::path("prm") / "every-key.prm");
    const Numbers result = simulation.run("output/file");
    CHECK(result.at("time") == 1 && result.at("steps") == 20);
    CHECK(result.at("errors/final_l2") < 1e-7 && near(result.at("final/probes/0"), 4, 1e-6));
    CHECK(std::filesystem::exists("output/file/summary.json"));
  }

  /// A user's mesh with hanging nodes and boundary ids, on which a cubic is exact.
  template <int dim>
  void
  check_a_triangulation()
  {
    const auto triangulation = std::make_shared<dealii::Triangulation<dim>>();
    dealii::GridGenerator::subdivided_hyper_cube(*triangulation, 2, 0, 1, true);
    triangulation->begin_active()->set_refine_flag();
    triangulation->execute_coarsening_and_refinement();

    Simulation<dim>        simulation;
    lbrfd::Extension<dim> &extension = simulation;
    unsigned long          n_calls   = 0;
    extension.triangulation          = triangulation;
    extension.on_step                = [&](const lbrfd::Step<dim> &step) {
      CHECK(step.number == n_calls++ && near(step.time, step.number / 8.));
      CHECK(near(own_mass(step), (1 + step.time) / 4, 1e-7));
    };
    const Numbers result = run(simulation,
                               {{"Equation/Exact solution", "(1 + t)*x^3"},
                                {"Boundary 1/Type", "simply supported"},
                                {"Boundary 1/Laplacian", "6*(1 + t)"},
                                {"Time/Steps", "8"}});
    CHECK(result.at("cells") == 2 * (1 << dim) - 1 && n_calls == 9);
    CHECK(result.at("errors/final_l2") < 1e-7);
  }

  /// A uniform state grows on the unit disc, whose area only a mapping gets right.
  void
  check_a_mapping()
  {
    const auto triangulation = std::make_shared<dealii::Triangulation<2>>();
    dealii::GridGenerator::hyper_ball(*triangulation);
    triangulation->refine_global(1);

    Simulation<2> simulation;
    simulation.triangulation = triangulation;
    simulation.mapping       = std::make_shared<dealii::MappingQ<2>>(4);
    const Numbers result =
      run(simulation,
          {{"Equation/Source", "1"}, {"Boundary all/Type", "no flux"}, {"Time/Steps", "8"}});
    CHECK(near(result.at("final/mass"), dealii::numbers::PI, 1e-5));
  }

  /// x t + 2, for which the time is 0 unless the field says that it depends on time.
  template <int dim>
  struct Heating : dealii::Function<dim>
  {
    double
    value(const dealii::Point<dim> &x, unsigned int) const override
    {
      return x[0] * this->get_time() + 2;
    }
  };

  template <int dim>
  void
  check_a_function()
  {
    lbrfd::Arguments at;
    at[V::x].uniform    = 3;
    at[V::t].uniform    = 5;
    const auto function = std::make_shared<Heating<dim>>();
    CHECK(lbrfd::make_field<dim>(function)->value(at) == 17);
    CHECK(!lbrfd::make_field<dim>(function, false)->depends_on(V::t));
  }

  /// Every entry that a field can replace. With kappa = 2, M = 3 and F = u^2 / 2 the solution is
  /// u = x^3 + x t^2, for which mu = u - 12 x and f = 2 x t - 18 x.
  void
  check_every_field(const bool supported)
  {
    const auto of = [](double (*function)(double x, double t)) {
      return lbrfd::make_field([=](const PointValues &at) { return function(at[V::x], at[V::t]); },
                               {V::x, V::t});
    };
    const auto outward = [](const lbrfd::FieldPointer &slope) {
      return lbrfd::make_field(
        [=](const PointValues &at) {
          lbrfd::Arguments arguments;
          arguments[V::x].uniform = at[V::x];
          arguments[V::t].uniform = at[V::t];
          return at[V::nx] * slope->value(arguments);
        },
        {V::x, V::t, V::nx});
    };
    const auto solution = of([](double x, double t) { return x * x * x + x * t * t; });
    const auto slope    = of([](double x, double t) { return 3 * x * x + t * t; });

    Simulation<1>                               simulation;
    std::map<std::string, lbrfd::FieldPointer> &fields = simulation.fields;
    fields["Equation/Stiffness"] = lbrfd::make_field<1>(std::make_shared<Heating<1>>(), false);
    fields["Equation/Mobility"]  = lbrfd::make_field([](const PointValues &) { return 3.; }, {});
    fields["Equation/Potential"] = lbrfd::make_field(
      [](const PointValues &at) { return at[V::u] * at[V::u] / 2; },
      {V::u},
      {{V::u, lbrfd::make_field([](const PointValues &at) { return at[V::u]; }, {V::u})}});
    fields["Equation/Source"]         = of([](double x, double t) { return 2 * x * t - 18 * x; });
    fields["Equation/Initial value"]  = solution;
    fields["Equation/Exact solution"] = solution;

    fields["Boundary left/Normal derivative"] = outward(slope);
    fields["Boundary left/Flux"] =
      outward(of([](double x, double t) { return 3 * (3 * x * x + t * t - 12); }));
    fields["Boundary all/Value"] = solution;
    if (supported)
      fields["Boundary all/Laplacian"] = of([](double x, double) { return 6 * x; });
    else
      fields["Boundary all/Normal derivative"] = outward(slope);

    const Numbers result = run(simulation,
                               {{"Mesh/Cells", "4"},
                                {"Boundary left/Type", "no flux"},
                                {"Boundary all/Type", supported ? "simply supported" : "clamped"},
                                {"Time/Steps", "10"}});
    CHECK(result.at("errors/final_l2") < 1e-7 && near(result.at("final/mass"), 0.75, 1e-7));
  }

  void
  check_a_users_kind_of_field()
  {
    Simulation<1> simulation;
    simulation.fields["Equation/Source"] = std::make_shared<Ramp>(2);
    const Numbers result                 = run(simulation, {{"Equation/Exact solution", "x*t^2"}});
    CHECK(result.at("errors/final_l2") < 1e-7);
  }

  /// du/dx, upwinded, needs all three workers and is not symmetric.
  void
  check_a_term()
  {
    lbrfd::Term<2> term;
    term.update_flags |= dealii::update_normal_vectors | dealii::update_hessians;
    term.cell_worker = [](const dealii::FEValues<2> &values, FullMatrix<double> &matrix) {
      CHECK((values.get_update_flags() & dealii::update_hessians) != 0);
      for (const unsigned int q : values.quadrature_point_indices())
        for (const unsigned int i : values.dof_indices())
          for (const unsigned int j : values.dof_indices())
            matrix(i, j) -= values.shape_grad(i, q)[0] * values.shape_value(j, q) * values.JxW(q);
    };
    term.boundary_worker = [](const dealii::FEFaceValues<2> &values, FullMatrix<double> &matrix) {
      for (const unsigned int q : values.quadrature_point_indices())
        for (const unsigned int i : values.dof_indices())
          for (const unsigned int j : values.dof_indices())
            matrix(i, j) += values.normal_vector(q)[0] * values.shape_value(i, q) *
                            values.shape_value(j, q) * values.JxW(q);
    };
    term.face_worker = [](const dealii::FEInterfaceValues<2> &values, FullMatrix<double> &matrix) {
      for (unsigned int q = 0; q < values.n_quadrature_points; ++q)
        for (unsigned int i = 0; i < matrix.m(); ++i)
          for (unsigned int j = 0; j < matrix.n(); ++j)
            {
              const double speed = values.get_normal_vectors()[q][0];
              matrix(i, j) += speed * values.jump_in_shape_values(i, q) *
                              values.shape_value(speed > 0, j, q) * values.JxW(q);
            }
    };

    Simulation<2> simulation;
    simulation.terms.push_back(term);
    const Numbers result = run(simulation,
                               {{"Equation/Exact solution", "(x - t)^3 + x*y"},
                                {"Equation/Source", "y"},
                                {"Mesh/Cells", "3"},
                                {"Time/Steps", "8"}});
    CHECK(result.at("errors/final_l2") < 1e-7);
  }

  /// A plugin need not declare parameters.
  template <int dim>
  struct Plain : lbrfd::Plugin<dim>
  {
    void
    extend(lbrfd::Extension<dim> &extension) override
    {
      extension.terms.emplace_back();
    }
  };

  void
  check_a_registration()
  {
    using lbrfd::PluginRegistration;
    const PluginRegistration plain = PluginRegistration::of<Plain>("Plain");
    CHECK(std::string(plain.built_for) == lbrfd::version && std::string(plain.name) == "Plain");

    const PluginRegistration::Factory<2> factory = std::get<1>(plain.factories);
    dealii::ParameterHandler             prm;
    lbrfd::Extension<2>                  extension;
    factory()->declare_parameters(prm);
    PluginRegistration::make<Plain, 2>()->extend(extension);
    CHECK(extension.terms.size() == 1);
  }

  void
  check_errors_of_a_run()
  {
    Simulation<1> misspelt, explosive;
    CHECK(throws<lbrfd::InputError>([&] { run(misspelt, {{"Mesh/No such key", "1"}}); }));
    CHECK(throws<lbrfd::RunError>([&] {
      run(explosive,
          {{"Equation/Source", "u^2"},
           {"Equation/Initial value", "2"},
           {"Boundary all/Type", "no flux"}});
    }));
  }
} // namespace

void
check_simulation()
{
  check_a_parameter_file();
  check_a_triangulation<1>();
  check_a_triangulation<2>();
  check_a_triangulation<3>();
  check_a_mapping();
  check_a_function<1>();
  check_a_function<2>();
  check_a_function<3>();
  check_every_field(false);
  check_every_field(true);
  check_a_users_kind_of_field();
  check_a_term();
  check_a_registration();
  check_errors_of_a_run();
}

void
check_ranks(int argc, char **argv)
{
  namespace MPI = dealii::Utilities::MPI;
  const MPI::MPI_InitFinalize mpi(argc, argv, 1);

  const auto triangulation =
    std::make_shared<dealii::parallel::distributed::Triangulation<2>>(MPI_COMM_WORLD);
  dealii::GridGenerator::subdivided_hyper_cube(*triangulation, 4);
  Simulation<2> shared;
  shared.triangulation = triangulation;
  shared.on_step       = [](const lbrfd::Step<2> &step) {
    CHECK(near(MPI::sum(own_mass(step), MPI_COMM_WORLD), (1 + step.time) / 4, 1e-7));
  };
  const Numbers together =
    run(shared, {{"Equation/Exact solution", "(1 + t)*x^3"}, {"Time/Steps", "8"}});
  CHECK(together.at("ranks") == 2 && together.at("errors/final_l2") < 1e-7);

  const std::string rank = std::to_string(MPI::this_mpi_process(MPI_COMM_WORLD));
  Simulation<1>     own;
  own.communicator = MPI_COMM_SELF;
  own.set("Equation/Exact solution", rank + "*t");
  const Numbers alone = own.run("output/rank-" + rank);
  CHECK(alone.at("ranks") == 1 && near(alone.at("final/mass"), std::stod(rank), 1e-7));
}
