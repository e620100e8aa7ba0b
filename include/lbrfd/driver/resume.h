#pragma once

#include <lbrfd/driver/checked_case.h>
#include <lbrfd/output/checkpoint.h>
#include <lbrfd/time/integrator_state.h>

namespace lbrfd
{
  void
  save_checkpoint(OutputDirectory              &directory,
                  const CaseOnMesh             &on_mesh,
                  const Integrator             &integrator,
                  const nlohmann::ordered_json &recorded,
                  const nlohmann::ordered_json &adaptation);

  /// The checkpoint to go on from, if any. Throws InputError if the input has changed.
  std::optional<Checkpoint>
  find_checkpoint(const std::filesystem::path &folder, const Case &input, const Ranks &ranks);

  /// The rules by which the mesh of the stored vectors was made.
  MeshRules
  mesh_rules_of(const Checkpoint &checkpoint);

  /// The case on the mesh of the stored vectors, which is the first one unless either has adapted.
  std::shared_ptr<const CaseOnMesh>
  restore_mesh(const Checkpoint &checkpoint, const std::shared_ptr<const CaseOnMesh> &first);

  IntegratorState
  restore_integrator(const Checkpoint &checkpoint, const CaseOnMesh &on_mesh);
} // namespace lbrfd
