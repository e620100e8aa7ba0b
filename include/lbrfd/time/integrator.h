#pragma once

#include <lbrfd/scheme/stability.h>
#include <lbrfd/time/ode_system.h>
#include <lbrfd/time/time_settings.h>

#include <memory>
#include <optional>

namespace lbrfd
{
  /// What a checkpoint stores, and what the equations know beyond their residual. These are
  /// internal, and so are the members that take or give them.
  struct IntegratorState;
  struct Safeguards;
  struct FieldStructure;

  /**
   * Integrates M y' = R(t, y) with an LBRFD or BDF formula, in equal or adaptive steps:
   * @code
   * Integrator integrator(system, settings, y0);
   * while (!integrator.finished())
   *   integrator.advance();
   * @endcode
   */
  class Integrator
  {
  public:
    /// Throws InputError for settings that cannot work, such as a scheme that is not zero-stable.
    Integrator(OdeSystem system, const TimeSettings &settings, const BlockVector &initial_value);

    /// Goes on from the state() of another integrator, to the same or a later end.
    Integrator(OdeSystem system, const TimeSettings &settings, IntegratorState &&state);

    /// The same, under the watch of the equations.
    Integrator(OdeSystem           system,
               const TimeSettings &settings,
               IntegratorState   &&state,
               Safeguards          safeguards,
               FieldStructure      fields);

    Integrator(Integrator &&) noexcept;

    Integrator &
    operator=(Integrator &&) noexcept;

    ~Integrator();

    /// Takes one step. Throws RunError, which names the step, if it cannot.
    void
    advance();

    /// Takes the step that an adaptive integrator of a like system has just taken, whatever its error.
    void
    advance_like(const Integrator &leader);

    /// Ends the integration early, at a time within the latest step. time() and solution() are then
    /// those of that moment.
    void
    end_at(double t);

    bool
    finished() const;

    unsigned long
    step_number() const;

    double
    time() const;

    /// The formula of the latest step.
    const Scheme &
    scheme() const;

    /// The length of the latest step.
    double
    step_size() const;

    const BlockVector &
    solution() const;

    /// The solution at a time within the latest step, to the order of the scheme.
    BlockVector
    solution_at(double t) const;

    /// The angle alpha of A(alpha)-stability, in degrees.
    double
    stability_angle() const;

    /// The multiplier eta and Dahlquist's matrix G, where the scheme has them.
    const std::optional<GStability> &
    g_stability() const;

    /// sum_ij G_ij y_i^T M y_j over the latest n values, if there is a G and there are n values.
    std::optional<double>
    g_norm_squared() const;

    const IntegratorState &
    state() const;

  private:
    class Stepper;
    std::unique_ptr<Stepper>  stepper;
    std::optional<GStability> stability;
  };
} // namespace lbrfd
