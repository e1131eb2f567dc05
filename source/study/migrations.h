#pragma once

#include "run/checkpoint.h"
#include "study/study_plan.h"

// What a study that an earlier release has stored needs in order to go on.
namespace dpgstar {

/// What the fingerprint of release 0.1 had for this mesh. Empty if that release read other cells or
/// other ids from the file, or none.
std::string first_released_checksum(const Parameters &parameters, const Problem &problem);

/// Brings a checkpoint of any format to what this release would have stored for the run.
void upgrade(Checkpoint &checkpoint, const PlannedRun &run);

/// Whether a run has found a shape behind its mesh that its checkpoint in this directory did not
/// have.
bool is_stored_as_meshed(const StudyPlan &plan, const std::filesystem::path &directory);

/// Gives each run that has picked its method the one of its checkpoint in this directory.
void take_stored_methods(StudyPlan &plan, const std::filesystem::path &directory);

} // namespace dpgstar
