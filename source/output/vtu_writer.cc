#include "output/vtu_writer.h"

#include <boost/algorithm/string/replace.hpp>
#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <zlib.h>

#include <new>

namespace dpgstar {
namespace {

template <typename Number>
std::string base64_of(const std::vector<Number> &numbers) {
  using namespace boost::archive::iterators;
  using Letters = base64_from_binary<transform_width<const char *, 6, 8>>;
  const auto *bytes = reinterpret_cast<const char *>(numbers.data());
  std::string text(Letters(bytes), Letters(bytes + numbers.size() * sizeof(Number)));
  return text.append((4 - text.size() % 4) % 4, '=');
}

/// In blocks, after their count, their size, that of the last, and their compressed sizes.
template <typename Number>
std::string packed(const std::vector<Number> &numbers) {
  constexpr std::size_t block = 1 << 20;
  const std::size_t size = numbers.size() * sizeof(Number);
  std::vector<std::uint32_t> header{static_cast<std::uint32_t>((size + block - 1) / block), block,
                                    static_cast<std::uint32_t>(size % block)};
  std::vector<Bytef> data;
  for (std::size_t at = 0; at < size; at += block) {
    const std::size_t length = std::min(block, size - at);
    const std::size_t start = data.size();
    uLongf room = compressBound(length);
    data.resize(start + room);
    if (compress2(&data[start], &room, reinterpret_cast<const Bytef *>(numbers.data()) + at, length,
                  Z_BEST_SPEED) != Z_OK)
      throw std::bad_alloc();
    data.resize(start + room);
    header.push_back(static_cast<std::uint32_t>(room));
  }
  return base64_of(header) + base64_of(data);
}

std::string attributes_of(const VtuPiece::Array &array) {
  std::string name = array.name;
  for (const auto &[sign, entity] : {std::pair("&", "&amp;"), {"<", "&lt;"}, {"\"", "&quot;"}})
    boost::replace_all(name, sign, entity);
  return R"(type="Float64" Name=")" + name + '"' +
         (array.n_components > 1
              ? R"( NumberOfComponents=")" + std::to_string(array.n_components) + '"'
              : "");
}

template <typename Number>
std::string data_array(const std::string &attributes, const std::vector<Number> &numbers) {
  return "<DataArray " + attributes + " format=\"binary\">\n" + packed(numbers) +
         "\n</DataArray>\n";
}

std::string vtk_file(const std::string &type, const std::string &content) {
  const std::string order = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "BigEndian" : "LittleEndian";
  return "<?xml version=\"1.0\"?>\n<VTKFile type=\"" + type + R"(" version="0.1" byte_order=")" +
         order + "\" compressor=\"vtkZLibDataCompressor\">\n<" + type + ">\n" + content + "</" +
         type + ">\n</VTKFile>\n";
}

} // namespace

std::string VtuPiece::text() const {
  std::vector<std::int32_t> offsets(corners.size() >> dim);
  for (std::size_t cell = 0; cell < offsets.size(); ++cell)
    offsets[cell] = static_cast<std::int32_t>((cell + 1) << dim);
  std::string piece = "<Piece NumberOfPoints=\"" + std::to_string(points.values.size() / 3) +
                      "\" NumberOfCells=\"" + std::to_string(offsets.size()) + "\">\n<Points>\n" +
                      data_array(attributes_of(points), points.values) + "</Points>\n<Cells>\n" +
                      data_array(R"(type="Int32" Name="connectivity")", corners) +
                      data_array(R"(type="Int32" Name="offsets")", offsets) +
                      data_array(R"(type="UInt8" Name="types")",
                                 std::vector<std::uint8_t>(offsets.size(), dim == 2 ? 9 : 12)) +
                      "</Cells>\n<PointData>\n";
  for (const Array &array : point_data)
    piece += data_array(attributes_of(array), array.values);
  return vtk_file("UnstructuredGrid", piece + "</PointData>\n</Piece>\n");
}

std::string VtuPiece::record(const std::vector<std::string> &files) const {
  std::string content = "<PPointData>\n";
  for (const Array &array : point_data)
    content += "<PDataArray " + attributes_of(array) + "/>\n";
  content += "</PPointData>\n<PPoints>\n<PDataArray " + attributes_of(points) + "/>\n</PPoints>\n";
  for (const std::string &file : files)
    content += "<Piece Source=\"" + file + "\"/>\n";
  return vtk_file("PUnstructuredGrid", content);
}

std::string series_record(const std::vector<std::pair<int, std::string>> &steps) {
  std::string content;
  for (const auto &[step, file] : steps)
    content += "<DataSet timestep=\"" + std::to_string(step) + R"(" group="" part="0" file=")" +
               file + "\"/>\n";
  return vtk_file("Collection", content);
}

} // namespace dpgstar
