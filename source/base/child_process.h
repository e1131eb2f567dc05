#pragma once

#include <functional>
#include <optional>
#include <string>

namespace dpgstar {

/// What `work` returns in a silent child process. Nothing if it throws, crashes, or passes the
/// time or the further memory that it is given. This is for libraries that trust their input.
std::optional<std::string> in_child_process(const std::function<std::string()> &work,
                                            double seconds, double bytes);

} // namespace dpgstar
