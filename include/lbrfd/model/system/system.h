#pragma once

#include <lbrfd/model/variables.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

/**
 * @file
 * What every model is lowered to. Each unknown has one equation, with the right-hand side
 * R = div F + S. A field obeys w_t = R, or 0 = R if it is algebraic. The other unknowns are
 * stages, such as a chemical potential: a stage is -R, and no stage needs itself.
 *
 * All that concerns the boundary is a list with one entry for each of its parts.
 */
namespace lbrfd
{
  /// A function of the place, the time and the unknowns, with those of its derivatives by the unknowns that are not zero.
  struct Law
  {
    FieldPointer                                   function;
    std::vector<std::pair<Variable, FieldPointer>> derivatives = {};
  };

  /// The factor may be null. It is a coefficient of the place, which takes its value from within the domain.
  struct BoundaryTerm
  {
    /// Whose condition it is.
    unsigned int field;
    Law          law;
    FieldPointer factor = nullptr;
  };

  /// A sum.
  using BoundaryData = std::vector<BoundaryTerm>;

  /// weight div(coefficient grad u), by interior penalties.
  struct DiffusionTerm
  {
    unsigned int of;
    Law          coefficient;

    /// A function of the place, or null.
    FieldPointer weight = nullptr;

    /// Where the term is open, its flux through the boundary is that of u. Elsewhere du/dn is given.
    std::vector<bool>         is_open = {};
    std::vector<BoundaryData> slopes  = {};
  };

  /// What a flux does to the jumps of an unknown u: n . (dF/d(grad u)) n, and the speed -n . dF/du.
  struct DampingTerm
  {
    unsigned int of;
    FieldPointer stiffness, speed;
  };

  /// div F, for any vector F. Nothing of it passes the boundary unless it is open there.
  struct FluxTerm
  {
    std::vector<Law>         components;
    std::vector<DampingTerm> dampings = {};
    std::vector<bool>        is_open  = {};
  };

  /// -rate times a stage.
  struct DecayTerm
  {
    unsigned int of;
    double       rate;
  };

  /**
   * What an equation does to a wave of an unknown with the wave number k, if the coefficients are frozen and
   * the stages in them are 0. It adds factor coefficient k^power u to -R.
   */
  struct Response
  {
    enum class Kind
    {
      leading, ///< stated as a diffusion, or as a multiple of a stage
      plain,
      either_sign,
      carrying ///< of either sign, but it moves the equation's own field without making it grow
    };

    Kind         kind;
    unsigned int of, power;
    double       factor;

    /// Several if the direction of the wave matters.
    std::vector<FieldPointer> coefficients;

    /// For the power 2: the coefficient and the boundary of a Laplacian that resembles the term.
    FieldPointer      within_laplacian = nullptr;
    std::vector<bool> is_open          = {};

    /// factor times the mean of the coefficients.
    FieldPointer
    mean() const;
  };

  struct System
  {
    struct Equation
    {
      /// The field that it belongs to.
      unsigned int field = 0;

      /// The highest derivatives come first.
      std::vector<DiffusionTerm> diffusions = {};
      std::vector<DecayTerm>     decays     = {};
      std::vector<FluxTerm>      fluxes     = {};

      /// S is the sum of both. The second does not depend on the unknowns.
      std::vector<Law> sources = {};
      SeparatedField   forcing = {};

      /// What the boundary adds to F . n, and the loads that it puts on dq/dn.
      std::vector<BoundaryData> inflows = {}, couples = {};

      /// Where the boundary holds the equation's unknown.
      std::vector<std::optional<BoundaryData>> values = {};

      /// Present if the equation has the penalty J on its field. It has a slope where the boundary holds that with the value.
      std::optional<std::vector<std::optional<BoundaryData>>> clamps = {};

      /// Whether it changes the integral of its unknown by the forcing and the inflows alone, and those are known beforehand.
      bool is_closed = false;

      std::vector<Response> responses = {};

      /// The highest derivative of its field that it comes to, and the coefficient of that.
      unsigned int order   = 0;
      FieldPointer leading = nullptr;

      bool
      is_empty() const;

      /// All but those of the boundary.
      std::vector<const Law *>
      laws() const;
    };

    /// A term of the rate at which a field's own equation damps a wave: coefficient k^(2 power).
    struct Rate
    {
      unsigned int power;
      FieldPointer coefficient;

      /// Whether it is one of those that make the equation what it is, as the stiffness does and a reaction does not.
      bool is_bare;
    };

    /// What is known of a field as a whole.
    struct Profile
    {
      bool is_algebraic = false;

      /// The equation that has the field's own terms. It is a stage if the field's rate appears in a source.
      unsigned int balance = 0;

      /// The stage -Laplace w.
      unsigned int laplacian = 0;

      /// The weights of the fields in a sum whose integral this one's equation conserves, if it does.
      std::map<unsigned int, double> conserved = {};

      /// Whether a constant that is added to the field changes its equation within the domain.
      bool feels_its_constant = true;

      /// The value and the slope that the boundary holds whatever the solution, or null.
      std::vector<FieldPointer> fixed_values = {}, fixed_slopes = {};

      /// At second order, where no value or slope is fixed: the flux of the fields through the boundary less the one that is given. Else null.
      std::vector<FieldPointer> misfits_of_flux = {};

      std::vector<Rate> rates = {};

      /// The responses that lead from the equation to the highest of those rates, and back to the field.
      std::vector<Response> principal = {};

      unsigned int
      n_laplacians() const;
    };

    /// The free energy, beside the squares of which some equations' terms in their own field are the derivative.
    struct Energy
    {
      FieldPointer                           density;
      std::vector<std::vector<FieldPointer>> walls;

      /// Those equations, one for each field.
      std::vector<unsigned int> derivatives;

      /// Pairs of stages, with half the integral of their product.
      std::vector<std::pair<unsigned int, unsigned int>> products;

      /// Whether the equations make it fall.
      bool falls = false;
    };

    /// Kirchhoff's form, of which the first equation has `factor` times. The unknowns from moment_variable(0) on are its moments.
    struct Bending
    {
      FieldPointer rigidity;
      double       poisson_ratio, factor;
    };

    /// Two algebraic fields whose equations stay as they are if the first gains one coordinate, and the second loses another. So do the displacements of a solid.
    struct Turn
    {
      std::array<unsigned int, 2> fields, directions;
    };

    /// A function as the user has stated it, with a noun for messages.
    struct Stated
    {
      std::string  noun;
      FieldPointer function;
    };

    /// The sign that a function must have at the start: 1, or 0 for either but the same everywhere.
    struct SignRule
    {
      FieldPointer function;
      double       sign;
      bool         may_vanish;
      std::string  consequence;
    };

    /// A matrix whose eigenvalues must have no negative real part.
    struct MatrixRule
    {
      /// For each row its field, and what it is divided by or null.
      std::vector<std::pair<unsigned int, FieldPointer>>          rows;
      std::map<std::pair<std::size_t, std::size_t>, FieldPointer> entries;
      bool                                                        may_vanish;

      /// With the places %1% for the field and %2% for the point.
      std::string message;

      /// Whether its rows are the slopes of fields.
      bool is_of_slopes = false;
    };

    /// Those of the fields come first.
    std::vector<Equation> equations;
    std::vector<Profile>  fields;
    unsigned int          n_parts = 0;

    Energy                 energy;
    std::optional<Bending> bending;
    std::vector<Turn>      turns;

    /// Whether the derivative of R by the fields is the same for all their values.
    bool is_affine = false;

    /// Whether it is u_t = div(m grad(kappa v + f(u))) + g(u, grad u) with v = -Laplace u, whose boundary data read u at most.
    bool is_biharmonic = false;

    /// Whether it is that or a plate, and reads u_t + A u = f with a constant symmetric A.
    bool is_symmetric_linear = false;

    /// What is sampled within a Laplacian, and so wants faces at its jumps.
    std::vector<FieldPointer> coefficients;

    /// The terms in the cells, and those among them that must not turn negative, by field.
    std::vector<Stated>            terms;
    std::map<unsigned int, Stated> conductances;

    std::vector<SignRule>   sign_rules;
    std::vector<MatrixRule> matrix_rules;

    bool
    is_stage(Variable variable) const;

    bool
    reads_stages(const Field &function) const;

    /// Whether a term is that of a mobility which reads only the fields' values, and has no part in the boundary's terms.
    bool
    may_lag(const DiffusionTerm &term) const;

    /// A function with 0 in the place of the stages.
    FieldPointer
    at_rest(const FieldPointer &function) const;

    /// The boundary's data that an equation uses, by part.
    std::vector<std::pair<unsigned int, const BoundaryTerm *>>
    boundary_terms(const Equation &equation) const;

    bool
    has_algebraic_field() const;

    /// Whether slopes are taken less the lifting of the jumps. If not, the Jacobian couples no more cells than it does without them.
    bool
    lifts_slopes() const
    {
      return !is_biharmonic && !bending;
    }
  };
} // namespace lbrfd
