#pragma once

#include <dpgstar/base/errors.h>
#include <dpgstar/base/parameters.h>

#include <algorithm>
#include <cctype>
#include <map>

namespace dpgstar {

/// The plugins of one kind, by name. `Signature` is that of the function which makes one.
/// A plugin's file registers it while the program starts:
///
///     const bool registered = MarkingRules::add({"name", "what it does", {}, make});
template <typename Signature>
class Registry {
public:
  using Maker = std::function<Signature>;

  struct Plugin {
    /// As a parameter file calls it.
    std::string name;
    /// A sentence for --print-parameters.
    std::string meaning;
    /// The entries that it reads. Plugins may share one, with the same default and pattern.
    Declarations declarations;
    Maker make;
  };

  /// A name that is taken is reported when the parameters are read, since nothing could catch an
  /// exception before main().
  static bool add(Plugin plugin) {
    const std::string name = plugin.name;
    plugins().emplace(name, std::move(plugin));
    return true;
  }

  static const Plugin &get(const std::string &name) {
    const auto found = plugins().find(name);
    if (found == plugins().end())
      throw InputError("there is no plugin '" + name + "'.");
    return found->second;
  }

  /// In alphabetical order.
  static std::vector<std::string> all_names() {
    std::vector<std::string> all;
    for (const auto &[name, plugin] : plugins())
      all.push_back(name);
    return all;
  }

  /// Accepts the name of any plugin.
  static Pattern names() { return Pattern::choice(all_names()); }

  /// Declares the entry that chooses among the plugins, and then their own entries.
  static void declare(Declarations &declarations, const std::string &path,
                      const std::string &default_name, std::string meaning) {
    for (const auto &[name, plugin] : plugins())
      meaning += "\n'" + name + "': " + plugin.meaning;
    declarations.push_back({path, default_name, names(), meaning});
    for (const auto &[name, plugin] : plugins())
      declarations.insert(declarations.end(), plugin.declarations.begin(),
                          plugin.declarations.end());
  }

private:
  static std::multimap<std::string, Plugin> &plugins() {
    static std::multimap<std::string, Plugin> all;
    return all;
  }
};

} // namespace dpgstar
