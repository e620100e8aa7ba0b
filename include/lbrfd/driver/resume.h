#pragma once

#include <lbrfd/driver/setup.h>
#include <lbrfd/output/checkpoint.h>
#include <lbrfd/output/kept_results.h>
#include <lbrfd/time/integrator_state.h>

namespace lbrfd
{
  /// What a checkpoint holds of an integrator, or of anything else that has vectors.
  struct Stored
  {
    nlohmann::ordered_json numbers;
    std::vector<Vector>    vectors;
  };

  /// The numbers, and the vectors in their order.
  std::pair<nlohmann::ordered_json, std::vector<const Vector *>>
  parts_of(const IntegratorState &state);

  IntegratorState
  state_from(Stored stored, const CellLayout &layout, std::size_t n_fields);

  /// `more` has the other parts of the header.
  void
  save_checkpoint(OutputDirectory              &directory,
                  const Setup                  &on_mesh,
                  const Integrator             &integrator,
                  const nlohmann::ordered_json &more,
                  const Stored                 &check);

  /// The checkpoint to go on from, if any. Throws InputError if the input has changed.
  std::optional<Checkpoint>
  find_checkpoint(const std::filesystem::path &folder, const RunInput &input, const Ranks &ranks);

  /// The rules by which the mesh of the stored vectors was made.
  MeshRules
  mesh_rules_of(const Checkpoint &checkpoint);

  /// The case on the mesh of the stored vectors, which is the first one unless either has adapted.
  std::shared_ptr<const Setup>
  restore_mesh(const Checkpoint &checkpoint, const std::shared_ptr<const Setup> &first);

  /// The fields at the time at which the run in a folder has saved them last. Throws InputError.
  Snapshot
  saved_fields(const std::filesystem::path &folder, RunInput input);

  /// With what the check of the accuracy has stored.
  std::pair<IntegratorState, Stored>
  restore_integrator(const Checkpoint &checkpoint, const Setup &on_mesh);
} // namespace lbrfd
