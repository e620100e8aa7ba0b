#include <lbrfd/equations/checks/growth_bound.h>
#include <lbrfd/equations/checks/local_rates.h>

#include <Eigen/Eigenvalues>

namespace lbrfd
{
  namespace
  {
    /// The waves that are tried differ by this factor in s, and so miss the peak by
    /// less than the second.
    constexpr double wave_spacing = 2;
    constexpr double missed_peak  = 1.25;

    /// A value that is not finite counts as zero.
    Interval
    finite_range(Eigen::Ref<Array> values)
    {
      if (!std::isfinite(values.sum()))
        values = values.isFinite().select(values, 0);
      return {values.minCoeff(), values.maxCoeff()};
    }

    Interval
    times(const Interval &a, const Interval &b)
    {
      const auto [least, greatest] =
        std::minmax({a.lower * b.lower, a.lower * b.upper, a.upper * b.lower, a.upper * b.upper});
      return {least, greatest};
    }
  } // namespace

  GrowthBound::GrowthBound(const Equations &equations)
    : equations(equations)
    , system(equations.system)
  {
    std::vector<FieldPointer> members;
    for (const System::Equation &equation : system.equations)
      for (const Response &response : equation.responses)
        for (const FieldPointer &coefficient : response.coefficients)
          if (const double value = is_constant(*coefficient) ? coefficient->value() : 0;
              is_constant(*coefficient))
            constants[coefficient.get()] =
              std::isfinite(value) ? Interval{value, value} : Interval{0, 0};
          else if (std::count(members.begin(), members.end(), coefficient) == 0)
            members.push_back(coefficient);
    varying = FieldGroup(members);
  }

  double
  GrowthBound::operator()(const State &state) const
  {
    const double inside =
      system.is_biharmonic || system.bending ? at_points(state) : by_extremes(state);
    return std::max(0., inside) + equations.traits.rate_of_extra_terms + at_boundary(state);
  }

  double
  GrowthBound::at_points(const State &state) const
  {
    const Discretization            &discretization = equations.discretization;
    const System::Equation          &u              = system.equations[0];
    const std::vector<System::Rate> &all            = system.fields[0].rates;
    if (all.size() == 1 && u.sources.empty())
      return 0;

    const Matrix bounds = discretization.collect(state.t, 1, [&](Batch &batch, double *bound) {
      const Array leading =
        batch.evaluate(*u.leading, state.y).max(std::numeric_limits<double>::min());
      Array rates = Array::Zero(leading.size());
      // The best wave of c s + leading s^2 has s = -c / (2 leading).
      for (const auto &[power, coefficient, is_bare] : all)
        if (power == 0)
          rates -= batch.evaluate(*coefficient, state.y);
        else if (power == 1)
          rates +=
            (leading > std::numeric_limits<double>::min())
              .select(batch.evaluate(*coefficient, state.y).min(0).square() / (4 * leading), 0);

      // A speed b gives at most b k - leading k^4 < (b^4 / (8 leading))^(1/3) to the wave number k.
      for (const Response &response : u.responses)
        if (response.power == 1)
          {
            const Array b     = batch.evaluate(*response.coefficients[0], state.y).abs(),
                        cubes = b / (8 * leading);
            rates += b * std::min(std::cbrt(cubes.maxCoeff<Eigen::PropagateNumbers>()),
                                  std::sqrt(shortest_waves(batch, discretization).maxCoeff()));
          }
      // A derivative may lack a value where the field has one, and that is no error.
      *bound = finite_range(rates).upper;
    });
    return discretization.layout.ranks.max(bounds.maxCoeff());
  }

  double
  GrowthBound::by_extremes(const State &state) const
  {
    const Discretization &discretization = equations.discretization;

    // For each function minus its least value, and its greatest. Then the shortest wave.
    const Eigen::Index n = varying.members().size();
    const Matrix       extremes =
      discretization.collect(state.t, 2 * n + 1, [&](Batch &batch, double *extreme) {
        Eigen::ArrayXXd table = batch.evaluate(varying, state.y);
        for (Eigen::Index f = 0; f < n; ++f)
          {
            const Interval range = finite_range(table.col(f));
            extreme[2 * f]       = -range.lower;
            extreme[2 * f + 1]   = range.upper;
          }
        extreme[2 * n] = shortest_waves(batch, discretization).maxCoeff();
      });
    Array largest = extremes.rowwise().maxCoeff();
    if (discretization.layout.n_owned_cells() == 0)
      largest.setConstant(-HUGE_VAL);
    discretization.layout.ranks.max(largest.data(), largest.size());
    Ranges ranges = constants;
    for (Eigen::Index f = 0; f < n; ++f)
      ranges[varying.members()[f].get()] = {-largest[2 * f], largest[2 * f + 1]};

    double bound = rate_of_wave(0, ranges);
    for (double s = std::pow(discretization.width, -2); s < wave_spacing * largest[2 * n];
         s *= wave_spacing)
      bound = std::max(bound, rate_of_wave(s, ranges));

    // A negative stiffness may let only a narrow band of waves grow.
    for (const unsigned int stage : system.energy.derivatives)
      if (const System::Equation &mu = system.equations[stage]; mu.diffusions.size() == 2)
        {
          const auto least = [&](const Response &response) {
            return ranges.at(response.coefficients[0].get()).lower;
          };
          const double lambda = least(system.equations[mu.diffusions[0].of].responses[0]),
                       kappa  = least(mu.responses[1]);
          if (kappa < 0 && lambda > 0)
            bound = std::max(bound, rate_of_wave(-kappa / (2 * lambda), ranges));
        }
    return missed_peak * bound;
  }

  const std::vector<Interval> &
  GrowthBound::row_of(const unsigned int                             number,
                      const double                                   s,
                      const Ranges                                  &ranges,
                      std::map<unsigned int, std::vector<Interval>> &known) const
  {
    if (const auto found = known.find(number); found != known.end())
      return found->second;
    const System::Equation &equation = system.equations[number];
    std::vector<Interval>   row(system.fields.size(), {0, 0});
    const auto              add = [&](const std::size_t field, const Interval &term) {
      row[field] = {row[field].lower + term.lower, row[field].upper + term.upper};
    };

    for (const Response &response : equation.responses)
      {
        if (response.kind == Response::Kind::carrying &&
            system.equations[response.of].field == equation.field)
          continue;
        Interval range{HUGE_VAL, -HUGE_VAL};
        for (const FieldPointer &coefficient : response.coefficients)
          range = {std::min(range.lower, ranges.at(coefficient.get()).lower),
                   std::max(range.upper, ranges.at(coefficient.get()).upper)};
        const double scale = response.factor * std::pow(std::sqrt(s), response.power);
        range              = times(
          response.kind > Response::Kind::plain ? Interval{-range.size(), range.size()} : range,
          {scale, scale});

        if (response.of < row.size())
          add(response.of, range);
        else
          {
            // Where an overshoot of a field turns the factor of its own stage negative, that means 0.
            if (response.kind == Response::Kind::leading &&
                system.equations[response.of].field == equation.field && range.upper > 0)
              range.lower = std::max(range.lower, 0.);
            const std::vector<Interval> &of_stage = row_of(response.of, s, ranges, known);
            for (std::size_t field = 0; field < row.size(); ++field)
              add(field, times(range, of_stage[field]));
          }
      }
    return known[number] = row;
  }

  double
  GrowthBound::rate_of_wave(const double s, const Ranges &ranges) const
  {
    // A field's own entry is the most that it can grow by. Terms between fields count with their size.
    const std::vector<FieldTraits>               &traits = equations.traits.fields;
    const Eigen::Index                            n      = traits.size();
    std::map<unsigned int, std::vector<Interval>> known;
    Matrix                                        rates(n, n);
    for (Eigen::Index i = 0; i < n; ++i)
      {
        const std::vector<Interval> &row = row_of(i, s, ranges, known);
        for (Eigen::Index j = 0; j < n; ++j)
          rates(i, j) = i != j                     ? row[j].size() :
                        traits[i].longest_wave < 0 ? row[j].upper :
                                                     -row[j].lower;
      }

    // An algebraic field passes on at once what it gets.
    for (Eigen::Index e = 0; e < n; ++e)
      if (traits[e].is_algebraic)
        {
          const double resistance =
            std::max(std::abs(rates(e, e)), std::abs(traits[e].longest_wave));
          if (resistance > 0)
            rates += Matrix(rates.col(e) * rates.row(e) / resistance);
          rates.row(e).setZero();
          rates.col(e).setZero();
        }
    return rates.allFinite() ? rates.eigenvalues().real().maxCoeff() : 0;
  }

  double
  GrowthBound::at_boundary(const State &state) const
  {
    // A slope that grows as c w binds waves within the depth 1/q, with q = c. An inflow does so with leading q^(order - 1) = c.
    const Forms          &forms = equations.forms;
    const Operands        operands(equations.discretization, state);
    std::optional<double> rate;
    const auto            look = [&](const System::Equation &equation,
                          const unsigned int      part,
                          const BoundaryData     &data,
                          const bool              is_slope) {
      const System::Equation &whole = system.equations[equation.field];
      for (const BoundaryTerm &term : data)
        for (const auto &[variable, derivative] : term.law.derivatives)
          {
            const auto is_plain = [&](const FieldPointer &function) {
              return !system.reads_stages(*function) && !depends_on_slopes(*function);
            };
            if (system.is_stage(variable) || !is_plain(derivative) || !is_plain(whole.leading) ||
                !is_plain(equation.leading) || equation.order < 2)
              continue;
            rate = rate.value_or(0);
            for (const FaceValues &face : equations.discretization.boundary_faces)
              if (forms.setting.part(face) == part)
                {
                  const auto values = [&](const FieldPointer &f) {
                    return face.evaluate(
                      *f,
                      forms
                        .on_boundary(
                          face, solution_variables_of(*f), equation.field, state.t, &operands)
                        .arguments);
                  };
                  const Array pull = values(derivative) * (term.factor ?
                                                                        values(term.factor) :
                                                                        Array::Ones(face.weights.size())),
                              c = variable == value_of_field(equation.field) ? pull.max(0).eval() :
                                                                                          pull.abs().eval(),
                              q = is_slope ?
                                               c :
                                               (c / values(equation.leading)).pow(1. / (equation.order - 1));
                  rate = std::fmax(*rate, (values(whole.leading) * q.pow(whole.order)).maxCoeff());
                }
          }
    };

    for (unsigned int e = 0; e < system.equations.size(); ++e)
      if (const System::Equation &equation = system.equations[e];
          !system.fields[equation.field].is_algebraic &&
          e != system.fields[equation.field].laplacian)
        for (unsigned int part = 0; part < system.n_parts; ++part)
          {
            look(equation, part, equation.inflows[part], false);
            for (const DiffusionTerm &diffusion : equation.diffusions)
              look(equation, part, diffusion.slopes[part], true);
          }
    return rate ? equations.discretization.layout.ranks.max(*rate) : 0;
  }
} // namespace lbrfd
