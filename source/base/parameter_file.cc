#include <dpgstar/base/errors.h>
#include <dpgstar/base/parameter_file.h>
#include <dpgstar/base/text.h>

#include <boost/algorithm/string/classification.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <boost/algorithm/string/split.hpp>

#include <sstream>

namespace dpgstar {
namespace {

std::string without_comment(const std::string &line) {
  std::string result;
  for (const char letter : line)
    if (letter != '#')
      result += letter;
    else if (!result.empty() && result.back() == '\\')
      result.back() = '#';
    else
      break;
  return trim(result);
}

/// The next statement with its continuation lines. Advances `line_number` to its last line.
bool read_statement(std::istream &input, std::string &statement, int &line_number) {
  statement.clear();
  for (std::string line; std::getline(input, line);) {
    ++line_number;
    statement += without_comment(line);
    if (statement.empty() || statement.back() != '\\')
      return true;
    statement.pop_back();
  }
  return !statement.empty();
}

void print_comment(std::ostream &output, const std::string &indent, const std::string &text) {
  std::istringstream words(text);
  std::string line;
  for (std::string word; words >> word; line += " " + word)
    if (indent.size() + line.size() + word.size() > 96) {
      output << indent << '#' << line << '\n';
      line.clear();
    }
  output << indent << '#' << line << '\n';
}

} // namespace

std::vector<Entry> parse_parameter_file(const std::string &text, const std::string &file) {
  const std::string byte_order_mark = "\xEF\xBB\xBF";
  std::istringstream input(text.substr(text.rfind(byte_order_mark, 0) == 0 ? 3 : 0));
  std::vector<Entry> entries;
  std::vector<Entry> open_sections;
  std::string statement;
  for (int last = 0, first = 1; read_statement(input, statement, last); first = last + 1) {
    const std::string location = file + ":" + std::to_string(first);
    const std::size_t gap = std::min(statement.find_first_of(" \t"), statement.size());
    const std::string keyword = folded(statement.substr(0, gap));
    const std::string rest = trim(statement.substr(gap));
    const std::string prefix = open_sections.empty() ? "" : open_sections.back().path + "/";
    const std::size_t equals = rest.find('=');
    if (keyword == "subsection" && !rest.empty() && rest.find('/') == std::string::npos)
      open_sections.push_back({prefix + rest, "", location});
    else if (keyword == "end" && rest.empty() && !open_sections.empty())
      open_sections.pop_back();
    else if (keyword == "end" && rest.empty())
      throw InputError(location + ": this 'end' closes no subsection.");
    else if (keyword == "set" && equals != std::string::npos)
      entries.push_back(
          {prefix + trim(rest.substr(0, equals)), trim(rest.substr(equals + 1)), location});
    else if (!statement.empty())
      throw InputError(location + ": cannot read '" + statement.substr(0, 80) +
                       "'. A line is 'set NAME = VALUE', 'subsection NAME' (without /) or 'end'.");
  }
  if (!open_sections.empty())
    open_sections.back().refuse("this subsection has no 'end'.");
  return entries;
}

Entry parse_override(const std::string &text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos || text.find('\n') != std::string::npos)
    throw InputError("--set: cannot read '" + text + "'. Write --set \"Section/Entry=value\".");
  return {trim(text.substr(0, equals)), trim(text.substr(equals + 1)), "--set"};
}

std::string print_parameter_file(const std::vector<Entry> &entries,
                                 const Declarations &declarations) {
  std::ostringstream output;
  std::vector<std::string> open;
  const auto indent = [&] { return std::string(2 * open.size(), ' '); };
  const auto enter = [&](const std::vector<std::string> &sections) {
    while (open.size() > sections.size() ||
           !std::equal(open.begin(), open.end(), sections.begin())) {
      open.pop_back();
      output << indent() << "end\n";
    }
    while (open.size() < sections.size()) {
      output << (open.empty() ? "\n" : "") << indent() << "subsection " << sections[open.size()]
             << '\n';
      open.push_back(sections[open.size()]);
    }
  };
  for (Entry entry : entries) {
    const Declaration &declaration = match_declaration(entry, declarations);
    std::vector<std::string> sections;
    const std::string path = boost::replace_all_copy(entry.path, "#", "\\#");
    boost::split(sections, path, boost::is_any_of("/"));
    const std::string name = sections.back();
    sections.pop_back();
    enter(sections);
    const std::string &accepted = declaration.pattern.description;
    print_comment(output, indent(),
                  declaration.meaning + (accepted.empty() ? "" : " (" + accepted + ")"));
    output << indent()
           << trim("set " + name + " = " + boost::replace_all_copy(entry.value, "#", "\\#"))
           << '\n';
  }
  enter({});
  return output.str();
}

} // namespace dpgstar
