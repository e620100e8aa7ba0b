#include <lbrfd/mesh/mesh.h>
#include <lbrfd/mesh/simplex_element.h>

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

namespace lbrfd
{
  using namespace dealii;

  namespace
  {
    /// Interpolates the coarse cells' shape. Manifolds give simplices no more than degree 2.
    template <int dim>
    class CurvedMapping : public MappingFE<dim>
    {
    public:
      CurvedMapping(const FiniteElement<dim> &lagrange, const CoarseMesh &coarse)
        : MappingFE<dim>(lagrange)
        , coarse(std::make_shared<CoarseMesh>(coarse))
      {
      }

      std::unique_ptr<Mapping<dim>>
      clone() const override
      {
        return std::make_unique<CurvedMapping>(*this);
      }

    protected:
      std::vector<Point<dim>>
      compute_mapping_support_points(
        const typename Triangulation<dim>::cell_iterator &cell) const override
      {
        auto ancestor = cell;
        while (ancestor->level() > 0)
          ancestor = ancestor->parent();
        const std::vector<Coordinates> corners = unit_corners(cell);

        std::vector<Point<dim>> points;
        for (const Point<dim> &support_point : this->fe->get_unit_support_points())
          {
            Coordinates unit_point{};
            for (const unsigned int v : cell->vertex_indices())
              for (unsigned int d = 0; d < dim; ++d)
                unit_point[d] +=
                  cell->reference_cell().d_linear_shape_function(support_point, v) * corners[v][d];
            const Coordinates x = coarse->shape(ancestor->index(), unit_point);
            std::copy_n(x.begin(), dim, &points.emplace_back()[0]);
          }
        return points;
      }

    private:
      /// Where the cell's vertices lie in the unit cell of its coarse ancestor, as `coarse` has it.
      std::vector<Coordinates>
      unit_corners(const typename Triangulation<dim>::cell_iterator &cell) const
      {
        std::vector<Coordinates> corners(cell->n_vertices());
        if (cell->level() == 0)
          {
            // deal.II may have turned the cell to orient its edges.
            const std::vector<unsigned int> &original = coarse->cells[cell->index()];
            const std::vector<Coordinates>   unit     = unit_vertices(dim, coarse->simplex);
            for (const unsigned int v : cell->vertex_indices())
              corners[v] = unit[std::find(original.begin(), original.end(), cell->vertex_index(v)) -
                                original.begin()];
            return corners;
          }

        // In unit coordinates a child's vertex lies midway between two of its parent's.
        const auto                     parent         = cell->parent();
        const std::vector<Coordinates> parent_corners = unit_corners(parent);
        for (const unsigned int v : cell->vertex_indices())
          {
            double least_distance = std::numeric_limits<double>::infinity();
            for (unsigned int a = 0; a < parent->n_vertices(); ++a)
              for (unsigned int b = a; b < parent->n_vertices(); ++b)
                if (const double distance = cell->vertex(v).distance(centre(parent, a, b));
                    distance < least_distance)
                  {
                    least_distance = distance;
                    for (unsigned int d = 0; d < dim; ++d)
                      corners[v][d] = (parent_corners[a][d] + parent_corners[b][d]) / 2;
                  }
          }
        return corners;
      }

      /// The point of the straight cell midway, in unit coordinates, between two of its vertices.
      static Point<dim>
      centre(const typename Triangulation<dim>::cell_iterator &cell,
             const unsigned int                                a,
             const unsigned int                                b)
      {
        const ReferenceCell reference  = cell->reference_cell();
        const Point<dim>    unit_point = (reference.vertex<dim>(a) + reference.vertex<dim>(b)) / 2;
        Point<dim>          x;
        for (const unsigned int v : cell->vertex_indices())
          x += reference.d_linear_shape_function(unit_point, v) * cell->vertex(v);
        return x;
      }

      std::shared_ptr<const CoarseMesh> coarse;
    };
  } // namespace

  template <int dim>
  std::shared_ptr<const Mapping<dim>>
  make_curved_mapping(const CoarseMesh &coarse)
  {
    if (coarse.simplex)
      return std::make_shared<CurvedMapping<dim>>(
        SimplexElement<dim>(coarse.shape_degree, SimplexElement<dim>::Basis::lagrange), coarse);
    return std::make_shared<CurvedMapping<dim>>(FE_DGQ<dim>(coarse.shape_degree), coarse);
  }

  template std::shared_ptr<const Mapping<1>>
  make_curved_mapping(const CoarseMesh &);
  template std::shared_ptr<const Mapping<2>>
  make_curved_mapping(const CoarseMesh &);
  template std::shared_ptr<const Mapping<3>>
  make_curved_mapping(const CoarseMesh &);
} // namespace lbrfd
