#include <lbrfd/data/table_fit.h>

#include <Eigen/SparseCholesky>

#include <set>

namespace lbrfd
{
  namespace
  {
    /// A spline has at most so many coefficients, and at most this multiple of the rows. A triangle of rows needs twice as many.
    constexpr double most_coefficients = 1e4, coefficients_per_row = 2.2;

    /// A piece misses its rows if the sum of their squared errors lies so many standard deviations above what is expected.
    constexpr double significant_misfit = 4;

    /// A bad piece spoils its neighbours, so a round cuts only those whose errors are above this share of the worst.
    constexpr double share_of_worst_piece = 0.25;

    /// A slight penalty on second differences decides the coefficients that no row reaches. Each sweep takes most of its effect from the others.
    constexpr double       weight_of_differences = 1e-11;
    constexpr unsigned int n_sweeps              = 3;

    using Sparse = Eigen::SparseMatrix<double>;

    /// The B-splines in one argument, whose knots are among its values in the table.
    class SplineAxis
    {
    public:
      explicit SplineAxis(std::vector<double> given_sites)
        : sites(std::move(given_sites))
        , degree(std::min<std::size_t>(sites.size() - 1, TableFunction::greatest_degree))
        , knots{0, sites.size() - 1}
      {
        update();
      }

      Eigen::Index
      size() const
      {
        return Eigen::Index(polynomials.size() + degree);
      }

      std::size_t
      piece_at(const double x) const
      {
        return std::upper_bound(ends.begin() + 1, ends.end() - 1, x) - ends.begin() - 1;
      }

      /// Those of the splines from the piece's number on.
      Eigen::VectorXd
      values(const std::size_t piece, const double x) const
      {
        Eigen::VectorXd sums = Eigen::VectorXd::Zero(degree + 1);
        for (unsigned int power = degree + 1; power-- > 0;)
          sums = sums * (x - ends[piece]) / (ends[piece + 1] - ends[piece]) +
                 polynomials[piece].col(power);
        return sums;
      }

      /// A new knot that would help a piece: within it, or else within one that its splines reach. The sites next to an end stay free, so that
      /// there are never more splines than sites.
      std::optional<std::size_t>
      knot_for(const std::size_t piece) const
      {
        const std::size_t margin = (degree + 1) / 2;
        for (std::size_t distance = 0;
             distance <= margin && sites.size() > TableFunction::greatest_degree + 1;
             ++distance)
          for (const std::size_t other : {piece - distance, piece + distance})
            if (other < polynomials.size())
              if (const std::size_t first = std::max(knots[other] + 1, margin),
                  last = std::min(knots[other + 1] - 1, sites.size() - 1 - margin);
                  first <= last)
                return std::clamp((knots[other] + knots[other + 1]) / 2, first, last);
        return {};
      }

      void
      add_knots(const std::set<std::size_t> &more)
      {
        knots.insert(knots.end(), more.begin(), more.end());
        std::sort(knots.begin(), knots.end());
        update();
      }

      const std::vector<double> sites;
      const unsigned int        degree;
      std::vector<double>       ends;

      /// For each piece, a row for each spline on it and a column for each power of its coordinate.
      std::vector<Eigen::MatrixXd> polynomials;

    private:
      void
      update()
      {
        ends.clear();
        for (const std::size_t knot : knots)
          ends.push_back(sites[knot]);
        ends.back() += degree == 0 ? 1 : 0;
        polynomials.clear();
        for (std::size_t piece = 0; piece + 1 < ends.size(); ++piece)
          polynomials.push_back(polynomials_on(piece));
      }

      /// The recursion of Cox and de Boor, on coefficients.
      Eigen::MatrixXd
      polynomials_on(const std::size_t piece) const
      {
        const auto knot = [&](const int offset) {
          return (ends[std::clamp(int(piece) + offset, 0, int(ends.size()) - 1)] - ends[piece]) /
                 (ends[piece + 1] - ends[piece]);
        };
        Eigen::MatrixXd splines = Eigen::MatrixXd::Zero(degree + 1, degree + 1);
        splines(0, 0)           = 1;
        for (int p = 1; p <= int(degree); ++p)
          for (int i = p; i-- > 0;)
            {
              const double       from = knot(i + 1 - p), to = knot(i + 1);
              Eigen::RowVectorXd rising = -from * splines.row(i);
              rising.tail(degree) += splines.row(i).head(degree);
              splines.row(i + 1) += rising / (to - from);
              splines.row(i) -= rising / (to - from);
            }
        return splines;
      }

      /// By their numbers among the sites.
      std::vector<std::size_t> knots;
    };

    class SplineFit
    {
    public:
      explicit SplineFit(const std::vector<TableRow> &rows)
        : rows(rows)
        , deviations(uncertainties_of(rows))
        , axes{SplineAxis(sites_of(rows, 0)), SplineAxis(sites_of(rows, 1))}
      {
        do
          solve();
        while (add_knots());
      }

      TableFunction
      function() const
      {
        TableFunction table;
        table.axes         = {{{axes[0].ends, axes[0].degree}, {axes[1].ends, axes[1].degree}}};
        const auto by_axes = coefficients.reshaped(axes[0].size(), axes[1].size());
        for (std::size_t j = 0; j < axes[1].polynomials.size(); ++j)
          for (std::size_t i = 0; i < axes[0].polynomials.size(); ++i)
            {
              const Eigen::MatrixXd piece =
                axes[0].polynomials[i].transpose() *
                Eigen::MatrixXd(by_axes.block(i, j, axes[0].degree + 1, axes[1].degree + 1)) *
                axes[1].polynomials[j];
              table.coefficients.insert(
                table.coefficients.end(), piece.data(), piece.data() + piece.size());
            }
        return table;
      }

      /// Halves all pieces. False if that takes no more from the errors than chance would.
      /// It shows a misfit that is too slight to stand out among the rows of one piece.
      bool
      gains_by_halving()
      {
        std::array<std::set<std::size_t>, 2> knots;
        for (const unsigned int a : {0, 1})
          for (std::size_t piece = 0; piece < axes[a].polynomials.size(); ++piece)
            if (const std::optional<std::size_t> knot = axes[a].knot_for(piece))
              knots[a].insert(*knot);
        const double n_before = double(coefficients.size()), squares = errors.squaredNorm();
        if (!take(knots))
          return false;
        solve();
        const double n = double(coefficients.size()) - n_before;
        return squares - errors.squaredNorm() > n + significant_misfit * std::sqrt(2 * n);
      }

    private:
      /// False if there are no knots, or too many.
      bool
      take(const std::array<std::set<std::size_t>, 2> &knots)
      {
        if ((knots[0].empty() && knots[1].empty()) ||
            double(axes[0].size() + knots[0].size()) * double(axes[1].size() + knots[1].size()) >
              std::min(most_coefficients, coefficients_per_row * double(rows.size())))
          return false;
        for (const unsigned int a : {0, 1})
          axes[a].add_knots(knots[a]);
        return true;
      }

      /// The splines at the rows, times their weights.
      Sparse
      design(const Eigen::VectorXd &weights) const
      {
        std::vector<Eigen::Triplet<double>> entries;
        for (std::size_t r = 0; r < rows.size(); ++r)
          {
            const auto [x, y]       = rows[r].arguments;
            const std::size_t     i = axes[0].piece_at(x), j = axes[1].piece_at(y);
            const Eigen::VectorXd first = axes[0].values(i, x), second = axes[1].values(j, y);
            for (Eigen::Index q = 0; q < second.size(); ++q)
              for (Eigen::Index p = 0; p < first.size(); ++p)
                entries.emplace_back(
                  r, (j + q) * axes[0].size() + i + p, weights[r] * first[p] * second[q]);
          }
        Sparse matrix(rows.size(), axes[0].size() * axes[1].size());
        matrix.setFromTriplets(entries.begin(), entries.end());
        return matrix;
      }

      Sparse
      second_differences() const
      {
        const Eigen::Index                  n = axes[0].size(), m = axes[1].size();
        std::vector<Eigen::Triplet<double>> entries;
        const auto                          add =
          [&](const Eigen::Index row, const Eigen::Index first, const Eigen::Index stride) {
            for (const int k : {0, 1, 2})
              entries.emplace_back(row, first + k * stride, k == 1 ? -2 : 1);
          };
        for (Eigen::Index c = 0; c < n * m; ++c)
          {
            if (c % n + 2 < n)
              add(2 * c, c, 1);
            if (c / n + 2 < m)
              add(2 * c + 1, c, n);
          }
        Sparse matrix(2 * n * m, n * m);
        matrix.setFromTriplets(entries.begin(), entries.end());
        return matrix;
      }

      void
      solve()
      {
        const Eigen::Map<const Eigen::ArrayXd> deviation(deviations.data(), deviations.size());
        const Eigen::VectorXd                  weights = deviation.maxCoeff() / deviation;
        const Sparse                           A = design(weights), D = second_differences();
        Sparse                                 identity(A.cols(), A.cols());
        identity.setIdentity();
        const Eigen::SimplicialLDLT<Sparse> normal(
          Sparse(A.transpose() * A) +
          weight_of_differences * (Sparse(D.transpose() * D) + weight_of_differences * identity));

        Eigen::VectorXd values(rows.size());
        for (std::size_t r = 0; r < rows.size(); ++r)
          values[r] = weights[r] * rows[r].value;
        coefficients = Eigen::VectorXd::Zero(A.cols());
        for (unsigned int sweep = 0; sweep < n_sweeps; ++sweep)
          coefficients +=
            normal.solve(Eigen::VectorXd(A.transpose() * (values - A * coefficients)));
        errors = (values - A * coefficients) / deviation.maxCoeff();
      }

      /// False if no piece needs one, or none can get one.
      bool
      add_knots()
      {
        struct Wish
        {
          unsigned int axis;
          std::size_t  knot;
          double       mean_square;
        };
        std::vector<Wish> wishes;
        double            worst = 0;
        for (const unsigned int a : {0, 1})
          {
            Eigen::Array2Xd sums = Eigen::Array2Xd::Zero(2, axes[a].polynomials.size());
            for (std::size_t r = 0; r < rows.size(); ++r)
              sums.col(axes[a].piece_at(rows[r].arguments[a])) +=
                Eigen::Array2d(1, errors[r] * errors[r]);
            for (Eigen::Index piece = 0; piece < sums.cols(); ++piece)
              if (const double n = sums(0, piece), squares = sums(1, piece);
                  squares > n + significant_misfit * std::sqrt(2 * n))
                if (const std::optional<std::size_t> knot = axes[a].knot_for(piece))
                  worst =
                    std::max(worst, wishes.emplace_back(Wish{a, *knot, squares / n}).mean_square);
          }

        std::array<std::set<std::size_t>, 2> knots;
        for (const auto &[axis, knot, mean_square] : wishes)
          if (mean_square >= share_of_worst_piece * worst)
            knots[axis].insert(knot);
        return take(knots);
      }

      const std::vector<TableRow> &rows;
      const std::vector<double>    deviations;
      std::array<SplineAxis, 2>    axes;

      /// The errors are in units of the deviations.
      Eigen::VectorXd coefficients, errors;
    };
  } // namespace

  TableFunction
  fit_table(const std::vector<TableRow> &rows, const unsigned int n_arguments)
  {
    SplineFit     fit(rows);
    TableFunction table = fit.function();
    while (fit.gains_by_halving())
      table = fit.function();
    table.n_arguments = n_arguments;
    table.outline     = outline_of(rows);
    return table;
  }
} // namespace lbrfd
