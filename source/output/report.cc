#include "output/report.h"

#include "base/files.h"
#include "base/text.h"
#include "goals/goal_columns.h"
#include "output/comparison.h"
#include "output/goal_plot.h"
#include "output/plot.h"
#include "output/statement.h"

#include <dpgstar/base/environment.h>

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>

#include <cmath>
#include <set>

namespace dpgstar {
namespace {

using Stroke = Plot::Stroke;
using Quantity = std::function<std::optional<double>(const CycleRecord &)>;

/// Beyond this many bytes the report leaves out the pictures and the tables of further runs.
constexpr std::size_t size_limit = 3'000'000;

const char *const style =
    "body{font:15px/1.45 sans-serif;max-width:1100px;margin:2em "
    "auto;padding:0 1em;color:#222;overflow-wrap:anywhere}"
    "svg,img{max-width:100%;height:auto;display:block}figure{margin:1em "
    "0}pre{background:#f5f5f5;padding:1em;overflow:auto}"
    ".table{overflow-x:auto;margin-bottom:1em}.table td{white-space:pre}"
    ".summary td:first-child,.summary td:last-child"
    "{white-space:normal;text-align:left;overflow-wrap:anywhere}"
    "table{border-collapse:collapse;font-size:13px;"
    "font-variant-numeric:tabular-nums;overflow-wrap:normal}"
    "td,th{padding:2px 8px;text-align:right;border-bottom:1px solid "
    "#ddd}td:first-child,th:first-child{text-align:left}"
    ".scale{display:inline-block;width:120px;height:10px;margin:0 6px}"
    ".head{display:flex;flex-wrap:wrap;gap:0 3em;align-items:start}"
    ".answer{font-size:min(26px,4.5vw);font-weight:bold;margin:0;white-space:nowrap}"
    ".problem td,.problem th{text-align:left;vertical-align:top;border:0;overflow-wrap:anywhere}"
    ".problem th{white-space:nowrap}";

std::string element(const std::string &tag, const std::string &text) {
  return "<" + tag + ">" + escaped(text) + "</" + tag + ">";
}

/// The first row is the header.
std::string table(const std::vector<std::vector<std::string>> &rows) {
  std::string html = "<div class='table'><table>";
  for (const std::vector<std::string> &row : rows) {
    html += "<tr>";
    for (const std::string &cell : row)
      html += element(&row == &rows.front() ? "th" : "td", cell);
    html += "</tr>\n";
  }
  return html + "</table></div>";
}

/// As several tables if it is wider than the page. Each has the first column.
std::string tables_within_page(const std::vector<std::vector<std::string>> &rows) {
  constexpr std::size_t page_letters = 100;
  constexpr std::size_t padding_letters = 2;
  std::string html;
  for (std::size_t next = 1; next < rows[0].size();) {
    std::vector<std::vector<std::string>> part;
    part.reserve(rows.size());
    for (const std::vector<std::string> &row : rows)
      part.push_back({row[0]});
    for (std::size_t width = 0; next < rows[0].size(); ++next) {
      std::size_t letters = 0;
      for (const std::vector<std::string> &row : rows)
        letters = std::max(letters, row[next].size());
      width += letters + padding_letters;
      if (width > page_letters && part[0].size() > 1)
        break;
      for (std::size_t r = 0; r < rows.size(); ++r)
        part[r].push_back(rows[r][next]);
    }
    html += table(part);
  }
  return html;
}

void add_curve(Plot &plot, const History &history, std::size_t run, const std::string &name,
               const Quantity &x, const Quantity &y, Stroke stroke, bool with_slope) {
  Plot::Curve curve{history.runs[run].label + name, run, stroke, {}};
  for (const CycleRecord &record : history.runs[run].cycles)
    if (const std::optional<double> value = y(record))
      curve.points.emplace_back(x(record).value_or(0), std::abs(*value));
  if (with_slope && std::isfinite(curve.slope()))
    curve.label += formatted(", slope %.2f", curve.slope());
  if (!curve.points.empty())
    plot.curves.push_back(curve);
}

/// By file name.
std::vector<std::pair<std::string, Plot>> plots_of(const History &history) {
  Plot by_dofs{"Error in the goal against dofs", "dofs", "|goal error|", {}};
  Plot by_time{"Error in the goal against time", "seconds", "|goal error|", {}};
  Plot estimators{"Estimators", "dofs", "eta, eta*", {}};
  Plot errors{"Errors of the fields", "dofs", "error", {}};
  Plot conditioning{"Condition numbers", "dofs", "condition number", {}};
  for (std::size_t run = 0; run < history.runs.size(); ++run) {
    for (const std::string matrix : {"normal", "whitened"})
      add_curve(
          conditioning, history, run, ": " + matrix, &CycleRecord::dofs,
          [&](const CycleRecord &record) { return record.extra("condition_" + matrix); },
          matrix == "normal" ? Stroke::solid : Stroke::dashed, true);
    for (const auto &[plot, x] :
         {std::pair(&by_dofs, &CycleRecord::dofs), std::pair(&by_time, &CycleRecord::seconds)}) {
      add_curve(*plot, history, run, "", x, &CycleRecord::goal_error, Stroke::solid, false);
      add_curve(*plot, history, run, ": estimate", x, &CycleRecord::goal_error_estimate,
                Stroke::dashed, false);
      add_curve(*plot, history, run, ": ±", x, &CycleRecord::goal_bound, Stroke::dotted, false);
    }
    add_curve(estimators, history, run, ": eta", &CycleRecord::dofs, &CycleRecord::eta,
              Stroke::solid, true);
    add_curve(estimators, history, run, ": eta*", &CycleRecord::dofs, &CycleRecord::eta_dual,
              Stroke::dashed, true);
    for (const std::string &field : history.fields)
      add_curve(
          errors, history, run, ": " + field, &CycleRecord::dofs,
          [&](const CycleRecord &record) { return record.error(field); },
          field == history.fields.front() ? Stroke::solid : Stroke::dashed, true);
  }
  return {{"goal.svg", goal_plot(history, plain_goal_name)},
          {"goal-error-dofs.svg", by_dofs},
          {"goal-error-seconds.svg", by_time},
          {"estimators.svg", estimators},
          {"errors.svg", errors},
          {"conditioning.svg", conditioning}};
}

Plot profile_plot(const std::string &curve, const std::string &column) {
  return {column + " along " + curve, "distance", column, {}, Plot::Axes::linear};
}

/// Each sampled component in the last cycle of every run that has it.
std::vector<Plot> profiles_by_run(const History &history, const std::vector<RunSamples> &samples) {
  std::map<std::pair<std::string, std::string>, Plot> plots;
  for (std::size_t run = 0; run < samples.size(); ++run)
    for (const auto &[curve, profiles] : samples[run])
      for (const auto &[column, cycles] : profiles)
        if (!cycles.empty())
          plots.try_emplace({curve, column}, profile_plot(curve, column))
              .first->second.curves.push_back(
                  {history.runs[run].label, run, Stroke::solid, cycles.rbegin()->second});
  std::vector<Plot> result;
  for (const auto &[name, plot] : plots)
    if (plot.curves.size() > 1)
      result.push_back(plot);
  return result;
}

/// Each sampled component in up to five cycles of a run, from the first to the last.
std::vector<Plot> profiles_by_cycle(const RunSamples &samples) {
  std::vector<Plot> plots;
  for (const auto &[curve, profiles] : samples)
    for (const auto &[column, cycles] : profiles) {
      Plot &plot = plots.emplace_back(profile_plot(curve, column));
      const std::size_t count = std::min<std::size_t>(cycles.size(), 5);
      for (std::size_t i = 0; i < count; ++i) {
        const auto &[cycle, points] =
            *std::next(cycles.begin(),
                       static_cast<long>(count > 1 ? i * (cycles.size() - 1) / (count - 1) : 0));
        plot.curves.push_back({"cycle " + std::to_string(cycle), i,
                               i + 1 < count ? Stroke::dashed : Stroke::solid, points});
      }
    }
  return plots;
}

void add_plots(std::string &html, const std::vector<Plot> &plots) {
  for (const Plot &plot : plots)
    if (const std::string svg = plot.svg(); !svg.empty() && html.size() + svg.size() < size_limit)
      html.append("<figure>").append(svg).append("</figure>");
}

std::string problem_table(const ProblemText &statement) {
  std::string rows;
  for (const auto &[topic, text] : statement)
    rows.append("<tr>").append(element("th", topic)).append(element("td", text)).append("</tr>\n");
  return rows.empty() ? "" : "<table class='problem'>" + rows + "</table>";
}

/// The answers at the end of a run's closing words, and the lines before them.
std::pair<std::vector<std::string>, std::string> result_of(const RunHistory &run) {
  std::string rest = run.conclusion;
  std::vector<std::string> answers;
  for (std::size_t end = rest.rfind('\n');
       end != std::string::npos && answers.size() < std::max<std::size_t>(run.goals.size(), 1);
       end = rest.rfind('\n')) {
    answers.insert(answers.begin(), rest.substr(end + 1));
    rest.resize(end);
  }
  if (answers.empty())
    return {{rest.empty() ? "Not finished." : rest}, ""};
  return {answers, rest};
}

CycleRecord last_cycle(const RunHistory &run) {
  return run.cycles.empty() ? CycleRecord() : run.cycles.back();
}

std::string answer(const RunHistory &run) {
  const auto [results, remarks] = result_of(run);
  std::string lines;
  for (const std::string &result : results)
    lines.append("<p class='answer'>").append(escaped(result)).append("</p>");
  return "<div>" + lines + element("p", remarks) +
         element("p", grouped(last_cycle(run).dofs) + " dofs in the last cycle, after " +
                          formatted("%.1f", last_cycle(run).seconds) + " seconds.") +
         "</div>";
}

std::string summary(const History &history) {
  if (history.runs.size() == 1 && !history.runs[0].goals.empty())
    return answer(history.runs[0]);
  std::vector<std::vector<std::string>> rows{{"run", "result", "dofs", "seconds", ""}};
  for (const RunHistory &run : history.runs) {
    const auto [results, remarks] = result_of(run);
    rows.push_back({run.label, join(results, "\n"), grouped(last_cycle(run).dofs),
                    formatted("%.1f", last_cycle(run).seconds), remarks});
  }
  return "<div class='summary'>" + table(rows) + "</div>";
}

std::string cycle_table(const History &history, const RunHistory &run) {
  if (run.cycles.empty())
    return "";
  std::vector<std::vector<std::string>> rows(1);
  // The ± may be missing in the last cycle, though an earlier one has it.
  for (const auto &[name, value] : history.row(run.cycles.back()))
    if (value || (name == "goal_bound" && run.cycles.back().goal_error_estimate))
      rows[0].push_back(name);
  std::set<std::string> goals{"goal", "dual_goal", "goal_from_fields"};
  std::set<std::string> ends;
  for (const std::string &goal : run.goals) {
    goals.insert(column_of(goal));
    ends.insert({column_of(goal, &GoalRecord::lower), column_of(goal, &GoalRecord::upper)});
  }
  for (const CycleRecord &record : run.cycles) {
    const std::map<std::string, double> values = record.by_name();
    std::vector<std::string> row;
    for (const std::string &name : rows[0]) {
      const double value = values.count(name) > 0 ? values.at(name) : NAN;
      const char *format = name == "seconds"            ? "%.2f"
                           : goals.count(name) > 0      ? "%.9e"
                           : ends.count(name) > 0       ? "%.15e"
                           : value == std::round(value) ? "%.10g"
                                                        : "%.2e";
      row.push_back(std::isnan(value) ? "" : formatted(format, value));
    }
    rows.push_back(row);
  }
  return tables_within_page(rows);
}

std::string figure(const Picture &picture, int cycle) {
  using namespace boost::archive::iterators;
  using Base64 = base64_from_binary<transform_width<std::string::const_iterator, 6, 8>>;
  const std::string data = std::string(Base64(picture.png.begin()), Base64(picture.png.end()))
                               .append((3 - picture.png.size() % 3) % 3, '=');
  std::string scale = formatted("%.3g", picture.lowest);
  if (picture.highest > picture.lowest)
    scale += "<span class='scale' style='background:linear-gradient(90deg," + colour_scale() +
             ")'></span>" + formatted("%.3g", picture.highest);
  return "<figure><img alt='" + escaped(picture.caption) + "' src='data:image/png;base64," + data +
         "'><figcaption>" + escaped(picture.caption) + ", cycle " + std::to_string(cycle) +
         (picture.highest >= picture.lowest ? ": " + scale : "") + "</figcaption></figure>\n";
}

} // namespace

void write_report(const std::filesystem::path &directory, const std::string &title,
                  const History &history, const std::vector<RunPictures> &pictures,
                  const std::vector<RunSamples> &samples, const std::string &parameter_text) {
  const Statements statements(history);
  std::string html = "<!DOCTYPE html><html lang='en'><head><meta charset='utf-8'><meta "
                     "name='viewport' content='width=device-width'>" +
                     element("title", title) + "<style>" + style + "</style></head><body>\n" +
                     element("h1", title) + "<div class='head'>" + summary(history) +
                     problem_table(statements.shared()) + "</div>" +
                     element("p", std::string("A study by dpgstar ") + version() + ".");
  for (const auto &[file, plot] : plots_of(history))
    if (const std::string svg = plot.svg(); !svg.empty()) {
      write_file(directory / file, svg);
      html += "<figure>" + svg + "</figure>";
    }
  add_plots(html, named_goal_plots(history));
  add_plots(html, profiles_by_run(history, samples));
  if (const auto rows = comparison_table(history); rows.size() > 1)
    html += element("h2", comparison_title) + table(rows);
  for (std::size_t run = 0; run < history.runs.size(); ++run) {
    if (html.size() > size_limit) {
      html += element("p", "The other runs are in history.csv.");
      break;
    }
    html += element("h2", "Run: " + history.runs[run].label) +
            problem_table(statements.own(history.runs[run]));
    for (const Picture &picture : pictures[run].pictures)
      html += figure(picture, pictures[run].cycle);
    html += cycle_table(history, history.runs[run]);
    add_plots(html, profiles_by_cycle(samples[run]));
  }
  write_file(directory / "report.html", html + element("h2", "Parameters") +
                                            element("pre", parameter_text) + "</body></html>\n");
}

} // namespace dpgstar
