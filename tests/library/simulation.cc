#include <lbrfd/lbrfd.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/numerics/vector_tools_mean_value.h>

#include <dlfcn.h>
#include <gtest/gtest.h>

namespace
{
  using namespace lbrfd;
  using dealii::FullMatrix;

  std::filesystem::path
  folder()
  {
    return std::filesystem::path("output") /
           testing::UnitTest::GetInstance()->current_test_info()->name();
  }

  template <int dim>
  std::map<std::string, double>
  run(Simulation<dim> &simulation, const std::map<std::string, std::string> &entries)
  {
    for (const auto &[key, value] : entries)
      simulation.set(key, value);
    simulation.quiet = true;
    return simulation.run(folder());
  }

  template <int dim>
  void
  check_hanging_nodes()
  {
    const auto triangulation = std::make_shared<dealii::Triangulation<dim>>();
    dealii::GridGenerator::subdivided_hyper_cube(*triangulation, 2, 0, 1, true);
    triangulation->begin_active()->set_refine_flag();
    triangulation->execute_coarsening_and_refinement();

    Simulation<dim> simulation;
    simulation.triangulation = triangulation;
    const auto result =
      run(simulation,
          {{"Equation/Exact solution", dim == 1 ? "(1 + t)*x^3" : "(1 + t)*(x + 2*y)^3"},
           {"Boundary 0/Type", "no flux"},
           {"Time/Steps", "8"}});
    EXPECT_EQ(result.at("cells"), 2 * (1 << dim) - 1);
    EXPECT_LT(result.at("errors/final_l2"), 1e-10);
  }

  TEST(Simulation, IsExactForCubicsOnAUsersMeshWithHangingNodes)
  {
    check_hanging_nodes<1>();
    check_hanging_nodes<2>();
    check_hanging_nodes<3>();
  }

  TEST(Simulation, TakesADealIIFunctionAndShowsEachStep)
  {
    struct Heating : dealii::Function<2>
    {
      double
      value(const dealii::Point<2> &x, unsigned int) const override
      {
        return 4 * x[0] * get_time();
      }
    };

    Simulation<2> simulation;
    simulation.fields["Equation/Source"] = make_field<2>(std::make_shared<Heating>());
    unsigned long n_calls                = 0;
    simulation.on_step                   = [&](const Step<2> &step) {
      EXPECT_EQ(step.number, n_calls++);
      EXPECT_NEAR(dealii::VectorTools::compute_mean_value(
                    step.mapping, step.dof_handler, dealii::QGauss<2>(4), step.solution, 0),
                  step.time * step.time,
                  1e-12);
    };
    run(simulation, {{"Boundary all/Type", "no flux"}, {"Mesh/Cells", "4"}, {"Time/Steps", "10"}});
    EXPECT_EQ(n_calls, 11U);
  }

  TEST(Simulation, APotentialInCppEqualsItsExpression)
  {
    const std::map<std::string, std::string> entries = {{"Equation/Initial value", "cos(pi*x)"},
                                                        {"Boundary all/Type", "no flux"},
                                                        {"Time/End", "0.01"}};
    Simulation<1>                            typed, compiled;
    typed.set("Equation/Potential", "u^4");
    compiled.fields["Equation/Potential"] =
      make_field([](const PointValues &at) { return std::pow(at[Variable::u], 4); }, {Variable::u});
    EXPECT_NEAR(
      run(compiled, entries).at("final/energy"), run(typed, entries).at("final/energy"), 1e-9);
  }

  /// d u / dx, upwinded, needs all three workers and is not symmetric.
  Term<2>
  advection()
  {
    Term<2> term;
    term.cell_worker = [](const dealii::FEValues<2> &values, FullMatrix<double> &matrix) {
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
            matrix(i, j) += values.normal(q)[0] * values.jump_in_shape_values(i, q) *
                            values.shape_value(values.normal(q)[0] > 0, j, q) * values.JxW(q);
    };
    return term;
  }

  TEST(Simulation, AddsATermToTheForms)
  {
    for (const char *cell_type : {"hypercube", "simplex"})
      {
        Simulation<2> simulation;
        simulation.terms.push_back(advection());
        const auto result = run(simulation,
                                {{"Equation/Exact solution", "(x - t)^3 + x*y"},
                                 {"Equation/Source", "y"},
                                 {"Mesh/Cells", "3"},
                                 {"Mesh/Cell type", cell_type},
                                 {"Time/Steps", "8"}});
        EXPECT_LT(result.at("errors/final_l2"), 1e-10) << cell_type;
      }
  }

  TEST(Simulation, RefusesAFaceWorkerOnTetrahedraBeforeItTouchesResults)
  {
    Simulation<3> simulation;
    run(simulation, {{"Mesh/Cells", "1"}, {"Mesh/Cell type", "simplex"}, {"Space/Degree", "1"}});
    simulation.terms.emplace_back().face_worker = [](const auto &, auto &) {};
    EXPECT_THROW(run(simulation, {}), InputError);
    EXPECT_TRUE(std::filesystem::exists(folder() / "summary.json"));
  }

  TEST(Simulation, RefusesAFieldOfAVariableThatItsEntryLacks)
  {
    for (const auto &[key, variable] : {std::pair("Equation/Stiffness", Variable::t),
                                        std::pair("Equation/Potential", Variable::nx),
                                        std::pair("Equation/Mobility", Variable::nx),
                                        std::pair("Boundary all/Value", Variable::h)})
      {
        Simulation<1> simulation;
        simulation.fields[key] = make_field([](const PointValues &) { return 1.; }, {variable});
        EXPECT_THROW(run(simulation, {}), InputError) << key;
      }
  }

  /// a' = -a by a term, and b' = a - 2 b by a source and a potential in C++.
  TEST(Simulation, ReachesEachOfSeveralFields)
  {
    struct Feed : Field
    {
      void
      evaluate(const Arguments  &arguments,
               const std::size_t n_points,
               double           *values) const override
      {
        for (std::size_t q = 0; q < n_points; ++q)
          values[q] = arguments[value_of_field(1)][q];
      }
      bool
      depends_on(const Variable variable) const override
      {
        return variable == value_of_field(1);
      }
      bool
      is_zero() const override
      {
        return false;
      }
      FieldPointer
      derivative(const Variable variable) const override
      {
        return make_field(
          [one = depends_on(variable)](const PointValues &) { return one ? 1. : 0.; }, {});
      }
      SeparatedField
      separate() const override
      {
        return {{}, std::make_shared<Feed>()};
      }
      std::string
      origin() const override
      {
        return "the feed";
      }
    };

    Term<1> decay;
    decay.cell_worker = [](const dealii::FEValues<1> &values, FullMatrix<double> &matrix) {
      for (const unsigned int q : values.quadrature_point_indices())
        for (const unsigned int i : values.dof_indices())
          for (const unsigned int j : values.dof_indices())
            matrix(i, j) += values.shape_value(i, q) * values.shape_value(j, q) * values.JxW(q);
    };

    Simulation<1> simulation;
    simulation.set("Field b, a/Dynamics", "nonconserved");
    simulation.terms                        = {term_of_field("a", decay)};
    simulation.fields["Field b/Source"]     = std::make_shared<Feed>();
    simulation.fields["Equation/Potential"] = make_field(
      [](const PointValues &at) {
        return std::pow(at[value_of_field(0)], 2) + std::pow(at[slope_of_field(1, 0)], 2);
      },
      {value_of_field(0), slope_of_field(1, 0)});
    double last_a      = 0;
    simulation.on_step = [&](const Step<1> &step) {
      last_a = dealii::VectorTools::compute_mean_value(
        step.mapping, step.dof_handler, dealii::QGauss<1>(4), *step.fields.at("a"), 0);
    };

    const auto result = run(simulation, {{"Field a/Initial value", "1"}});
    EXPECT_NEAR(last_a, std::exp(-1), 1e-7);
    EXPECT_NEAR(result.at("final/fields/b/mass"), std::exp(-1) - std::exp(-2), 1e-7);

    simulation.terms = {term_of_field("c", decay)};
    EXPECT_THROW(run(simulation, {}), InputError);
  }

  TEST(Simulation, LeavesTheProgramsOpenMpAsItWas)
  {
    const auto active_levels =
      reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "omp_get_max_active_levels"));
    if (active_levels == nullptr)
      GTEST_SKIP() << "OpenMP is not loaded";
    Simulation<1> simulation;
    run(simulation, {});
    EXPECT_GT(active_levels(), 0);
  }

  TEST(Simulation, RefusesAFieldThatReplacesNothing)
  {
    Simulation<1> simulation;
    simulation.fields["Boundary all/Flux"] = make_field([](const PointValues &) { return 1.; }, {});
    EXPECT_THROW(run(simulation, {}), InputError);
  }
} // namespace
