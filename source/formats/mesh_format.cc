#include "formats/mesh_format.h"

#include "base/text.h"
#include "formats/foreign_formats.h"

#include <dpgstar/base/errors.h>

#include <algorithm>

namespace dpgstar {
namespace {

std::vector<MeshFormat> &mesh_formats() {
  static std::vector<MeshFormat> formats;
  return formats;
}

} // namespace

MeshFile::MeshFile(std::filesystem::path path, std::string bytes, int dim)
    : path(std::move(path)), bytes(std::move(bytes)), dim(dim),
      ending(folded(this->path.extension())), head(trim(decode_text(this->bytes.substr(0, 8192)))) {
}

bool add_mesh_format(MeshFormat format) {
  mesh_formats().push_back(std::move(format));
  return true;
}

ElementMesh read_mesh(const MeshFile &file) {
  if (file.head.empty())
    throw DataError("the file is empty.");
  for (const MeshFormat &format : mesh_formats())
    if (format.recognizes(file))
      return format.read(file);
  if (const std::string advice = foreign_format(file); !advice.empty())
    throw DataError(advice);
  std::vector<std::string> endings;
  for (const MeshFormat &format : mesh_formats()) {
    if (std::count(format.endings.begin(), format.endings.end(), file.ending) > 0)
      throw DataError("line 1: this is not " + format.name + ", though its ending says so.");
    endings.push_back(format.endings.front());
  }
  std::sort(endings.begin(), endings.end());
  endings.erase(std::unique(endings.begin(), endings.end()), endings.end());
  throw DataError("neither its content nor its ending is that of a mesh. dpgstar reads " +
                  join(endings, ", ") + ". If it is a mesh, try: " + by_meshio(file));
}

} // namespace dpgstar
