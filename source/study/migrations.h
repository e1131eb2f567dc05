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

using StudyReader = std::function<StudyPlan(const std::vector<std::string> &)>;

/// The plan with which the study in this directory goes on: with the meaning of 0, the shape and
/// the methods that it had. `read` takes further settings. `notes` gets a line for each.
/// Collective.
StudyPlan plan_to_resume(const StudyReader &read, const std::filesystem::path &directory,
                         MPI_Comm comm, std::vector<std::string> &notes);

} // namespace dpgstar
