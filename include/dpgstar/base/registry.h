#pragma once

#include <dpgstar/base/parameters.h>

#include <map>

namespace dpgstar {

/// The plugins of one kind, by name. `Signature` is that of the function which makes one.
/// A plugin's file registers it while the program starts:
///
///     const bool registered = MarkingRules::add({"name", "what it does", {}, make});
template <typename Signature>
class Registry {
public:
  struct Plugin {
    std::string name;
    std::string meaning;
    /// The entries that this plugin alone reads.
    Declarations declarations;
    std::function<Signature> make;
  };

  static bool add(Plugin plugin) {
    const std::string name = plugin.name;
    return plugins().emplace(name, std::move(plugin)).second;
  }

  static const Plugin &get(const std::string &name) { return plugins().at(name); }

  /// Accepts the name of any plugin.
  static Pattern names() {
    std::vector<std::string> all;
    for (const auto &[name, plugin] : plugins())
      all.push_back(name);
    return Pattern::choice(all);
  }

  /// Declares the entry that chooses among the plugins, and then their own entries.
  static void declare(Declarations &declarations, const std::string &path,
                      const std::string &default_name, std::string meaning) {
    for (const auto &[name, plugin] : plugins())
      meaning += " '" + name + "': " + plugin.meaning;
    declarations.push_back({path, default_name, names(), meaning});
    for (const auto &[name, plugin] : plugins())
      declarations.insert(declarations.end(), plugin.declarations.begin(),
                          plugin.declarations.end());
  }

private:
  static std::map<std::string, Plugin> &plugins() {
    static std::map<std::string, Plugin> all;
    return all;
  }
};

} // namespace dpgstar
