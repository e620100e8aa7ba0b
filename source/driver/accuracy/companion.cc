#include <lbrfd/driver/accuracy/companion.h>
#include <lbrfd/exceptions.h>

#include <Eigen/QR>

namespace lbrfd
{
  namespace
  {
    /// One degree less may have the same error by symmetry. Below the second number none is left to lose,
    /// so the companion is the finer of the two.
    constexpr unsigned int gap_in_degree = 2, least_degree = 2;

    /// Both make its steps about this much less accurate, at any order from 3 on.
    constexpr double looser_tolerance = 8, longer_steps = 2;

    /// If the finer solution has at most 3/8 of the coarser's error, as even at a re-entrant corner, its
    /// own error is the first multiple of their difference, and that of the coarser is the second.
    constexpr double finer_over_difference = 0.6, coarser_over_difference = 1.6;

    /// A box has no such corner, and there the finer solution has at most a quarter of the coarser one's error.
    constexpr double finer_over_difference_on_box = 0.35;

    constexpr double widest_tolerance = 0.5;

    /// A time within this share of a step has been reached.
    constexpr double reached_share = 1e-9;

    Case
    second_case(Case input)
    {
      if (input.accuracy.of_space)
        {
          input.degree = input.degree >= least_degree + gap_in_degree ?
                           input.degree - gap_in_degree :
                           input.degree + gap_in_degree;
          input.data_tolerance =
            std::min(looser_tolerance * input.data_tolerance, widest_tolerance);
        }
      if (input.accuracy.of_time)
        {
          input.time.tolerance =
            std::min(looser_tolerance * input.time.tolerance, widest_tolerance);
          input.time.maximum_step = longer_steps * input.time.longest_step();
        }
      return input;
    }

    double
    error_factor(const CaseOnMesh &first)
    {
      const Case &input = first.input;
      if (second_case(input).degree > input.degree)
        return coarser_over_difference;
      const bool is_plain_box = (first.space().lattice || input.dimension == 1) &&
                                !first.domain.is_adapted && input.adaptation.tolerance == 0 &&
                                !input.model.is_plate() && input.model.point_loads.points.empty();
      return is_plain_box || !input.accuracy.of_space ? finer_over_difference_on_box :
                                                        finer_over_difference;
    }

    void
    ignore_warning(const std::string &, const std::string &)
    {
    }
  } // namespace

  Companion::Companion(const CaseOnMesh &first)
    : error_over_difference(error_factor(first))
  {
    try
      {
        const Case input   = second_case(first.input);
        const auto checked = std::make_shared<CheckedCase>(input, with_degree(input, first.domain));
        const Problem problem(*checked, std::make_shared<Operators>(*checked));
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
  }

  void
  Companion::match_cells(const CaseOnMesh &first)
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
  Companion::follow_mesh(const CaseOnMesh &first)
  {
    if (first.domain.discretization == first_discretization)
      return;
    const CaseOnMesh &own = *evolution->on_mesh;
    Domain            domain =
      own.input.degree == first.input.degree ?
                   first.domain :
                   with_space(own.domain,
                   refined_space(own.input, own.domain, refined_cells_of(first.space())));
    const IntegratorState &state = evolution->integrator->state();

    // Its lower degree leaves the larger kink.
    evolution->change_mesh(std::move(domain),
                           state,
                           std::max(first.input.adaptation.tolerance, first.input.accuracy.asked),
                           ignore_warning);
    match_cells(first);
  }

  void
  Companion::advance_to(const double                       time,
                        const Integrator                  &first,
                        const std::function<void(double)> &after_step)
  {
    // Adaptive steps that the user has chosen must be the same, or their errors would count.
    Integrator &integrator = evolution->integrator.value();
    const Case &input      = evolution->on_mesh->input;
    const auto  is_behind  = [&] {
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

    Vector     whole = is_higher ? own : of_first, local = whole, weighted = whole;
    const auto first_cells = first_discretization->layout.by_cell(of_first).leftCols(n_cells);
    if (is_higher)
      higher.layout.by_cell(whole)(Eigen::all, own_cells) -= Matrix(embedding * first_cells);
    else
      higher.layout.by_cell(whole).leftCols(n_cells) -=
        embedding * Matrix(own_discretization.layout.by_cell(own)(Eigen::all, own_cells));

    // The bases are orthonormal on the unit cell.
    higher.layout.by_cell(local).leftCols(n_cells) -=
      embedding * (embedding.transpose() * higher.layout.by_cell(local).leftCols(n_cells));
    higher.mass->vmult(weighted, local);
    const double size = higher.mass->norm(whole);
    whole.add(-higher.mean(whole), higher.one);
    return {size / std::sqrt(higher.volume),
            higher.mass->norm(whole) / std::sqrt(higher.volume),
            higher.layout.by_cell(local)
                .cwiseProduct(higher.layout.by_cell(weighted))
                .leftCols(n_cells)
                .colwise()
                .sum()
                .transpose()
                .array()
                .max(0) /
              higher.volume};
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
