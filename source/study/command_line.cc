#include "study/command_line.h"

#include "base/files.h"
#include "coarse/mesh_summary.h"
#include "methods/catalogue.h"
#include "output/console.h"
#include "study/migrations.h"
#include "study/parameter_listing.h"

#include <dpgstar/base/environment.h>
#include <dpgstar/base/errors.h>

#include <boost/program_options.hpp>

#include <iostream>

namespace dpgstar {
namespace {

namespace options = boost::program_options;

options::options_description described_options() {
  options::options_description described(
      "Usage: [mpirun -n N] dpgstar [options] FILE.prm\n\nOptions", 100);
  auto add = described.add_options();
  add("output", options::value<std::string>()->value_name("DIR"),
      "where the results go; default output/<name of FILE>");
  add("set", options::value<std::vector<std::string>>()->value_name("\"Section/Entry=X\""),
      "overrides an entry; may be repeated");
  add("check", "reads and checks all input, describes the mesh, solves nothing");
  add("resume", "continues from the checkpoint in DIR");
  add("print-parameters", "every entry with its default and meaning, as a .prm");
  add("print-reference", "the same as a Markdown page");
  add("print-methods", "a table of what each method can do, in Markdown");
  add("timings", "prints the time by phase, and what the solvers did");
  add("quiet", "prints errors alone");
  add("progress-after", options::value<double>()->value_name("SECONDS"),
      "the silence before progress shows; default 1 on a terminal, else 5");
  add("help,h", "this text");
  add("version", "the version");
  return described;
}

options::variables_map parse(const std::vector<std::string> &arguments) {
  options::options_description all;
  all.add(described_options()).add_options()("file", options::value<std::string>());
  options::variables_map given;
  try {
    // An abbreviation that works today would be ambiguous after the next new option.
    const int style =
        options::command_line_style::default_style & ~options::command_line_style::allow_guessing;
    options::store(options::command_line_parser(arguments)
                       .options(all)
                       .style(style)
                       .positional(options::positional_options_description().add("file", 1))
                       .run(),
                   given);
  } catch (const options::error &error) {
    throw InputError(std::string(error.what()) + ". See 'dpgstar --help'.");
  }
  return given;
}

ProgressStyle progress_style(const options::variables_map &given, const std::ostream &out) {
  ProgressStyle style = &out == &std::cout ? ProgressStyle::of_standard_output() : ProgressStyle();
  if (given.count("progress-after") > 0)
    style.delay = given["progress-after"].as<double>();
  if (!(style.delay >= 0))
    throw InputError("--progress-after takes a number of seconds that is not negative.");
  return style;
}

/// Each different one once.
void print_meshes(const StudyPlan &plan, std::ostream &screen) {
  std::set<std::string> printed;
  for (const PlannedRun &run : plan.runs)
    if (printed.insert(run.fingerprint.at("the mesh")).second) {
      for (const std::string &note : run.setup.problem.mesh.notes)
        screen << "Note: " << note << '\n';
      screen << mesh_summary(run.setup.problem.mesh);
    }
}

} // namespace

ExitStatus run_command_line(const std::vector<std::string> &arguments, std::ostream &out,
                            std::ostream &errors, MPI_Comm comm) {
  PhaseTimes times = PhaseTimes::since_start_up();
  const options::variables_map given = parse(arguments);
  if (given.count("help") > 0)
    out << described_options()
        << "\nExit status: 0 done; 1 a run failed; 2 bad input; 3 a Tolerance was not reached.\n";
  else if (given.count("version") > 0)
    out << "dpgstar " << version() << '\n';
  else if (given.count("print-parameters") > 0)
    out << default_parameter_text();
  else if (given.count("print-reference") > 0)
    out << parameter_reference();
  else if (given.count("print-methods") > 0)
    out << method_table();
  for (const char *question :
       {"help", "version", "print-parameters", "print-reference", "print-methods"})
    if (given.count(question) > 0)
      return ExitStatus::done;
  if (given.count("file") == 0)
    throw InputError("name a parameter file. See 'dpgstar --help'.");

  std::ostream nowhere(nullptr);
  std::ostream &screen = given.count("quiet") > 0 ? nowhere : out;
  const ProgressStyle style = progress_style(given, out);
  std::optional<ProgressDisplay> progress;
  // Only the first rank has a screen.
  if (screen.rdbuf() != nullptr)
    progress.emplace(screen, errors, style);
  const std::filesystem::path file = given["file"].as<std::string>();
  const std::filesystem::path directory =
      given.count("output") > 0 ? std::filesystem::path(given["output"].as<std::string>())
                                : "output" / file.stem();
  const StudyReader read = [&](const std::vector<std::string> &further) {
    std::vector<std::string> overrides = given.count("set") > 0
                                             ? given["set"].as<std::vector<std::string>>()
                                             : std::vector<std::string>();
    overrides.insert(overrides.end(), further.begin(), further.end());
    return read_study(file, overrides, comm, /*lets_runs_pick=*/true);
  };
  const bool resumes = given.count("resume") > 0;
  std::vector<std::string> notes;
  const StudyPlan plan = times.measure("reading and checking the input", [&] {
    return resumes ? plan_to_resume(read, directory, comm, notes) : read({});
  });
  for (const std::string &warning : plan.warnings)
    errors << "Warning: " << warning << std::endl;
  if (given.count("check") > 0) {
    print_meshes(plan, screen);
    screen << file.string() << " is in order: " << plan.runs.size()
           << (plan.runs.size() == 1 ? " run.\n" : " runs.\n");
    if (given.count("timings") > 0)
      print_times(screen, times);
    return ExitStatus::done;
  }
  screen << "dpgstar " << version() << " on " << size_of(comm)
         << (size_of(comm) == 1 ? " rank: " : " ranks: ") << file.string() << '\n';
  for (const std::string &note : notes)
    screen << "Note: " << note << '\n';
  leave_whole_files_on_signals();
  return run_study(plan, directory, resumes, screen, errors, comm, progress ? &*progress : nullptr,
                   given.count("timings") > 0 ? &times : nullptr);
}

} // namespace dpgstar
