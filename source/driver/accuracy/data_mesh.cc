#include <lbrfd/driver/accuracy/data_mesh.h>
#include <lbrfd/driver/machine/resources.h>
#include <lbrfd/driver/reading/outline.h>
#include <lbrfd/model/features.h>
#include <lbrfd/model/field_algebra.h>

namespace lbrfd
{
  namespace
  {
    /// By dimension, the most places in a direction that get a face. More would multiply to too many cells.
    constexpr std::array<std::size_t, 3> most_planes = {20000, 128, 24};

    /// Places closer than this share of the box are one.
    constexpr double least_spacing = 1e-10;

    /// What samples miss is summed without its sign, which makes about this multiple of the error.
    constexpr double defect_over_error = 10;

    /// The first mesh is searched with so many boxes in a cell, which finds a strip of 1e-5 of the domain.
    /// Each level halves that, as the cells on a jump double.
    constexpr std::size_t boxes_on_first_mesh = 1024, least_boxes = 4;

    /// A term that moves is looked at so often in the run.
    constexpr unsigned int n_instants = 32;

    /// If the marked cells grow by this factor with each level, they follow a curve.
    constexpr double growth_along_curve = 1.5;

    /// The potential, the reactions and the currents. They integrate their data from files, but sample their formulas.
    std::vector<FieldPointer>
    nonlinear_terms_of(const Model &model)
    {
      std::vector<FieldPointer> all{model.potential};
      for (const ModelField &field : model.fields)
        all.insert(all.end(), field.current.begin(), field.current.end());
      for (const ModelField &field : model.fields)
        if (depends_on_solution(*field.source) && depends_on_space(*field.source))
          if (const FieldPointer rest = field.source->separate().rest)
            all.push_back(rest);
      return all;
    }

    std::vector<double>
    planes_of(const RunInput &input, const Extent &extent, const unsigned int d)
    {
      const Model              &model = input.model;
      const std::size_t         most  = most_planes[input.dimension - 1];
      std::vector<double>       planes;
      std::vector<FieldPointer> functions = input.system->coefficients;
      for (const FieldPointer &function : functions)
        for (const DataPointer &data : data_in(*function))
          if (const std::vector<double> centres = data->breaks(extent, d);
              input.dimension == 1 && centres.size() <= most)
            planes.insert(planes.end(), centres.begin(), centres.end());

      // Other integrals are exact without a face. One costs speed beyond 1D, and digits beyond second order.
      for (const FieldPointer &term : nonlinear_terms_of(model))
        functions.push_back(term);
      for (const ModelField &field : model.fields)
        if (input.dimension == 1 && field.order <= 2)
          functions.insert(functions.end(), {field.source, field.initial_value});
        else
          for (const BoundaryCondition &boundary : field.boundary_conditions)
            for (const FieldPointer &datum : boundary.functions())
              functions.push_back(datum);

      Box box{{0, 0}, {0, 0}, {0, 0}, {0, input.time.end}};
      for (unsigned int e = 0; e < input.dimension; ++e)
        box[e] = {extent.lower[e], extent.upper[e]};
      for (const FieldPointer &function : functions)
        if (const auto places = rough_places(*function, box, d, rough::at_a_point, most))
          planes.insert(planes.end(), places->begin(), places->end());
      for (const LoadedPoints *points : {&model.point_loads, &model.point_supports})
        for (std::size_t p = 0; p < points->points.size() && points->points.size() <= most; ++p)
          planes.push_back(points->points[p].place[d]);
      std::sort(planes.begin(), planes.end());
      return planes;
    }

    std::vector<double>
    instants_for(const Field &part, const RunInput &input)
    {
      return part.depends_on(Variable::t) && input.analysis == Analysis::transient ?
               evenly_spaced(input.time.end, n_instants) :
               std::vector{0.};
    }

    /// Keeps for each cell the largest share of a function's integral that it has missed so far.
    void
    keep_shares(Array &shares, const Array &missed, const double size, const Ranks &ranks)
    {
      if (const double whole = std::max(ranks.sum(size), ranks.sum(missed.sum()));
          whole > 0 && std::isfinite(whole))
        shares = shares.max(missed / whole);
    }

    void
    look_in_cells(Array                &shares,
                  const Field          &part,
                  const double          t,
                  const Discretization &discretization,
                  const Scrutiny       &scrutiny)
    {
      Array missed = shares, sizes = shares;
      discretization.for_each_batch(t, [&](const Batch &batch) {
        const Array fine    = batch.integrand_in_pieces(part, 1, scrutiny),
                    samples = sample(part, batch.arguments, fine.size());
        const auto is_known = (fine - samples).isFinite().eval();
        missed.segment(batch.first_cell, batch.n_cells) =
          batch.cell_integrals(is_known.select((fine - samples).abs(), 0));
        sizes.segment(batch.first_cell, batch.n_cells) =
          batch.cell_integrals(is_known.select(fine.abs(), 0));
      });
      keep_shares(shares, missed, sizes.sum(), discretization.layout.ranks);
    }

    /// A face has no finer rule, so there the bounds say what may be missed.
    void
    look_on_faces(Array                                 &shares,
                  const Field                           &part,
                  const double                           t,
                  const std::vector<const FaceValues *> &faces,
                  const Ranks                           &ranks)
    {
      Array  missed = Array::Zero(shares.size());
      double size   = 0;
      for (const FaceValues *face : faces)
        {
          Box box{{0, 0}, {0, 0}, {0, 0}, {t, t}};
          for (Eigen::Index d = 0; d < face->vertices.cols(); ++d)
            {
              const Interval x{
                std::min(face->vertices.col(d).minCoeff(), face->coordinates.col(d).minCoeff()),
                std::max(face->vertices.col(d).maxCoeff(), face->coordinates.col(d).maxCoeff())};
              const double inset = std::min(round_off_at(x.size()), x.width() / 2);
              box[d]             = {x.lower + inset, x.upper - inset};
            }
          const Array values = face->evaluate(part, face->arguments(t)).abs();
          size += (values * face->weights).sum();
          if (const Enclosure bounds = enclose(part, box);
              (bounds.roughness & ~rough::near_pole) != 0)
            missed[face->sides[0].cell] +=
              face->weights.sum() *
              (std::isfinite(bounds.width()) ? bounds.width() : values.maxCoeff()) /
              double(values.size());
        }
      keep_shares(shares, missed, size, ranks);
    }

    /// For each of this rank's cells, the share of a term that its samples miss.
    Array
    missed_shares(const RunInput &input, const Domain &domain, const unsigned int level)
    {
      const Discretization &discretization = *domain.discretization;
      const SystemOnMesh    setting(domain.discretization, input.model);
      Array                 shares = Array::Zero(discretization.layout.n_owned_cells());

      // A thin soft layer matters by the inverse of its coefficient.
      std::vector<FieldPointer> parts;
      for (const FieldPointer &coefficient : input.system->coefficients)
        {
          for (const FieldPointer &part : parts_in_space(*coefficient))
            parts.push_back(part);
          if (is_formula(*coefficient) && depends_on_space(*coefficient) &&
              !evolves(*coefficient) && enclose(*coefficient, discretization.bounds()).lower > 0)
            parts.push_back(inverse_of(coefficient));
        }
      for (const FieldPointer &term : nonlinear_terms_of(input.model))
        for (const FieldPointer &part : parts_in_space(*term))
          if (data_in(*part).empty() || may_jump(*part))
            parts.push_back(part);
      const Scrutiny scrutiny{rough::formula,
                              std::max(boxes_on_first_mesh >> std::min(level, 16U), least_boxes)};
      for (const FieldPointer &part : parts)
        for (const double t : instants_for(*part, input))
          look_in_cells(shares, *part, t, discretization, scrutiny);

      for (unsigned int field = 0; field < input.model.fields.size() && input.dimension > 1;
           ++field)
        for (const BoundaryCondition *boundary : setting.conditions_in_force(field))
          {
            std::vector<const FaceValues *> faces;
            for (const FaceValues &face : discretization.boundary_faces)
              if (&setting.condition(field, face) == boundary)
                faces.push_back(&face);
            for (const FieldPointer &datum : boundary->functions())
              for (const FieldPointer &part : parts_in_space(*datum))
                for (const double t : instants_for(*part, input))
                  look_on_faces(shares, *part, t, faces, discretization.layout.ranks);
          }
      return shares / defect_over_error;
    }
  } // namespace

  std::optional<std::vector<std::vector<double>>>
  axes_for_data(const RunInput &input, const std::vector<unsigned int> &n_cells)
  {
    if (input.data_tolerance == 0)
      return {};
    const Extent                     extent = outline_of(input).extent;
    std::vector<std::vector<double>> axes(input.dimension);
    bool                             are_equal = true;
    for (unsigned int d = 0; d < input.dimension; ++d)
      {
        const double size = extent.length(d) / n_cells[d], slack = least_spacing * extent.length(d);
        std::vector<double> ends{extent.lower[d]};
        for (const double plane : planes_of(input, extent, d))
          if (plane > ends.back() + slack && plane < extent.upper[d] - slack)
            ends.push_back(plane);
        ends.push_back(extent.upper[d]);
        for (std::size_t i = 0; i + 1 < ends.size(); ++i)
          {
            const double length = ends[i + 1] - ends[i];
            const auto   n =
              static_cast<unsigned int>(std::max(1., std::ceil((length - slack) / size)));
            for (unsigned int cell = 0; cell < n; ++cell)
              axes[d].push_back(ends[i] + length * cell / n);
          }
        are_equal &= axes[d].size() == n_cells[d];
        axes[d].push_back(ends.back());
      }
    return are_equal ? std::nullopt : std::optional(axes);
  }

  bool
  suits_data(const RunInput &input, const Domain &domain)
  {
    return domain.discretization->layout.ranks.sum(missed_shares(input, domain, 0).sum()) <=
           input.data_tolerance;
  }

  Domain
  fitted_to_data(const RunInput &input, Domain domain)
  {
    const Ranks  ranks           = domain.discretization->layout.ranks;
    const double tolerance       = input.data_tolerance;
    double       n_marked_before = HUGE_VAL;
    for (unsigned int level = 0;; ++level)
      {
        const FunctionSpace &space  = *domain.discretization->space;
        const Array          shares = missed_shares(input, domain, level);
        domain.data_error           = ranks.sum(shares.sum());
        if (domain.data_error <= tolerance || level == input.adaptation.most_refinements)
          return domain;

        const double least_share        = tolerance / 2 / ranks.sum(double((shares > 0).count()));
        const std::vector<CellKey> keys = space.cell_keys();
        std::vector<CellKey>       marked;
        for (std::size_t cell = 0; cell < keys.size(); ++cell)
          if (shares[cell] > least_share && space.tree.level(keys[cell]) < space.tree.last_level())
            marked.push_back(keys[cell]);
        marked = ranks.all_gather(marked);

        // Along a curve the error falls only as the size of the cells.
        const auto n_marked = double(marked.size());
        const bool follows_curve =
          n_marked > growth_along_curve * std::exchange(n_marked_before, n_marked) &&
          n_marked > double(boxes_on_first_mesh);
        const double n_needed =
          domain.size.n_cells +
          n_marked * space.tree.n_children() *
            (follows_curve ? std::pow(domain.data_error / tolerance, input.dimension - 1) : 1);
        if (marked.empty() || n_needed > most_cells(input, domain, ranks) / 2)
          return domain;
        domain.fitted.merge(refined_cells_of(space));
        domain.fitted.insert(marked.begin(), marked.end());
        domain = with_space(domain, refined_space(input, domain, {}));
      }
  }
} // namespace lbrfd
