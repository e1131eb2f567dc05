// Gmsh's formats 2, 4.0 and 4.1. Gmsh's own library is not used. It runs a file without a mesh
// header as a script, and a NAME.msh.opt beside a mesh as well, whereas a mesh must be only data.

#include "base/numbering.h"
#include "base/text.h"
#include "formats/cursor.h"
#include "formats/foreign_formats.h"

#include <set>

namespace dpgstar {
namespace {

class GmshReader {
public:
  GmshReader(const MeshFile &file, std::string_view bytes) : file(file), in(bytes) {}

  ElementMesh read() {
    in.with_place([&] {
      while (!in.at_end())
        section();
      if (mesh.elements.empty())
        throw DataError("the file has no elements. It is truncated, or was saved before meshing.");
      groups.move_into(mesh, names);
      describe_model();
    });
    check_partitions();
    return std::move(mesh);
  }

private:
  /// Gmsh's size_t.
  using Size = std::int64_t;
  struct Entity {
    std::vector<int> groups;
    int partition = 0;
    int number = 0;
    /// The entities of one dimension less around it.
    std::vector<int> bounds = {};
  };

  void section() {
    const std::map<std::string, void (GmshReader::*)()> sections{
        {"$MeshFormat", &GmshReader::format},
        {"$PhysicalNames", &GmshReader::physical_names},
        {"$Entities", &GmshReader::entities},
        {"$PartitionedEntities", &GmshReader::partitioned_entities},
        {"$Nodes", &GmshReader::nodes},
        {"$ParametricNodes", &GmshReader::nodes},
        {"$Elements", &GmshReader::elements}};
    const std::string name(in.word().substr(0, 100));
    if (name[0] != '$' || (version == 0 && name != "$MeshFormat" && name != "$Comments"))
      throw DataError("expected a section of a Gmsh mesh, such as $MeshFormat or $Nodes.");
    in.section = trim(decode_text(name));
    in.rest_of_line();
    const std::string end = "$End" + name.substr(1);
    if (sections.count(name) > 0)
      (this->*sections.at(name))();
    else
      in.skip_to(end);
    if (in.word() != end)
      in.at_end()
          ? Cursor::refuse_end()
          : throw DataError("expected " + end + ": there is more than the section's count says.");
    in.section.clear();
  }

  void format() {
    const auto number = in.text<double>();
    if (number != 4.1 && number != 4 && !(number >= 2 && number <= 2.2))
      throw DataError("this is Gmsh's format " + formatted("%g", number) +
                      ", which dpgstar does not read. Convert it with: " + by_gmsh(file));
    version = number < 4 ? 2 : number;
    const bool is_binary = in.text<int>() == 1;
    has_short_sizes = in.text<int>() == 4;
    in.rest_of_line();
    in.is_binary = is_binary;
    in.swaps_bytes = is_binary && in.read<int>() != 1;
  }

  Size size() { return has_short_sizes ? in.read<int>() : in.read<Size>(); }
  /// The number of a node or an element.
  Size label() { return version == 4.1 ? size() : in.read<int>(); }
  /// Checks a count before anything is done that many times.
  static Size counted(Size count, const char *what, double limit = max_mesh_nodes) {
    return within_limit(static_cast<double>(count), limit, what);
  }
  void skip_reals(int count) {
    for (; count > 0; --count)
      in.read<double>();
  }
  /// A negative number stands for a group with the opposite orientation.
  int group() { return static_cast<int>(std::abs(static_cast<Size>(in.read<int>())) % INT32_MAX); }

  void physical_names() {
    for (Size n = counted(in.text<Size>(), "names", max_mesh_sets); n > 0; --n) {
      const auto dim = in.text<int>();
      const auto number = in.text<int>();
      names[{dim, number}] = unquoted(trim(decode_text(std::string(in.rest_of_line()))));
    }
  }

  void partitioned_entities() {
    n_partitions = counted(size(), "partitions");
    for (Size n = counted(size(), "ghost entities"); n > 0; --n) {
      in.read<int>();
      in.read<int>();
    }
    entities();
  }

  void entities() {
    std::array<Size, 4> counts{};
    for (Size &count : counts)
      count = counted(size(), "entities");
    for (int dim = 0; dim < 4; ++dim)
      for (Size e = 0; e < counts[dim]; ++e) {
        const auto tag = in.read<int>();
        Entity &entity = entities_of[{dim, tag}] = {{}, 0, tag};
        int parent_dim = dim;
        if (in.section == "$PartitionedEntities") {
          parent_dim = in.read<int>();
          entity.number = in.read<int>();
          for (Size n = counted(size(), "partitions"); n > 0; --n)
            entity.partition = in.read<int>();
        }
        skip_reals(dim == 0 && version == 4.1 ? 3 : 6);
        // Where partitions meet, an entity carries the groups of the one that it cuts.
        for (Size n = counted(size(), "groups", max_mesh_sets); n > 0; --n)
          if (const int number = group(); parent_dim == dim)
            entity.groups.push_back(number);
        for (Size n = dim == 0 ? 0 : counted(size(), "entities"); n > 0; --n)
          entity.bounds.push_back(group());
      }
  }

  /// The count that opens a section: of the items in format 2, and of their blocks in format 4.
  Size section_count(const char *what, double limit) {
    if (version == 2) {
      const Size count = counted(in.text<Size>(), what, limit);
      in.rest_of_line();
      return count;
    }
    const Size n_blocks = counted(size(), "blocks");
    counted(size(), what, limit);
    for (int bound = 0; bound < 2 && version == 4.1; ++bound)
      size();
    return n_blocks;
  }

  /// The dimension and the number of a block's entity.
  std::pair<int, int> block_entity() {
    const auto first = in.read<int>();
    const auto second = in.read<int>();
    return version == 4.1 ? std::pair(first, second) : std::pair(second, first);
  }

  void add_node(Size number) {
    Position node;
    for (double &coordinate : node)
      coordinate = in.read<double>();
    mesh.add_node(node);
    if (!node_labels.add(number).second)
      throw DataError("node " + std::to_string(number) + " is defined twice.");
  }

  void nodes() {
    for (Size n = section_count("nodes", max_mesh_nodes); n > 0; --n)
      if (version > 2) {
        node_block();
      } else {
        add_node(label());
        if (in.section == "$ParametricNodes") {
          const auto dim = in.read<int>();
          in.read<int>();
          skip_reals(dim < 3 ? dim : 0);
        }
      }
  }

  void node_block() {
    const auto [dim, tag] = block_entity();
    const int n_parameters = in.read<int>() == 0 ? 0 : dim;
    const Size count = counted(size(), "nodes");
    std::vector<Size> numbers;
    for (Size i = 0; i < count && version == 4.1; ++i)
      numbers.push_back(label());
    for (Size i = 0; i < count; ++i) {
      add_node(version == 4.1 ? numbers[i] : label());
      skip_reals(n_parameters);
    }
    mesh.model.carrier_of.resize(mesh.nodes.size(), carriers.add({dim, tag}).first);
  }

  void add_element(int gmsh_type, const Entity &entity) {
    const ElementType *type = ElementType::of(gmsh_type);
    if (type == nullptr)
      throw DataError("elements of type " + std::to_string(gmsh_type) +
                      " cannot be used. Mesh without pyramids, and in an order up to 5.");
    listed.resize(type->n_nodes());
    for (int &node : listed) {
      const Size number = label();
      node = node_labels.find(number);
      if (node < 0)
        in.at_end() ? Cursor::refuse_end()
                    : throw DataError("an element has the node " + std::to_string(number) +
                                      ", which is not in $Nodes.");
    }
    const int element = mesh.add_element(*type, listed);
    if (type->dim == file.dim - 1)
      mesh.set_entity(element, entity.number);
    for (const int number : entity.groups)
      groups.add(mesh, element, number);
    if (entity.partition > 0)
      partitions[type->dim].insert(entity.partition);
  }

  /// The first tag is the physical group, or 0 for none. The second is the entity, and the fourth
  /// the partition.
  void add_tagged_element(int gmsh_type, int n_tags) {
    Entity entity;
    for (int tag = 0; tag < n_tags; ++tag)
      if (const int number = group(); tag == 0 && number != 0)
        entity.groups.push_back(number);
      else if (tag == 1)
        entity.number = number;
      else if (tag == 3)
        entity.partition = number;
    add_element(gmsh_type, entity);
  }

  void elements() {
    for (Size n = section_count("elements", max_mesh_elements); n > 0;) {
      if (version > 2) {
        const Entity &entity = entities_of[block_entity()];
        const auto type = in.read<int>();
        for (Size count = counted(size(), "elements", max_mesh_elements); count > 0; --count) {
          label();
          add_element(type, entity);
        }
        --n;
        continue;
      }
      const auto first = in.read<int>();
      const auto second = in.read<int>();
      const auto n_tags = in.read<int>();
      if (in.is_binary) { // A block: the type, the count and the number of tags.
        for (Size count = counted(second, "elements", max_mesh_elements); count > 0; --count, --n) {
          label();
          add_tagged_element(first, n_tags);
        }
      } else { // An element: its number, the type and the number of tags.
        add_tagged_element(second, n_tags);
        --n;
      }
    }
  }

  /// The faces outside the physical groups are not saved, but their nodes show where they lie.
  void describe_model() {
    ElementMesh::Model &model = mesh.model;
    model.carriers.resize(carriers.size());
    const auto add = [&](int dim, int tag, int holder_dim, int holder) {
      mesh.count_members(1);
      if (const int carrier = carriers.find({dim, tag}); carrier >= 0)
        model.carriers[carrier][holder_dim - 1].insert(holder);
    };
    for (const auto &[key, entity] : entities_of) {
      const auto [dim, tag] = key;
      if ((dim != 1 && dim != 2) || entity.bounds.empty() || n_partitions > 0)
        continue;
      model.is_from_mesher = model.is_from_mesher || dim == 1;
      add(dim, tag, dim, tag);
      for (const int bound : entity.bounds) {
        add(dim - 1, bound, dim, tag);
        if (const auto curve = entities_of.find({1, bound}); dim == 2 && curve != entities_of.end())
          for (const int point : curve->second.bounds)
            add(0, point, dim, tag);
      }
    }
  }

  /// One file of a split mesh would pass for a smaller domain. Format 2 does not say how many
  /// partitions there are, and a whole mesh may have an empty one.
  void check_partitions() {
    if (partitions[mesh.dim()].size() != 1 || n_partitions == 1)
      return;
    const std::string cause = "the file has only partition " +
                              std::to_string(*partitions[mesh.dim()].begin()) + " of a mesh";
    const std::string remedy = "all partitions in one file, with Mesh.PartitionSplitMeshFiles = 0.";
    if (n_partitions > 1)
      throw DataError(cause + " of " + std::to_string(n_partitions) + ". Save " + remedy);
    mesh.notes.push_back(cause + ". If there are others, save " + remedy);
  }

  const MeshFile &file;
  Cursor in;
  double version = 0;
  bool has_short_sizes = false;
  Size n_partitions = 0;
  ElementMesh mesh;
  Numbering<Size> node_labels;
  std::map<std::pair<int, int>, Entity> entities_of;
  std::map<std::pair<int, int>, std::string> names;
  NumberedSets groups;
  /// The entities that have nodes, by their dimension and their number.
  Numbering<std::array<int, 2>> carriers;
  /// By dimension, those that have elements.
  std::array<std::set<int>, 4> partitions;
  std::vector<int> listed;
};

ElementMesh read_gmsh(const MeshFile &file) {
  // Only text can have a byte-order mark, or be UTF-16.
  const bool is_plain = starts_with(file.bytes, "$M") && file.bytes.find('\n') != std::string::npos;
  return is_plain || file.head.find('\0') != std::string::npos
             ? GmshReader(file, file.bytes).read()
             : GmshReader(file, decode_text(file.bytes)).read();
}

const bool reads_gmsh =
    add_mesh_format({"a Gmsh mesh, which begins with $MeshFormat",
                     {".msh"},
                     [](const MeshFile &file) {
                       return starts_with_any(file.head, {"$MeshFormat", "$Comments"});
                     },
                     read_gmsh});

} // namespace
} // namespace dpgstar
