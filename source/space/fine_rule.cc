#include <lbrfd/exceptions.h>
#include <lbrfd/mesh/simplex_element.h>
#include <lbrfd/space/fine_rule.h>

namespace lbrfd
{
  namespace
  {
    /// A piece or a skew below this share of a cell is round-off.
    constexpr double negligible_piece = 1e-10;

    /// So many fine points are in memory at once, unless one layer of pieces has more.
    constexpr double points_at_once = 1 << 16;

    /// No rule here has more points, as no degree exceeds 10.
    constexpr unsigned int most_line_points = 16;

    /// A box on a jump is sampled at one point more than this in each direction.
    constexpr unsigned int least_degree_on_boxes = 3;

    /// The bounds on formulas call a box tame if seven points do.
    constexpr unsigned int least_degree_if_steep = 6;

    /// Round-off leaves about this share of 1/sqrt(x) at the pole, and the rule errs by a tenth of that.
    constexpr double least_share_of_pole = 1e-4;

    /// These find the place of a maximum to 1e-3 of a cell, and so its value to about 1e-6.
    constexpr unsigned int n_zooms = 5;

    struct LineRule
    {
      std::vector<double> points;
      Array               weights;
    };

    /// Gauss's rule on [0, 1].
    const LineRule &
    line_rule(const unsigned int n_points)
    {
      static const std::vector<LineRule> rules = [] {
        std::vector<LineRule> all(1);
        for (unsigned int n = 1; n <= most_line_points; ++n)
          all.push_back({gauss_nodes(n, false, 0),
                         Eigen::Map<const Array>(gauss_rule<1>(n, false).get_weights().data(), n)});
        return all;
      }();
      return rules.at(n_points);
    }

    /// Lagrange's polynomials of the nodes, a column for each, at `start` +
    /// `length` times the points.
    Matrix
    lagrange_table(const std::vector<double> &nodes,
                   const std::vector<double> &points,
                   const double               start  = 0,
                   const double               length = 1)
    {
      Matrix table = Matrix::Ones(points.size(), nodes.size());
      for (std::size_t j = 0; j < nodes.size(); ++j)
        for (std::size_t m = 0; m < nodes.size(); ++m)
          for (std::size_t i = 0; m != j && i < points.size(); ++i)
            table(i, j) *= (start + length * points[i] - nodes[m]) / (nodes[j] - nodes[m]);
      return table;
    }

    /// Applies a matrix in each direction to values whose first direction runs fastest.
    template <typename MatrixOf>
    Array
    apply_in_each_direction(const unsigned int dim, const MatrixOf &matrix_of, Array values)
    {
      for (unsigned int d = 0; d < dim; ++d)
        {
          const Matrix      &matrix  = matrix_of(d);
          const Eigen::Index n_lines = values.size() / matrix.cols();
          Array              result(n_lines * matrix.rows());
          Eigen::Map<Matrix>(result.data(), n_lines, matrix.rows()).noalias() =
            Eigen::Map<const Matrix>(values.data(), matrix.cols(), n_lines).transpose() *
            matrix.transpose();
          values.swap(result);
        }
      return values;
    }

    /// The same for matrices that interpolate. A constant stays exact.
    template <typename MatrixOf>
    Array
    interpolate(const unsigned int             dim,
                const MatrixOf                &matrix_of,
                const Eigen::Ref<const Array> &values)
    {
      return values[0] + apply_in_each_direction(dim, matrix_of, values - values[0]);
    }

    Eigen::Map<const Array>
    values_on(const FineRule::Cell &cell, const Variable variable)
    {
      return {cell.arguments[variable].values + cell.first_point, cell.weights.size()};
    }
  } // namespace

  FineRule::FineRule(const FunctionSpace &space)
    : space(space)
    , unit_weights(Array::Ones(1))
  {
    for (unsigned int d = 0; d < space.dimension; ++d)
      {
        nodes.push_back(gauss_nodes(n_gauss_points(space.degree), space.simplex, d));
        to_ends[d] = lagrange_table(nodes[d], {0, 1});
        line_weights.emplace_back(Array::Ones(nodes[d].size()));
        const std::array<double, 2> whole{0, 1};
        line_weights[d] = stretch(d, whole.data(), 1, 0).integration.rowwise().sum();
        unit_weights =
          (unit_weights.matrix() * line_weights[d].matrix().transpose()).eval().reshaped();
      }
  }

  FineRule::Stretch
  FineRule::stretch(const unsigned int d,
                    const double      *ends,
                    const std::size_t  n_pieces,
                    const unsigned int degree) const
  {
    // On a short piece the other factors of the function are nearly linear.
    const unsigned int n        = nodes[d].size();
    const auto         n_points = [&](const std::size_t p) {
      return std::max<unsigned int>(degree + 1, std::ceil(n * std::sqrt(ends[p + 1] - ends[p])));
    };
    Eigen::Index size = 0;
    for (std::size_t p = 0; p < n_pieces; ++p)
      size += n_points(p);

    // The function is interpolated on each piece, and its products are then integrated exactly.
    // Collapsing leaves the factor (1 - s)^d.
    Stretch            result{Matrix(size, n), Matrix(n, size)};
    const unsigned int power = space.simplex ? d : 0;
    Eigen::Index       first = 0;
    for (std::size_t p = 0; p < n_pieces; first += n_points(p++))
      {
        const double    length = ends[p + 1] - ends[p];
        const LineRule &fine   = line_rule(n_points(p)),
                       &exact  = line_rule((n + power + n_points(p)) / 2);
        Array weights          = length * exact.weights;
        for (Eigen::Index q = 0; q < weights.size(); ++q)
          weights[q] *= std::pow(1 - ends[p] - length * exact.points[q], power);
        result.interpolation.middleRows(first, n_points(p)) =
          lagrange_table(nodes[d], fine.points, ends[p], length);
        result.integration.middleCols(first, n_points(p)) =
          line_weights[d].inverse().matrix().asDiagonal() *
          lagrange_table(nodes[d], exact.points, ends[p], length).transpose() *
          weights.matrix().asDiagonal() * lagrange_table(fine.points, exact.points);
      }
    return result;
  }

  const FineRule::Stretch &
  FineRule::shared_stretch(const unsigned int d,
                           const double      *ends,
                           const std::size_t  n_pieces,
                           const unsigned int degree) const
  {
    using Key = std::tuple<unsigned int, bool, unsigned int, std::vector<double>>;
    thread_local std::array<std::pair<Key, Stretch>, 3> latest;
    if (Key key{space.degree, space.simplex, degree, {ends, ends + n_pieces + 1}};
        key != latest[d].first)
      latest[d] = {std::move(key), stretch(d, ends, n_pieces, degree)};
    return latest[d].second;
  }

  std::vector<std::vector<double>>
  FineRule::cut(const Field &field, const Cell &cell, const unsigned int least_pieces) const
  {
    // The corners, and how far each direction e of the cell leads in x_d.
    const unsigned int    dim     = space.dimension;
    const Eigen::ArrayXXd corners = places(cell, to_ends);
    Eigen::ArrayXXd       reach   = Eigen::ArrayXXd::Zero(dim, dim);
    DataSet::Bounds       box;
    for (unsigned int d = 0; d < dim; ++d)
      {

        box.lower[d] = corners.col(d).minCoeff();
        box.upper[d] = corners.col(d).maxCoeff();
        for (unsigned int e = 0; e < dim; ++e)
          for (unsigned int v = 0; v < corners.rows(); ++v)
            reach(e, d) =
              std::max(reach(e, d),
                       (corners(v, d) - corners(v ^ (1U << e), d)) / (box.upper[d] - box.lower[d]));
      }

    // Along the axes the pieces are those of the data, and else they are of their size.
    const bool                       is_aligned = (reach > negligible_piece).count() == dim;
    std::vector<std::vector<double>> ends(dim);
    std::vector<double>              n_even(dim, least_pieces);
    for (const DataPointer &data : data_in(field))
      for (unsigned int d = 0; d < dim; ++d)
        {
          const std::vector<double> breaks = data->breaks(box, d);
          for (unsigned int e = 0; e < dim; ++e)
            if (!is_aligned)
              n_even[e] = std::max(
                n_even[e], std::ceil((breaks.size() + 1) * reach(e, d) * (1 - negligible_piece)));
            else if (reach(e, d) > negligible_piece)
              for (const double x : breaks)
                ends[e].push_back((x - corners(0, d)) / (corners(1U << e, d) - corners(0, d)));
        }
    for (unsigned int e = 0; e < dim; ++e)
      {
        for (unsigned int i = 0; i <= n_even[e]; ++i)
          ends[e].push_back(i / n_even[e]);
        std::sort(ends[e].begin(), ends[e].end());
        const auto is_same = [](const double a, const double b) {
          return b - a < negligible_piece;
        };
        ends[e].erase(std::unique(ends[e].begin(), ends[e].end(), is_same), ends[e].end());
        ends[e].front() = 0;
        ends[e].back()  = 1;
      }
    return ends;
  }

  std::optional<Array>
  FineRule::operator()(const Field       &field,
                       const Cell        &cell,
                       const unsigned int least_pieces,
                       const Scrutiny    &scrutiny) const
  {
    AssertDimension(cell.weights.size(), unit_weights.size());
    if (const std::vector<UnitBox> boxes = tame_boxes(field, cell, scrutiny); boxes.size() > 1)
      return integrate_boxes(field, cell, boxes, cut(field, cell, least_pieces), scrutiny);
    if (least_pieces == 1 && data_in(field).empty())
      return {};

    const unsigned int dim = space.dimension, last = dim - 1;
    const auto         ends = cut(field, cell, least_pieces);

    unsigned int degree = 0;
    for (const DataPointer &data : data_in(field))
      degree = std::max(degree, data->degree);
    if (degree < nodes[0].size() &&
        std::all_of(ends.begin(), ends.end(), [](const auto &of_e) { return of_e.size() == 2; }))
      return {};

    std::array<const Stretch *, 3> stretches{};
    double                         points_in_layer = 1;
    for (unsigned int d = 0; d < last; ++d)
      {
        stretches[d] = &shared_stretch(d, ends[d].data(), ends[d].size() - 1, degree);
        points_in_layer *= stretches[d]->interpolation.rows();
      }

    const std::size_t n_pieces = ends[last].size() - 1;
    const std::size_t at_once  = std::max(1., points_at_once / points_in_layer / (degree + 1));
    Array             sum      = Array::Zero(cell.weights.size());
    for (std::size_t first = 0; first < n_pieces; first += at_once)
      {
        stretches[last] =
          &shared_stretch(last, &ends[last][first], std::min(at_once, n_pieces - first), degree);
        sum += integrate(field, cell, stretches);
      }
    return sum;
  }

  Eigen::ArrayXXd
  FineRule::places(const Cell &cell, const std::array<Matrix, 3> &tables) const
  {
    const unsigned int dim = space.dimension;
    Eigen::ArrayXXd    x(std::lround(std::pow(tables[0].rows(), dim)), dim);
    for (unsigned int d = 0; d < dim; ++d)
      x.col(d) = interpolate(
        dim,
        [&](const unsigned int e) -> const Matrix & { return tables[e]; },
        values_on(cell, component(Variable::x, d)));
    return x;
  }

  std::vector<UnitBox>
  FineRule::tame_boxes(const Field &field, const Cell &cell, const Scrutiny &scrutiny) const
  {
    if (scrutiny.kinds == 0 || !depends_on_space(field))
      return {};
    const unsigned int    dim     = space.dimension;
    const Eigen::ArrayXXd corners = places(cell, to_ends);

    // A straight cell is multilinear, also in collapsed coordinates, so a box has its extremes at its corners.
    const BoundsOfBox of_straight_cell = [&](Box &bounds, const UnitBox &box) {
      for (unsigned int d = 0; d < dim; ++d)
        {
          std::array<double, 8> x{};
          std::copy_n(&corners(0, d), corners.rows(), x.begin());
          for (unsigned int e = 0; e < dim; ++e)
            for (unsigned int v = 0, bit = 1U << e; v < corners.rows(); ++v)
              if (const double start = x[v], length = x[v | bit] - start; (v & bit) == 0)
                std::tie(x[v], x[v | bit]) =
                  std::pair(start + box.ends[e][0] * length, start + box.ends[e][1] * length);
          const auto [least, greatest] = std::minmax_element(x.begin(), x.begin() + corners.rows());
          bounds[d]                    = {*least, *greatest};
        }
    };
    const BoundsOfBox of_curved_cell = [&](Box &bounds, const UnitBox &box) {
      std::array<Matrix, 3> tables;
      for (unsigned int e = 0; e < dim; ++e)
        tables[e] =
          lagrange_table(nodes[e], {0, 0.5, 1}, box.ends[e][0], box.ends[e][1] - box.ends[e][0]);
      const Eigen::ArrayXXd x = places(cell, tables);
      for (unsigned int d = 0; d < dim; ++d)
        bounds[d] = {x.col(d).minCoeff(), x.col(d).maxCoeff()};
    };

    // A curved mesh has mostly straight cells.
    const auto is_multilinear = [&] {
      for (unsigned int d = 0; d < dim; ++d)
        {
          const Array x        = values_on(cell, component(Variable::x, d)),
                      straight = apply_in_each_direction(
                        dim,
                        [&](const unsigned int e) {
                          return lagrange_table({0, 1}, nodes[e]);
                        },
                        corners.col(d));
          if ((x - straight).abs().maxCoeff() > round_off_at(x.abs().maxCoeff()))
            return false;
        }
      return true;
    };
    return cut_into_tame_boxes(field,
                               cell.arguments[Variable::t].uniform,
                               dim,
                               space.is_straight || is_multilinear() ? of_straight_cell :
                                                                       of_curved_cell,
                               scrutiny);
  }

  Array
  FineRule::integrate_boxes(const Field                            &field,
                            const Cell                             &cell,
                            const std::vector<UnitBox>             &boxes,
                            const std::vector<std::vector<double>> &ends,
                            const Scrutiny                         &scrutiny) const
  {
    const unsigned int dim = space.dimension;
    const unsigned int degree =
      (scrutiny.kinds & rough::steep) != 0 ?
        std::max<unsigned int>(nodes[0].size() - 1, least_degree_if_steep) :
        least_degree_on_boxes;
    std::array<std::map<std::array<double, 2>, Stretch>, 3> known;
    Array                                                   sum  = Array::Zero(cell.weights.size());
    double                                                  size = 0, size_at_poles = 0;
    for (const UnitBox &box : boxes)
      {
        std::array<const Stretch *, 3> stretches{};
        for (unsigned int d = 0; d < dim; ++d)
          {
            const auto [entry, is_new] = known[d].try_emplace(box.ends[d]);
            if (const auto [lower, upper] = box.ends[d]; lower == upper)
              {
                const Matrix at_line = lagrange_table(nodes[d], {lower});
                entry->second        = {
                         at_line,
                         (box.width_of_line * std::pow(1 - lower, space.simplex ? d : 0) / line_weights[d])
                           .matrix()
                           .cwiseProduct(at_line.transpose())};
              }
            else if (is_new)
              {
                std::vector<double> own{lower};
                own.insert(own.end(),
                           std::upper_bound(ends[d].begin(), ends[d].end(), lower),
                           std::lower_bound(ends[d].begin(), ends[d].end(), upper));
                own.push_back(upper);
                entry->second = stretch(
                  d, own.data(), own.size() - 1, own.size() > 2 ? least_degree_on_boxes : degree);
              }
            stretches[d] = &entry->second;
          }
        // A point may fall on the pole itself.
        if (const Array part = integrate(field, cell, stretches); !box.has_pole || part.allFinite())
          {
            sum += part;
            size += std::abs((part * cell.weights).sum());
            size_at_poles += box.has_pole ? std::abs((part * cell.weights).sum()) : 0;
          }
      }
    if (size_at_poles > std::max(scrutiny.tolerance, least_share_of_pole) * size)
      throw RunError(field.origin() + ": this has a pole near " +
                     describe_point(cell.arguments, cell.first_point + (sum.size() - 1) / 2, dim) +
                     " whose integral is infinite, or beyond the precision of numbers");
    return sum;
  }

  double
  FineRule::greatest(const Eigen::Ref<const Array> &values) const
  {
    const unsigned int    dim      = space.dimension;
    const std::size_t     n        = nodes[0].size();
    Eigen::Index          best     = 0;
    double                greatest = values.maxCoeff(&best);
    std::array<double, 3> centre{};
    for (unsigned int d = 0; d < dim; ++d, best /= Eigen::Index(n))
      centre[d] = nodes[d][best % n];

    // Each grid spans the neighbours of the best point of the one before.
    constexpr Eigen::Index n_across = 7;
    double                 reach    = 2. / double(n);
    for (unsigned int zoom = 0; zoom < n_zooms; ++zoom, reach *= 2. / (n_across - 1))
      {
        std::array<std::vector<double>, 3> axes;
        std::array<Matrix, 3>              tables;
        for (unsigned int d = 0; d < dim; ++d)
          {
            for (Eigen::Index i = 0; i < n_across; ++i)
              axes[d].push_back(
                std::clamp(centre[d] + reach * (2. * double(i) / (n_across - 1) - 1), 0., 1.));
            tables[d] = lagrange_table(nodes[d], axes[d]);
          }
        greatest =
          std::max(greatest,
                   interpolate(
                     dim, [&](const unsigned int d) -> const Matrix & { return tables[d]; }, values)
                     .maxCoeff(&best));
        for (unsigned int d = 0; d < dim; ++d, best /= n_across)
          centre[d] = axes[d][best % n_across];
      }
    return greatest;
  }

  Array
  FineRule::integrate(const Field                          &field,
                      const Cell                           &cell,
                      const std::array<const Stretch *, 3> &stretches) const
  {
    const unsigned int dim = space.dimension;

    const auto to_fine_points = [&](const unsigned int d) -> const Matrix & {
      return stretches[d]->interpolation;
    };
    std::size_t n_points = 1;
    for (unsigned int d = 0; d < dim; ++d)
      n_points *= to_fine_points(d).rows();

    Samples samples(cell.arguments.at(cell.first_point));
    for (const Variable variable : variables_of(field))
      if (cell.arguments[variable].values != nullptr)
        samples.set(variable, interpolate(dim, to_fine_points, values_on(cell, variable)));
    Array       values    = sample(field, samples.arguments, n_points);
    const Array jacobians = cell.weights / unit_weights;
    if (!space.has_even_weights())
      values *= interpolate(dim, to_fine_points, jacobians);
    values = apply_in_each_direction(
      dim,
      [&](const unsigned int d) -> const Matrix & { return stretches[d]->integration; },
      std::move(values));
    if (!space.has_even_weights())
      values /= jacobians;
    return values;
  }
} // namespace lbrfd
