#include "formats/vtk/vtu_encoding.h"

#include <lz4.h>
#include <lzma.h>
#include <zlib.h>

namespace dpgstar {
namespace {

/// The bytes of an array. In base 64, some writers pad its header and its data separately.
class ArrayBytes {
public:
  ArrayBytes(std::string_view data, bool is_base64) : data(data), is_base64(is_base64) {}

  std::string take(double count) {
    if (!(count <= static_cast<double>(data.size() - at + 1)))
      Cursor::refuse_end();
    std::string bytes;
    const auto size = static_cast<std::size_t>(count);
    if (!is_base64) {
      bytes = data.substr(at, size);
      at += bytes.size();
    }
    while (bytes.size() < size) {
      if (at == data.size())
        Cursor::refuse_end();
      add_letter(data[at++], bytes);
    }
    return bytes;
  }

private:
  void add_letter(char letter, std::string &bytes) {
    static const std::array<int, 256> values = [] {
      std::array<int, 256> table{};
      table.fill(-1);
      int value = 0;
      for (const unsigned char digit :
           std::string("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"))
        table[digit] = value++;
      return table;
    }();
    if (const int value = values[static_cast<unsigned char>(letter)]; value >= 0) {
      bits = bits << 6 | value;
      n_bits += 6;
    } else if (letter == '=') {
      n_bits = 0;
    } else if (!trimmed({&letter, 1}).empty()) {
      throw DataError("the letter " + in_quotes({&letter, 1}) + " is not of base 64.");
    }
    if (n_bits >= 8) {
      n_bits -= 8;
      bytes += static_cast<char>(bits >> n_bits);
    }
  }

  std::string_view data;
  bool is_base64;
  std::size_t at = 0;
  unsigned bits = 0;
  int n_bits = 0;
};

/// Whether the block unpacks into exactly `size` bytes.
bool unpack(const std::string &compressor, const std::string &block, char *out, std::size_t size) {
  const auto *in_bytes = reinterpret_cast<const unsigned char *>(block.data());
  auto *out_bytes = reinterpret_cast<unsigned char *>(out);
  if (compressor == "vtkZLibDataCompressor") {
    uLongf made = size;
    return uncompress(out_bytes, &made, in_bytes, block.size()) == Z_OK && made == size;
  }
  if (compressor == "vtkLZ4DataCompressor")
    return LZ4_decompress_safe(block.data(), out, static_cast<int>(block.size()),
                               static_cast<int>(size)) == static_cast<int>(size);
  if (compressor != "vtkLZMADataCompressor")
    throw DataError("the compressor " + in_quotes(compressor) +
                    " is none of VTK's: ZLib, LZ4 and LZMA.");
  std::uint64_t memory = 70 << 20; // What the strongest preset needs.
  std::size_t used = 0;
  std::size_t made = 0;
  return lzma_stream_buffer_decode(&memory, 0, nullptr, in_bytes, &used, block.size(), out_bytes,
                                   &made, size) == LZMA_OK &&
         made == size;
}

} // namespace

std::vector<double> VtuEncoding::numbers(std::string_view data, bool is_base64,
                                         const VtkNumber &type, double most) const {
  const auto as_numbers = [&](const std::string &bytes, const VtkNumber &number) {
    Cursor in(bytes);
    in.is_binary = true;
    in.swaps_bytes = swaps_bytes;
    const std::size_t count = bytes.size() / number.size;
    return number.read(in, static_cast<double>(count));
  };
  ArrayBytes source(data, is_base64);
  const auto sizes = [&](double count) {
    std::vector<double> values = as_numbers(source.take(count * header_type.size), header_type);
    for (const double value : values)
      within_limit(value, max_mesh_bytes, "bytes");
    return values;
  };
  const auto check_size = [&](double n_bytes) {
    if (n_bytes > most * type.size)
      throw DataError("it has more numbers than its piece has room for.");
  };
  if (compressor.empty()) {
    const double n_bytes = sizes(1)[0];
    check_size(n_bytes);
    return as_numbers(source.take(n_bytes), type);
  }

  // The number of blocks, the size of each, that of the last if it differs, and the packed sizes.
  const std::vector<double> head = sizes(3);
  const std::vector<double> packed = sizes(head[0]);
  const double last = head[2] > 0 ? head[2] : head[1];
  check_size(packed.empty() ? 0 : (head[0] - 1) * head[1] + last);
  std::string bytes;
  for (std::size_t b = 0; b < packed.size(); ++b) {
    const std::string block = source.take(packed[b]);
    const auto size = static_cast<std::size_t>(b + 1 < packed.size() ? head[1] : last);
    // None of the three packs better than this.
    const bool is_possible = size <= 10000 * block.size();
    bytes.resize(bytes.size() + (is_possible ? size : 0));
    if (!is_possible || !unpack(compressor, block, bytes.data() + bytes.size() - size, size))
      throw DataError("its compressed data cannot be unpacked.");
  }
  return as_numbers(bytes, type);
}

} // namespace dpgstar
