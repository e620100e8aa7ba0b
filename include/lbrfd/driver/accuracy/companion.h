#pragma once

#include <lbrfd/driver/evolution.h>
#include <lbrfd/driver/resume.h>

namespace lbrfd
{
  /// Whether a source or a coefficient may jump in space. The solution's polynomials then decay slowly, whatever they seem to do.
  bool
  has_jumping_data(const System &system);

  /**
   * The second solution of a case. It has the cells of the first, and differs in what lbrfd has chosen:
   * by two in the degree, and by a factor in the tolerance of its steps.
   */
  class Companion
  {
  public:
    /// It is at the initial value. Throws RunError.
    explicit Companion(const Setup &first);

    /// Starts an integrator, from the initial value or from what store() has given.
    void
    start(const Stored &stored);

    /// Its vectors are cut up to fit the space of the first solution.
    Stored
    store() const;

    /// Takes the cells that the first solution has now.
    void
    follow_mesh(const Setup &first);

    /// Advances to a time within the latest step of the first solution, and not before an earlier call's.
    /// `after_step` may end the integrator earlier.
    void
    advance_to(double                                   time,
               const Integrator                        &first,
               const std::function<void(double since)> &after_step);

    /// At a time that it has reached.
    BlockVector
    value_at(double time) const;

    struct Difference
    {
      /// The root mean square, and that of its part about the mean.
      double size, variation;

      /// On each of this rank's cells, the square of the part that the lower degree cannot show.
      Array local_squares;

      /// That of the two degrees beyond the higher, if the polynomials go on to decay as they have, and if the highest two are small only by chance.
      Array beyond, beyond_at_worst;
    };

    Difference
    difference(const Vector &of_first, const Vector &own) const;

    /// The projection of a value of the first solution.
    BlockVector
    nearest_to(const BlockVector &of_first) const;

    /// The error of the first solution is at most about this multiple of a difference, if its
    /// polynomials decay by this factor over two degrees.
    double
    error_over_difference(double decay) const;

    std::optional<Evolution> evolution;
    BlockVector              initial_value;

  private:
    void
    match_cells(const Setup &first);

    /// The steps must differ by enough to bear this out.
    const double least_error_over_difference;

    std::shared_ptr<const Discretization> first_discretization;

    /// For each of the first solution's cells, its own number for it.
    std::vector<unsigned int> own_cells;

    /// Turns the unknowns of a cell from the lower degree into the higher.
    Matrix embedding;

    /// In the basis of the higher degree, these select the two degrees that the other lacks, and the two pairs below.
    std::array<Eigen::VectorXd, 3> pairs_of_degrees;
  };
} // namespace lbrfd
