#include "core/support/files/journal.hpp"

#include "core/support/bytes/bytes.hpp"
#include "core/support/files/file_output.hpp"
#include "tracecount/text.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <fstream>

namespace tracecount {
namespace {

constexpr std::uint64_t kJournalBlock = 1U << 18U;

} // namespace

void Journal::Closer::operator()(File* file) const {
  const std::unique_ptr<File> owned(file);
  ::close(file->descriptor);
  if (!file->draft.empty()) ::unlink(file->draft.c_str());
}

std::optional<unsigned> Journal::version_at(FileFormat format, const std::filesystem::path& path) {
  if (std::error_code ignored; !std::filesystem::exists(path, ignored)) return std::nullopt;
  std::ifstream file(path, std::ios::binary);
  std::string line(first_line(format).size(), '\0');
  if (!file.read(line.data(), std::ssize(line)) && !file.eof())
    throw InputError(
        fmt::format("{}: cannot read: {}", printable(path.string()), std::generic_category().message(errno)));
  return version_of(format, line, printable(path.string()));
}

Journal Journal::open(FileFormat format, std::filesystem::path path) {
  Journal journal(format, std::move(path));
  journal.open_file(journal.path_, 0);
  try {
    journal.index_records();
  } catch (const MalformedBytes&) {
    refuse_damaged(format, printable(journal.path_.string()),
                   "it is cut short, or its checksum does not match");
  }
  return journal;
}

// Some file systems have no locks, and the journal is used all the same.
void Journal::open_file(const std::filesystem::path& path, int flags) {
  const int descriptor = ::open(path.c_str(), O_RDWR | O_CLOEXEC | flags, 0666);
  require(descriptor >= 0);
  file_.reset(new File{descriptor});
  if (::flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    throw InputError(
        fmt::format("{}: another run is using this {} file", printable(path.string()), format_.kind));
}

std::string Journal::second_line() const { return fmt::format("{:016x} {}\n", length_, in_hex(digest_)); }

void Journal::index_records() {
  std::string line = second_line();
  if (::pread(file_->descriptor, line.data(), line.size(), std::ssize(first_line(format_))) !=
      std::ssize(line))
    throw MalformedBytes();
  std::from_chars(line.data(), line.data() + line.size(), length_, 16);
  for (std::uint64_t at = 0; at < length_; at += kJournalBlock)
    digest_ = digest_of(read({at, std::min(kJournalBlock, length_ - at)}), digest_);
  if (line != second_line()) throw MalformedBytes();
  for (std::uint64_t at = 0; at < length_;) {
    const Chunk place{at + 1, static_cast<std::uint8_t>(read({at, 1}).front())};
    const auto head = decode<RecordHead>(read(place));
    at = place.offset + place.size;
    if (at > length_ || head.size.value_or(0) > length_ - at) throw MalformedBytes();
    note(head, at);
    at += head.size.value_or(0);
  }
}

std::string Journal::read(Chunk chunk) const {
  if (chunk.offset >= length_) return unwritten_.substr(chunk.offset - length_, chunk.size);
  std::string bytes(chunk.size, '\0');
  if (::pread(file_->descriptor, bytes.data(), bytes.size(), static_cast<off_t>(start() + chunk.offset)) !=
      std::ssize(bytes))
    throw MalformedBytes();
  return bytes;
}

std::uint64_t Journal::bytes_in(const std::string& section) const {
  std::uint64_t bytes = 0;
  if (const auto found = sections_.find(section); found != sections_.end())
    for (const Chunk chunk : found->second) bytes += chunk.size;
  return bytes;
}

void Journal::for_each_chunk(const std::string& section,
                             const std::function<void(std::string_view)>& visit) const {
  if (const auto found = sections_.find(section); found != sections_.end())
    for (const Chunk chunk : found->second) visit(read(chunk));
}

void Journal::note(const RecordHead& head, std::uint64_t offset) {
  if (head.size)
    sections_[head.section].push_back({offset, *head.size});
  else
    sections_.erase(head.section);
}

void Journal::add(const std::string& section, std::string_view chunk) {
  append({section, chunk.size()}, chunk);
}

void Journal::clear(const std::string& section) {
  if (sections_.contains(section)) append({section, std::nullopt}, {});
}

void Journal::append(const RecordHead& head, std::string_view chunk) {
  const std::string encoded = encode(head);
  unwritten_.reserve(unwritten_.size() + 1 + encoded.size() +
                     chunk.size()); // so that no record is half there
  note(head, length_ + unwritten_.size() + 1 + encoded.size());
  ((unwritten_ += static_cast<char>(encoded.size())) += encoded) += chunk;
  if (unwritten_.size() >= kJournalBlock) flush();
}

void Journal::flush() {
  if (!file_) {
    std::error_code ignored;
    const std::filesystem::path target = std::filesystem::weakly_canonical(path_, ignored); // through a link
    const std::filesystem::path draft = draft_of(target);
    std::filesystem::remove(draft, ignored);
    open_file(draft, O_CREAT | O_EXCL);
    *file_ = {file_->descriptor, draft, target};
  }
  write(start() + length_, unwritten_);
  length_ += unwritten_.size();
  digest_ = digest_of(unwritten_, digest_);
  unwritten_.clear();
}

void Journal::commit() {
  std::uint64_t in_use = 0;
  for (const auto& [section, chunks] : sections_)
    in_use += bytes_in(section) + chunks.size() * (section.size() + 16);
  if (error_ == 0 && length_ + unwritten_.size() > 2 * in_use) {
    Journal tidy(format_, path_);
    for (const auto& [section, chunks] : sections_)
      for (const Chunk chunk : chunks) tidy.add(section, read(chunk));
    *this = std::move(tidy);
  }
  flush();
  require(::fdatasync(file_->descriptor) == 0);
  write(0, first_line(format_) + second_line());
  require(::ftruncate(file_->descriptor, static_cast<off_t>(start() + length_)) == 0 &&
          ::fdatasync(file_->descriptor) == 0);
  if (file_->draft.empty()) return;
  require(move_into_place(file_->draft, file_->target) == 0);
  file_->draft.clear();
}

void Journal::write(std::uint64_t offset, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written =
        ::pwrite(file_->descriptor, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    require(written >= 0 || errno == EINTR);
    const std::size_t done = static_cast<std::size_t>(std::max<ssize_t>(written, 0));
    bytes.remove_prefix(done);
    offset += done;
  }
}

void Journal::require(bool success) {
  if (!success && error_ == 0) error_ = errno;
  if (error_ != 0) fail_to_write(path_, error_);
}

} // namespace tracecount
