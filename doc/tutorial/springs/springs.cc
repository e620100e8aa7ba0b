// A clamped circular plate creeps under its load onto a ring of springs.
// README.md has the equations and the results.

// One header gives all of lbrfd.
#include <lbrfd/lbrfd.h>

// The others are those of any deal.II program.
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/manifold_lib.h>

#include <iomanip>
#include <iostream>
#include <utility>

namespace Springs
{
  using namespace dealii;

  // The plate has the radius 1. The springs stand on the circle of this radius.
  constexpr double ring_radius = 0.5;

  // Cells inside and outside the ring carry these material ids.
  constexpr types::material_id inside = 1, outside = 2;

  // The load is a deal.II Function. It rises smoothly from 0 to 1, and lbrfd sets its time.
  class Load : public Function<2>
  {
  public:
    double
    value(const Point<2> & /*point*/, const unsigned int /*component*/) const override
    {
      return 1 - std::exp(-std::pow(get_time() / 0.01, 2));
    }
  };

  class Plate
  {
  public:
    explicit Plate(double spring_stiffness);

    void
    run(bool writes_files);

  private:
    void
    make_grid();

    lbrfd::Term<2>
    springs() const;

    void
    watch(const lbrfd::Step<2> &step);

    const double spring_stiffness;

    std::shared_ptr<Triangulation<2>> triangulation;

    // The share of the load that the springs carry.
    double carried_share = 0;
  };

  Plate::Plate(const double spring_stiffness)
    : spring_stiffness(spring_stiffness)
    , triangulation(std::make_shared<Triangulation<2>>())
  {
  }

  // The third derivative of the solution jumps on the ring, so the mesh follows the ring: it is a
  // disc within an annulus. Manifolds keep both circles round under refinement.
  void
  Plate::make_grid()
  {
    Triangulation<2> disc, annulus;
    GridGenerator::hyper_ball_balanced(disc, {}, ring_radius);
    GridGenerator::hyper_shell(annulus, {}, ring_radius, 1, 8);
    GridGenerator::merge_triangulations(disc, annulus, *triangulation, 1e-10);

    triangulation->set_all_manifold_ids(numbers::flat_manifold_id);
    for (const auto &cell : triangulation->active_cell_iterators())
      if (cell->center().norm() < ring_radius)
        cell->set_material_id(inside);
      else
        {
          cell->set_material_id(outside);
          cell->set_all_manifold_ids(0);
        }
    triangulation->set_manifold(0, PolarManifold<2>());
    triangulation->refine_global(2);
  }

  // The springs add the integral of s {u} {q} over the ring to the left-hand side. No expression in
  // a parameter file can say that, for it lives on faces. It is a face worker, as in step-74: lbrfd
  // runs it in a MeshWorker::mesh_loop, and adds its matrix to the operator.
  lbrfd::Term<2>
  Plate::springs() const
  {
    lbrfd::Term<2> term;
    term.face_worker = [this](const FEInterfaceValues<2> &values, FullMatrix<double> &matrix) {
      const auto material = [&](const unsigned int side) {
        return values.get_fe_face_values(side).get_cell()->material_id();
      };
      if (material(0) == material(1))
        return;

      for (unsigned int q = 0; q < values.n_quadrature_points; ++q)
        for (unsigned int i = 0; i < matrix.m(); ++i)
          for (unsigned int j = 0; j < matrix.n(); ++j)
            matrix(i, j) += spring_stiffness * values.average_of_shape_values(i, q) *
                            values.average_of_shape_values(j, q) * values.JxW(q);
    };
    return term;
  }

  // After each advance lbrfd shows the solution with its DoFHandler, so all of deal.II applies to it.
  // We integrate the springs' force s {u} along the ring, half from each side. The load is pi.
  void
  Plate::watch(const lbrfd::Step<2> &step)
  {
    FEFaceValues<2> values(
      step.mapping, step.dof_handler.get_fe(), QGauss<1>(5), update_values | update_JxW_values);
    std::vector<double> deflections(values.n_quadrature_points);

    double force = 0;
    for (const auto &cell : step.dof_handler.active_cell_iterators())
      for (const unsigned int face : cell->face_indices())
        if (!cell->at_boundary(face) && cell->material_id() != cell->neighbor(face)->material_id())
          {
            values.reinit(cell, face);
            values.get_function_values(step.solution, deflections);
            for (const unsigned int q : values.quadrature_point_indices())
              force += spring_stiffness * deflections[q] / 2 * values.JxW(q);
          }
    carried_share = force / numbers::PI;
  }

  // A Simulation takes the keys of a parameter file, and from C++ whatever those cannot express.
  // The boundary is clamped by default. The step adapts.
  void
  Plate::run(const bool writes_files)
  {
    make_grid();

    lbrfd::Simulation<2> simulation;
    simulation.triangulation             = triangulation;
    simulation.mapping                   = std::make_shared<MappingQ<2>>(4);
    simulation.fields["Equation/Source"] = lbrfd::make_field<2>(std::make_shared<Load>());
    simulation.terms.push_back(springs());
    simulation.on_step = [this](const lbrfd::Step<2> &step) { watch(step); };

    simulation.set("Space/Degree", "3");
    simulation.set("Time/End", "0.2");
    simulation.set("Time/Tolerance", "1e-4");

    simulation.quiet = true;

    // We step the plate in memory until its centre has come to rest.
    for (double before = -1, now = 0; std::abs(now - before) > 1e-5 * now;)
      {
        simulation.advance(simulation.time() + 0.025);
        before = std::exchange(now, simulation.at("u", {Point<2>()})[0]);
      }
    std::cout << std::setw(9) << spring_stiffness << std::setw(8) << simulation.time()
              << std::setw(14) << simulation.at("u", {Point<2>()})[0] << std::setw(12)
              << carried_share << std::endl;

    // run() goes through the whole time, and writes the files of the program lbrfd.
    if (writes_files)
      simulation.run("output/springs");
  }
} // namespace Springs

// lbrfd reports bad input and failed runs as exceptions.
int
main()
{
  try
    {
      std::cout << "  springs    time    deflection     carried\n";
      for (const double spring_stiffness : {0., 100., 1e4})
        Springs::Plate(spring_stiffness).run(spring_stiffness == 1e4);
    }
  catch (const std::exception &error)
    {
      std::cerr << "Error: " << error.what() << '\n';
      return 1;
    }
}
