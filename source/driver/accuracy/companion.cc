#include <lbrfd/driver/accuracy/companion.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/features.h>
#include <lbrfd/space/tensor_basis.h>

#include <Eigen/QR>

namespace lbrfd
{
  namespace
  {
    /// One degree less may have the same error by symmetry. Below the second number none is left to lose,
    /// so the companion is the finer of the two.
    constexpr unsigned int gap_in_degree = 2, least_degree = 2;

    /// If the finer solution has at most 3/8 of the coarser's error, as even at a re-entrant corner, its
    /// own error is the first multiple of their difference, and that of the coarser is the second.
    constexpr double finer_over_difference = 0.6, coarser_over_difference = 1.6;

    /// Without such a corner the multiple is the first number times the decay of the polynomials over two degrees.
    /// It is never taken below the second, and is the third if only the steps differ.
    constexpr double margin_on_decay = 1.5, least_multiple = 0.05, multiple_for_steps = 0.35;

    /// At a loose accuracy the companion follows no order, so the multiple is at least this times the root of the accuracy.
    constexpr double multiple_if_loose = 3.5;

    /// The companion's tolerances are wider by the first number over the least multiple, and by at least the second.
    /// That leaves the first as a margin, as the error of adaptive steps follows their tolerance only roughly.
    constexpr double margin_on_tolerance = 4, least_widening = 8, widest_tolerance = 0.5;

    /// A limit on the steps is longer by at least this, as the order may be below the scheme's.
    constexpr double longer_steps = 2;

    /// A change of the mesh leaves a kink in the history, which its lower degree makes larger by about this.
    constexpr double larger_kink = 100;

    /// The lower degrees may be small by chance too, so they foretell no slower decay than this.
    constexpr double decay_by_chance = 0.3;

    /// A time within this share of a step has been reached.
    constexpr double reached_share = 1e-9;

    unsigned int
    second_degree(const RunInput &input)
    {
      return !input.accuracy.of_space                     ? input.degree :
             input.degree >= least_degree + gap_in_degree ? input.degree - gap_in_degree :
                                                            input.degree + gap_in_degree;
    }

    RunInput
    second_case(RunInput input, const double least_error_over_difference)
    {
      const double widening =
        std::max(margin_on_tolerance / least_error_over_difference, least_widening);
      input.degree = second_degree(input);

      // Its mesh does not follow its own error, which therefore may be rough.
      input.time.largest_solve_error = 1;
      if (input.accuracy.of_space)
        input.data_tolerance = std::min(widening * input.data_tolerance, widest_tolerance);
      if (input.accuracy.of_time)
        {
          input.time.tolerance = std::min(widening * input.time.tolerance, widest_tolerance);
          input.time.maximum_step =
            std::max(longer_steps, std::pow(widening, 1. / input.time.scheme.order())) *
            input.time.longest_step();
        }
      return input;
    }

    double
    least_error_over_difference_of(const Setup &first)
    {
      const RunInput &input = first.input;
      if (!input.accuracy.of_space)
        return multiple_for_steps;
      if (second_degree(input) > input.degree)
        return coarser_over_difference;

      // A singular point spreads an error that the polynomials of no cell show.
      const bool is_plain =
        (first.space().lattice || input.dimension == 1 || input.mesh.shape == Shape::ball ||
         (input.mesh.shape == Shape::box && first.space().simplex)) &&
        !first.domain.is_adapted && input.adaptation.tolerance == 0 && !input.model.is_plate() &&
        input.model.point_loads.points.empty() && !has_jumping_data(*input.system);

      // This is the decay that leads from 1 to the accuracy, if it is the same for all degrees.
      const double decay = std::pow(input.accuracy.asked, gap_in_degree / (input.degree + 1.));
      return is_plain ? std::min(std::max({decay,
                                           least_multiple,
                                           multiple_if_loose * std::sqrt(input.accuracy.asked)}),
                                 finer_over_difference) :
                        finer_over_difference;
    }

    /// 1 for each basis function whose degree is above the first and at most the second, and else 0.
    Eigen::VectorXd
    select_degrees(const FunctionSpace &space, const int above, const int last)
    {
      const auto      degrees = degrees_of_basis(space);
      Eigen::VectorXd selection(degrees.size());
      for (std::size_t i = 0; i < degrees.size(); ++i)
        {
          const auto [x, y, z] = degrees[i];
          const auto degree = int(space.simplex || space.affine ? x + y + z : std::max({x, y, z}));
          selection[Eigen::Index(i)] = degree > above && degree <= last ? 1 : 0;
        }
      return selection;
    }

    void
    ignore_warning(const std::string &, const std::string &)
    {
    }
  } // namespace

  bool
  has_jumping_data(const System &system)
  {
    const auto jumps = [](const FieldPointer &function) {
      return depends_on_space(*function) && may_jump(*function);
    };
    return std::any_of(system.coefficients.begin(), system.coefficients.end(), jumps) ||
           std::any_of(system.terms.begin(), system.terms.end(), [&](const System::Stated &term) {
             return jumps(term.function);
           });
  }

  Companion::Companion(const Setup &first)
    : least_error_over_difference(least_error_over_difference_of(first))
  {
    try
      {
        const RunInput input = second_case(first.input, least_error_over_difference);
        const auto checked = std::make_shared<FirstSetup>(input, with_degree(input, first.domain));
        const InitialState problem(*checked, std::make_shared<Operators>(*checked));
        evolution.emplace(checked, problem);
        initial_value = problem.initial_value;
      }
    catch (const InputError &error)
      {
        throw RunError(error.what());
      }
    match_cells(first);

    const FunctionSpace &a = first.space(), &b = evolution->on_mesh->space();
    const FunctionSpace &lower = a.degree < b.degree ? a : b, &higher = a.degree < b.degree ? b : a;
    const std::vector<Coordinates> points =
      make_lattice(a.dimension, a.simplex, higher.degree).vertices;
    embedding =
      a.degree == b.degree ?
        Matrix(Matrix::Identity(a.layout.block_size, a.layout.block_size)) :
        Matrix(higher.basis_at(points).values.householderQr().solve(lower.basis_at(points).values));
    for (int pair = 0, above = int(lower.degree), last = int(higher.degree);
         pair < int(pairs_of_degrees.size());
         ++pair)
      {
        // A constant is arbitrary, and one degree alone vanishes by symmetry.
        pairs_of_degrees[pair] = select_degrees(higher, above, above < 0 ? above : last);
        last                   = std::exchange(above, above - int(gap_in_degree));
      }
  }

  double
  Companion::error_over_difference(const double decay) const
  {
    return std::max(least_error_over_difference,
                    std::min(margin_on_decay * decay, finer_over_difference));
  }

  void
  Companion::match_cells(const Setup &first)
  {
    first_discretization = first.domain.discretization;
    std::unordered_map<CellKey, unsigned int> numbers;
    for (const CellKey key : evolution->on_mesh->space().cell_keys())
      numbers.emplace(key, numbers.size());
    own_cells.clear();
    for (const CellKey key : first.space().cell_keys())
      own_cells.push_back(numbers.at(key));
  }

  void
  Companion::follow_mesh(const Setup &first)
  {
    if (first.domain.discretization == first_discretization)
      return;
    const Setup &own = *evolution->on_mesh;
    Domain       domain =
      own.input.degree == first.input.degree ?
              first.domain :
              with_space(own.domain,
                   refined_space(own.input, own.domain, refined_cells_of(first.space())));
    const IntegratorState &state = evolution->integrator->state();

    const double tolerance = first.input.adaptation.tolerance;
    evolution->change_mesh(
      std::move(domain),
      state,
      std::max(tolerance, std::min(larger_kink * tolerance, first.input.accuracy.asked)),
      ignore_warning);
    match_cells(first);
  }

  void
  Companion::advance_to(const double                       time,
                        const Integrator                  &first,
                        const std::function<void(double)> &after_step)
  {
    // Adaptive steps that the user has chosen must be the same, or their errors would count.
    Integrator     &integrator = evolution->integrator.value();
    const RunInput &input      = evolution->on_mesh->input;
    const auto      is_behind  = [&] {
      return !input.accuracy.of_time && input.time.tolerance > 0 &&
             integrator.step_number() < first.step_number();
    };
    while (!integrator.finished() &&
           (is_behind() || integrator.time() < time - reached_share * integrator.step_size()))
      {
        const double since = integrator.time();
        if (is_behind())
          integrator.advance_like(first);
        else
          integrator.advance();
        after_step(since);
      }
  }

  BlockVector
  Companion::value_at(const double time) const
  {
    const Integrator &integrator = evolution->integrator.value();
    return std::abs(time - integrator.time()) <= reached_share * integrator.step_size() ?
             integrator.solution() :
             integrator.solution_at(time);
  }

  Companion::Difference
  Companion::difference(const Vector &of_first, const Vector &own) const
  {
    const Discretization &own_discretization = *evolution->on_mesh->domain.discretization;
    const bool is_higher = own_discretization.space->degree > first_discretization->space->degree;
    const Discretization &higher  = is_higher ? own_discretization : *first_discretization;
    const Eigen::Index    n_cells = higher.layout.n_owned_cells();

    Vector whole = is_higher ? own : of_first, part = whole, weighted = whole;

    // The bases are orthonormal on the unit cell, and each holds those of the lower degrees.
    const auto squares_of = [&](const Eigen::VectorXd &degrees) -> Array {
      higher.layout.by_cell(part).leftCols(n_cells) =
        degrees.asDiagonal() * higher.layout.by_cell(whole).leftCols(n_cells);
      higher.mass->vmult(weighted, part);
      return higher.layout.by_cell(part)
               .cwiseProduct(higher.layout.by_cell(weighted))
               .leftCols(n_cells)
               .colwise()
               .sum()
               .transpose()
               .array()
               .max(0) /
             higher.volume;
    };
    const auto continued = [](const Array &earlier, const Array &later) -> Array {
      return later * (later / earlier.max(later).max(std::numeric_limits<double>::min()));
    };

    // The coefficients swing in sign, so the highest two may be small by chance.
    const Array top = squares_of(pairs_of_degrees[0]), next = squares_of(pairs_of_degrees[1]);
    Array       envelope = top;
    if (pairs_of_degrees[0].any() && pairs_of_degrees[2].any())
      envelope = top.max(continued(squares_of(pairs_of_degrees[2]), next)
                           .min(decay_by_chance * decay_by_chance * next));

    const auto first_cells = first_discretization->layout.by_cell(of_first).leftCols(n_cells);
    if (is_higher)
      higher.layout.by_cell(whole)(Eigen::all, own_cells) -= Matrix(embedding * first_cells);
    else
      higher.layout.by_cell(whole).leftCols(n_cells) -=
        embedding * Matrix(own_discretization.layout.by_cell(own)(Eigen::all, own_cells));

    const double size = higher.mass->norm(whole);
    whole.add(-higher.mean(whole), higher.one);
    return {size / std::sqrt(higher.volume),
            higher.mass->norm(whole) / std::sqrt(higher.volume),
            top,
            continued(next, top),
            continued(next, envelope)};
  }

  BlockVector
  Companion::nearest_to(const BlockVector &of_first) const
  {
    const CellLayout &own   = evolution->on_mesh->space().layout,
                     &first = first_discretization->layout;
    const Matrix to_own =
      own.block_size > first.block_size ? embedding : Matrix(embedding.transpose());
    BlockVector y = own.make_fields(of_first.n_blocks());
    for (unsigned int w = 0; w < y.n_blocks(); ++w)
      own.by_cell(y.block(w))(Eigen::all, own_cells) =
        Matrix(to_own * first.by_cell(of_first.block(w)).leftCols(own_cells.size()));
    return y;
  }

  Stored
  Companion::store() const
  {
    const auto [numbers, vectors] = parts_of(evolution->integrator->state());
    const CellLayout &own         = evolution->on_mesh->space().layout,
                     &first       = first_discretization->layout;
    Stored stored{numbers, {}};
    for (const Vector *vector : vectors)
      for (unsigned int row = 0; row < own.block_size; row += first.block_size)
        {
          const unsigned int n_rows = std::min(first.block_size, own.block_size - row);
          first.by_cell(stored.vectors.emplace_back(first.make_vector()))
            .topLeftCorner(n_rows, own_cells.size()) =
            own.by_cell(*vector)(Eigen::seqN(row, n_rows), own_cells);
        }
    return stored;
  }

  void
  Companion::start(const Stored &stored)
  {
    const CellLayout &own   = evolution->on_mesh->space().layout,
                     &first = first_discretization->layout;
    std::vector<Vector> vectors;
    for (auto piece = stored.vectors.begin(); piece != stored.vectors.end();)
      {
        Vector &vector = vectors.emplace_back(own.make_vector());
        for (unsigned int row = 0; row < own.block_size; row += first.block_size, ++piece)
          {
            const unsigned int n_rows = std::min(first.block_size, own.block_size - row);
            own.by_cell(vector)(Eigen::seqN(row, n_rows), own_cells) =
              first.by_cell(*piece).topLeftCorner(n_rows, own_cells.size());
          }
      }
    evolution->start(
      vectors.empty() ?
        IntegratorState::at_start(initial_value) :
        state_from({stored.numbers, std::move(vectors)}, own, initial_value.n_blocks()),
      ignore_warning);
    initial_value.reinit(0);
  }
} // namespace lbrfd
