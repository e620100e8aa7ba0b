#include <lbrfd/mesh/simplex_element.h>
#include <lbrfd/space/dg_space.h>
#include <lbrfd/space/mesh_loop.h>

#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_tools.h>

namespace lbrfd
{
  using namespace dealii;

  namespace
  {
    /// A face within this share of its cell from x = 0 lies on the axis.
    constexpr double width_of_axis = 1e-8;

    /**
     * The scratch data of the loop. A face is given to FEValues as points of the unit cell, found
     * from where its vertices lie. So the two sides always agree, whatever their orientation: also
     * on tetrahedra and across periodic faces, where FEInterfaceValues does not.
     */
    template <int dim>
    class Evaluator
    {
      using Cell   = typename DGSpace<dim>::Cell;
      using Points = std::vector<Point<dim>>;

    public:
      explicit Evaluator(const DGSpace<dim> &space)
        : space(space)
        , face_rule(gauss_rule<dim - 1>(n_gauss_points(space.degree), space.simplex))
      {
      }

      Evaluator(const Evaluator &other)
        : Evaluator(other.space)
      {
      }

      const CellValues &
      on_cell(const Cell &cell)
      {
        const Rule &rule  = reinit(cell, {});
        cell_values.cell  = space.local_number(cell);
        cell_values.basis = rule.basis;
        copy_points(*rule.geometry, cell_values);
        cell_values.inverse_jacobians.resize(cell_values.weights.size(), dim * dim);
        for (const unsigned int q : rule.geometry->quadrature_point_indices())
          for (unsigned int i = 0; i < dim * dim; ++i)
            cell_values.inverse_jacobians(q, i) =
              rule.geometry->inverse_jacobian(q)[i / dim][i % dim];
        return with_radial_weights(cell_values);
      }

      /// Null on the axis.
      const FaceValues *
      on_boundary(const Cell &cell, const unsigned int face)
      {
        reinit_face(cell, face);
        const bool is_on_axis =
          space.radial_power > 0 &&
          face_values.vertices.col(0).cwiseAbs().maxCoeff() < width_of_axis * face_values.thickness;
        return is_on_axis ? nullptr : &with_radial_weights(face_values);
      }

      const FaceValues &
      on_face(const Cell        &cell,
              const unsigned int face,
              const Cell        &neighbor,
              const unsigned int neighbor_face)
      {
        // The first side does not depend on the rank, so neither do the quadrature points.
        if (cell->level() == neighbor->level() && space.key(neighbor) < space.key(cell))
          return on_face(neighbor, neighbor_face, cell, face);

        reinit_face(cell, face);
        const Rule &rule =
          reinit(neighbor, seen_from_neighbor(cell, face, neighbor, neighbor_face));
        add_side(neighbor, rule);
        for (unsigned int d = 0; d < dim && cell->at_boundary(face); ++d)
          face_values.period[d] =
            rule.geometry->quadrature_point(0)[d] - face_values.coordinates(0, d);
        const double beyond = measure(neighbor) / face_values.weights.sum();
        face_values.depths[1] =
          neighbor->level() < cell->level() ? beyond / (1U << (dim - 1)) : beyond;
        face_values.thickness = std::min(face_values.thickness, beyond);
        face_values.thicknesses.setConstant(face_values.thickness);
        if (dim == 1)
          face_values.h = (face_values.h + neighbor->diameter()) / 2;
        return with_radial_weights(face_values);
      }

    private:
      struct Rule
      {
        std::unique_ptr<FEValues<dim>>    geometry;
        std::shared_ptr<const BasisTable> basis;
        std::uint64_t                     key = 0;
      };

      template <typename Values>
      const Values &
      with_radial_weights(Values &points) const
      {
        for (Eigen::Index q = 0; q < points.weights.size() && space.radial_power > 0; ++q)
          points.weights[q] *= space.radial_weight(points.coordinates(q, 0));
        return points;
      }

      /// All but the second side, with the weights of a plane.
      void
      reinit_face(const Cell &cell, const unsigned int face)
      {
        const auto [vertices, unit_vertices] = face_vertices(cell, face);
        const Rule &rule                     = reinit(cell, unit_vertices);
        copy_points(*rule.geometry, face_values);

        // Nanson's formula: n ds = det(J) J^-T (n ds of the unit cell).
        const Tensor<1, dim> unit_area = area_vector(unit_vertices);
        face_values.normals.resize(face_values.weights.size(), dim);
        for (const unsigned int q : rule.geometry->quadrature_point_indices())
          {
            const Tensor<1, dim> area =
              unit_area * Tensor<2, dim>(rule.geometry->inverse_jacobian(q));
            face_values.weights[q] *= area.norm();
            for (unsigned int d = 0; d < dim; ++d)
              face_values.normals(q, d) = area[d] / area.norm();
          }

        face_values.vertices.resize(vertices.size(), dim);
        face_values.h = dim == 1 ? cell->diameter() : 0;
        for (unsigned int v = 0; v < vertices.size(); ++v)
          {
            face_values.vertices.row(v) =
              Eigen::Map<const Eigen::RowVectorXd>(vertices[v].begin_raw(), dim);
            for (const Point<dim> &other : vertices)
              face_values.h = std::max(face_values.h, other.distance(vertices[v]));
          }
        // On the side x = 0 the data must see 0, and not a rounding error of either sign.
        for (unsigned int d = 0; d < dim && !space.is_curved(); ++d)
          if ((face_values.vertices.col(d).array() == vertices[0][d]).all())
            face_values.coordinates.col(d).setConstant(vertices[0][d]);

        face_values.thickness   = measure(cell) / face_values.weights.sum();
        face_values.depths      = {face_values.thickness, 0};
        face_values.boundary_id = cell->face(face)->boundary_id();
        face_values.period      = {};
        face_values.thicknesses.setConstant(face_values.weights.size(), face_values.thickness);
        face_values.sides.clear();
        add_side(cell, rule);
      }

      /// cell->measure() cancels in the vertices' coordinates, so equal cells
      /// would differ by 1e-11.
      static double
      measure(const Cell &cell)
      {
        Points                    offsets;
        std::vector<unsigned int> numbers;
        for (const unsigned int v : cell->vertex_indices())
          {
            offsets.emplace_back(cell->vertex(v) - cell->vertex(0));
            numbers.push_back(v);
          }
        return GridTools::cell_measure<dim>(offsets, make_array_view(numbers));
      }

      /// The vertices of a face, in space and on the unit cell.
      static std::pair<Points, Points>
      face_vertices(const Cell &cell, const unsigned int face)
      {
        const ReferenceCell reference = cell->reference_cell();
        Points              vertices, unit_vertices;
        for (const unsigned int i : reference.face_reference_cell(face).vertex_indices())
          {
            const unsigned int v = dim == 1 ? face : reference.face_to_cell_vertices(face, i, 1);
            vertices.push_back(cell->vertex(v));
            unit_vertices.push_back(reference.vertex<dim>(v));
          }
        return {vertices, unit_vertices};
      }

      /// The vertices of a face on the unit cell of a neighbour, even a coarser or periodic one.
      static Points
      seen_from_neighbor(const Cell        &cell,
                         const unsigned int face,
                         const Cell        &neighbor,
                         const unsigned int neighbor_face)
      {
        const Points vertices            = face_vertices(cell, face).first;
        const auto [others, unit_others] = face_vertices(neighbor, neighbor_face);
        Tensor<1, dim> period;
        if (cell->at_boundary(face))
          for (unsigned int d = 0; d < dim; ++d)
            if (std::all_of(
                  others.begin(), others.end(), [&, first = others[0]](const Point<dim> &x) {
                    return std::abs(x[d] - first[d]) <=
                           1e-6 * cell->diameter() + round_off_at(x[d]);
                  }))
              period[d] = others[0][d] - vertices[0][d];

        Points unit_vertices(vertices.size());
        for (unsigned int v = 0; v < vertices.size(); ++v)
          {
            double least_distance = std::numeric_limits<double>::infinity();
            for (unsigned int a = 0; a < others.size(); ++a)
              for (unsigned int b = a;
                   b < (neighbor->level() < cell->level() ? others.size() : a + 1);
                   ++b)
                if (const double distance =
                      (vertices[v] + period).distance((others[a] + others[b]) / 2);
                    distance < least_distance)
                  {
                    least_distance   = distance;
                    unit_vertices[v] = (unit_others[a] + unit_others[b]) / 2;
                  }
          }
        return unit_vertices;
      }

      /// The outward normal of a face of the unit cell, times its measure over the unit face's.
      static Tensor<1, dim>
      area_vector(const Points &vertices)
      {
        Tensor<1, dim> area = Point<dim>::unit_vector(0);
        if constexpr (dim == 2)
          area = cross_product_2d(vertices[1] - vertices[0]);
        if constexpr (dim == 3)
          area = cross_product_3d(vertices[1] - vertices[0], vertices[2] - vertices[0]);
        Point<dim> inside;
        std::fill_n(&inside[0], dim, 0.25);
        return area * (vertices[0] - inside) > 0 ? area : -area;
      }

      Quadrature<dim>
      rule_on_face(const Points &vertices) const
      {
        Points points(face_rule.size(), vertices[0]);
        if constexpr (dim > 1)
          for (unsigned int q = 0; q < points.size(); ++q)
            for (unsigned int d = 0; d < dim - 1; ++d)
              points[q] += face_rule.point(q)[d] * (vertices[d + 1] - vertices[0]);
        return {points, face_rule.get_weights()};
      }

      /// The rule on the face with these unit vertices or, with none, on the cell.
      const Rule &
      reinit(const Cell &cell, const Points &unit_vertices)
      {
        std::uint64_t key = 0;
        for (const Point<dim> &vertex : unit_vertices)
          for (unsigned int d = 0; d < dim; ++d)
            key = 4 * key + 1 + std::lround(2 * vertex[d]);

        Rule &rule = rules[key];
        if (rule.geometry == nullptr)
          {
            const Quadrature<dim> quadrature =
              key == 0 ? gauss_rule<dim>(n_gauss_points(space.degree), space.simplex) :
                         rule_on_face(unit_vertices);
            rule.geometry = std::make_unique<FEValues<dim>>(
              space.mapping(),
              space.dof_handler().get_fe(),
              quadrature,
              update_quadrature_points | update_JxW_values | update_inverse_jacobians);
            rule.key   = key;
            rule.basis = std::make_shared<BasisTable>(space.basis_at(quadrature.get_points()));
          }
        rule.geometry->reinit(cell);
        return rule;
      }

      static void
      copy_points(const FEValues<dim> &geometry, QuadraturePoints &points)
      {
        points.coordinates.resize(geometry.n_quadrature_points, dim);
        points.weights.resize(geometry.n_quadrature_points);
        for (const unsigned int q : geometry.quadrature_point_indices())
          {
            points.weights[q] = geometry.JxW(q);
            for (unsigned int d = 0; d < dim; ++d)
              points.coordinates(q, d) = geometry.quadrature_point(q)[d];
          }
      }

      void
      add_side(const Cell &cell, const Rule &rule)
      {
        face_values.placements[face_values.sides.size()] = rule.key;
        Matrix &unit_normals = face_values.unit_normals[face_values.sides.size()];
        unit_normals.setZero(face_values.weights.size(), dim);
        for (const unsigned int q : rule.geometry->quadrature_point_indices())
          for (unsigned int e = 0; e < dim; ++e)
            for (unsigned int d = 0; d < dim; ++d)
              unit_normals(q, e) +=
                rule.geometry->inverse_jacobian(q)[e][d] * face_values.normals(q, d);

        Matrix normal_derivatives = unit_normals.col(0).asDiagonal() * rule.basis->gradients[0];
        for (unsigned int e = 1; e < dim; ++e)
          normal_derivatives += unit_normals.col(e).asDiagonal() * rule.basis->gradients[e];
        face_values.sides.push_back(
          {space.local_number(cell), rule.basis, std::move(normal_derivatives)});
      }

      const DGSpace<dim>           &space;
      Quadrature<dim - 1>           face_rule;
      std::map<std::uint64_t, Rule> rules;
      CellValues                    cell_values;
      FaceValues                    face_values;
    };
  } // namespace

  template <int dim>
  void
  DGSpace<dim>::loop(const Workers &workers) const
  {
    const auto cell_worker = [&](const Cell &cell, Evaluator<dim> &evaluator, Results &results) {
      if (workers.cell)
        workers.cell(evaluator.on_cell(cell), results);
    };

    const auto boundary_worker =
      [&](const Cell &cell, const unsigned int face, Evaluator<dim> &evaluator, Results &results) {
        if (const FaceValues *values =
              workers.boundary ? evaluator.on_boundary(cell, face) : nullptr)
          workers.boundary(*values, results);
      };

    const auto face_worker = [&](const Cell        &cell,
                                 const unsigned int face,
                                 unsigned int,
                                 const Cell        &neighbor,
                                 const unsigned int neighbor_face,
                                 unsigned int,
                                 Evaluator<dim> &evaluator,
                                 Results        &results) {
      // A cell that is its own periodic neighbour meets the face twice.
      if (workers.face && (cell != neighbor || face < neighbor_face))
        workers.face(evaluator.on_face(cell, face, neighbor, neighbor_face), results);
    };

    MeshWorker::mesh_loop(
      dofs.begin_active(),
      dofs.end(),
      cell_worker,
      [](const Results &results) { results.store(); },
      Evaluator<dim>(*this),
      Results(),
      MeshWorker::assemble_own_cells | MeshWorker::assemble_boundary_faces |
        MeshWorker::assemble_own_interior_faces_once | MeshWorker::assemble_ghost_faces_both,
      boundary_worker,
      face_worker,
      2 * n_threads(),
      32);
  }

  template void
  DGSpace<1>::loop(const Workers &) const;
  template void
  DGSpace<2>::loop(const Workers &) const;
  template void
  DGSpace<3>::loop(const Workers &) const;
} // namespace lbrfd
