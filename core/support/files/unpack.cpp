#include "core/support/files/unpack.hpp"

#include "core/support/files/text_input.hpp"
#include "tracecount/errors.hpp"

#include <archive.h>
#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <memory>

namespace tracecount {
namespace {

[[noreturn]] void refuse_packed_data(const std::string& name, std::string_view format) {
  throw InputError(fmt::format("{}: the {} data is damaged or cut short", name, format));
}

/// libarchive does not compare gzip's checksums, and takes a damaged later member for the end. Either would
/// give a count of another input, so zlib has to accept the data first.
bool is_whole_gzip(std::string& bytes) {
  z_stream stream{.next_in = reinterpret_cast<Bytef*>(bytes.data()),
                  .avail_in = static_cast<uInt>(bytes.size())};
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> guard(&stream, inflateEnd);
  std::array<Bytef, 1U << 16U> block{};
  for (int status = inflateInit2(&stream, 16 + MAX_WBITS); status == Z_OK;) {
    stream.next_out = block.data();
    stream.avail_out = block.size();
    status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_STREAM_END) continue;
    // Tape and block devices pad a file with zeros.
    if (std::all_of(stream.next_in, stream.next_in + stream.avail_in, std::logical_not())) return true;
    status = inflateReset(&stream);
  }
  return false;
}

} // namespace

std::string unpack(std::string bytes, const std::string& name) {
  if (bytes.starts_with("PK\x03\x04"))
    throw InputError(name + ": this is a zip archive; take the file out of it first");
  const std::unique_ptr<archive, decltype(&archive_read_free)> reader(archive_read_new(), archive_read_free);
  for (const auto support :
       {archive_read_support_filter_gzip, archive_read_support_filter_xz, archive_read_support_filter_bzip2,
        archive_read_support_filter_zstd, archive_read_support_format_raw, archive_read_support_format_empty})
    support(reader.get());
  archive_entry* entry = nullptr;
  if (archive_read_open_memory(reader.get(), bytes.data(), bytes.size()) != ARCHIVE_OK ||
      archive_read_next_header(reader.get(), &entry) < ARCHIVE_OK)
    refuse_packed_data(name, "packed");
  std::string contents;
  std::array<char, 1U << 16U> block{};
  for (la_ssize_t got = 1; got != 0 && archive_format(reader.get()) != ARCHIVE_FORMAT_EMPTY;) {
    got = archive_read_data(reader.get(), block.data(), block.size());
    if (got < 0) refuse_packed_data(name, archive_filter_name(reader.get(), 0));
    contents.append(block.data(), static_cast<std::size_t>(got));
    if (contents.size() > kMostInputBytes)
      throw InputError(
          fmt::format("{}: unpacks to more than the limit of {} MiB", name, kMostInputBytes >> 20U));
  }
  if (bytes.starts_with("\x1F\x8B") && !is_whole_gzip(bytes)) refuse_packed_data(name, "gzip");
  return contents;
}

} // namespace tracecount
