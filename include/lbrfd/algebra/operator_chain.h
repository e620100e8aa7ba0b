#pragma once

#include <lbrfd/algebra/mixed_operator.h>

namespace lbrfd
{
  /**
   * A linear map A of several fields, kept as the sparse products that it is made of.
   *
   * Its nodes are the fields, and then the stages, such as a chemical potential. Each node has a
   * row, which is a sum of links to other nodes. A stage s is given by M s = its row, and a field's
   * row is its block of the result. The first link of a row is that with the highest derivatives.
   */
  class OperatorChain
  {
  public:
    /// factor times `local` times `sparse` times a node. Either matrix may be null.
    struct Link
    {
      unsigned int                           node;
      double                                 factor;
      std::shared_ptr<const CellBlockMatrix> sparse;
      std::shared_ptr<const BlockDiagonal>   local = nullptr;
    };

    struct Node
    {
      /// The field whose equation it belongs to.
      unsigned int field;

      /// Whether it is a component of a vector, which a preconditioner may do without.
      bool is_component = false;

      std::vector<Link> links = {};
    };

    OperatorChain(const CellLayout                    &layout,
                  std::shared_ptr<const BlockDiagonal> mass,
                  unsigned int                         n_fields);

    /// Returns its number. A stage may link to fields and to earlier stages.
    unsigned int
    add_stage(Node stage);

    /// dst = A src
    void
    vmult(BlockVector &dst, const BlockVector &src) const;

    CellLayout                           layout;
    std::shared_ptr<const BlockDiagonal> mass;
    unsigned int                         n_fields;
    std::vector<Node>                    nodes;

  private:
    BlockDiagonal inverse_mass;
  };
} // namespace lbrfd
