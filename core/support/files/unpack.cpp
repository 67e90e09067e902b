#include "core/support/files/unpack.hpp"

#include "core/support/files/text_input.hpp"
#include "tracecount/errors.hpp"

#include <fmt/core.h>
#include <lzma.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <memory>

namespace tracecount {
namespace {

enum class Inflation { More, Done, Damaged };

/// Pumps a zlib or liblzma stream; the two libraries name their fields alike.
template <class Stream, class Step>
std::string pump(Stream& stream, std::string& bytes, const std::string& name, const char* format, Step step) {
  stream.next_in = reinterpret_cast<unsigned char*>(bytes.data());
  stream.avail_in = static_cast<unsigned>(bytes.size());
  std::string out;
  std::array<char, 1U << 16U> block{};
  for (Inflation state = Inflation::More; state != Inflation::Done;) {
    stream.next_out = reinterpret_cast<unsigned char*>(block.data());
    stream.avail_out = block.size();
    state = step();
    if (state == Inflation::Damaged)
      throw InputError(fmt::format("{}: the {} data is damaged or cut short", name, format));
    const std::size_t made = block.size() - stream.avail_out;
    if (out.size() + made > kMostInputBytes)
      throw InputError(
          fmt::format("{}: unpacks to more than the limit of {} MiB", name, kMostInputBytes >> 20U));
    out.append(block.data(), made);
  }
  return out;
}

std::string gunzip(std::string& bytes, const std::string& name) {
  z_stream stream{};
  if (inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> guard(&stream, inflateEnd);
  return pump(stream, bytes, name, "gzip", [&] {
    int status = inflate(&stream, Z_NO_FLUSH);
    // Tape and block devices pad a file with zeros.
    const auto is_zero = [](unsigned char byte) { return byte == 0; };
    if (status == Z_STREAM_END && std::all_of(stream.next_in, stream.next_in + stream.avail_in, is_zero))
      return Inflation::Done;
    if (status == Z_STREAM_END) status = inflateReset(&stream); // another member follows
    return status == Z_OK ? Inflation::More : Inflation::Damaged;
  });
}

std::string unxz(std::string& bytes, const std::string& name) {
  lzma_stream stream{};
  if (lzma_stream_decoder(&stream, kMostInputBytes, LZMA_CONCATENATED) != LZMA_OK) throw std::bad_alloc();
  const std::unique_ptr<lzma_stream, decltype(&lzma_end)> guard(&stream, lzma_end);
  return pump(stream, bytes, name, "xz", [&] {
    const lzma_ret status = lzma_code(&stream, LZMA_FINISH);
    if (status == LZMA_STREAM_END) return Inflation::Done;
    return status == LZMA_OK ? Inflation::More : Inflation::Damaged;
  });
}

} // namespace

std::string unpack(std::string bytes, const std::string& name) {
  if (bytes.starts_with("\x1F\x8B")) return gunzip(bytes, name);
  if (bytes.starts_with("\xFD\x37zXZ")) return unxz(bytes, name);
  const bool bzip2 = bytes.starts_with("BZh") && bytes.find("1AY&SY") == 4;
  if (bzip2 || bytes.starts_with("\x28\xB5\x2F\xFD") || bytes.starts_with("PK\x03\x04"))
    throw InputError(name +
                     ": this is bzip2, zstd or zip data; unpack it first (gzip and xz are read directly)");
  return bytes;
}

} // namespace tracecount
