#include "core/search/views/sc_paths.hpp"

#include "core/support/bytes/bytes.hpp"

namespace tracecount {

void ScPaths::Ports::add(Port port) {
  if (words_.size() <= raw(port) / 64) words_.resize(raw(port) / 64 + 1);
  words_[raw(port) / 64] |= std::uint64_t{1} << (raw(port) % 64);
}

void ScPaths::Ports::remove(Port port) {
  if (!has(port)) return;
  words_[raw(port) / 64] ^= std::uint64_t{1} << (raw(port) % 64);
  while (!words_.empty() && words_.back() == 0) words_.pop_back();
}

ScPaths::Ports& ScPaths::Ports::operator|=(const Ports& other) {
  if (words_.size() < other.words_.size()) words_.resize(other.words_.size());
  for (std::size_t word = 0; word < other.words_.size(); ++word) words_[word] |= other.words_[word];
  return *this;
}

std::span<const ScPaths::Row> ScPaths::rows_of(Slot holder) const {
  const auto first = std::ranges::lower_bound(rows_, holder, {}, &Row::holder);
  return {first, std::find_if(first, rows_.end(), [&](const Row& row) { return row.holder != holder; })};
}

const ScPaths::Ports& ScPaths::get(Slot holder, Kind kind, Location location) const {
  static const Ports none;
  for (const Row& row : rows_of(holder))
    if (row.kind == kind && row.location == location) return row.ports;
  return none;
}

void ScPaths::add(Slot holder, Kind kind, Ports ports, Location location) {
  if (ports.empty() && kind != Kind::InStretch) return;
  if (!has_fences_ && is_one_of(kind, Kind::ForFence, Kind::ForRead, Kind::ForNextRead)) return;

  const auto at = std::ranges::lower_bound(rows_, std::tuple(holder, kind, location), {}, &Row::name);
  if (at != rows_.end() && at->name() == std::tuple(holder, kind, location))
    at->ports |= ports;
  else
    rows_.insert(at, {holder, kind, location, std::move(ports)});
}

bool ScPaths::is_in_stretch(Slot view, Location location) const {
  return std::ranges::any_of(
      rows_of(view), [&](const Row& row) { return row.kind == Kind::InStretch && row.location == location; });
}

// A fence that happens before the access enters the fence port, and the access itself the access port. A row
// that has the second has the first too, so no cycle needs both.
bool ScPaths::closes_cycle(const Access& access, bool acquires, bool writes) const {
  if (access.successor == Slot::None) return false;
  const auto in_view = [&](Kind kind, Location location, Port port) {
    return get(access.view, kind, location).has(port) ||
           (acquires && get(access.source, kind, location).has(port));
  };
  if (in_view(Kind::Fences, Location::None, fence_port(access.successor))) return true;
  if (!access.is_seq_cst) return false;
  const Port entered = access_port(access.successor);
  return get(access.view, Kind::Own).has(entered) || in_view(Kind::OnLocation, access.location, entered) ||
         get(access.view, is_in_stretch(access.view, access.location) ? Kind::BeforeStretch : Kind::Elsewhere)
             .has(entered) ||
         (writes && get(access.source, Kind::ForWrite).has(entered));
}

// The edge  sb|≠loc ; hb ; sb|≠loc  leaves a thread when a stretch of events on one location has ended, and
// reaches an access only if it has arrived before that access's stretch.
void ScPaths::begin_event(Slot view, Location location) {
  add(view, Kind::ForFence, get(view, Kind::Own));
  if (location != Location::None && is_in_stretch(view, location)) return;
  Ports ended;
  for (const Row& row : rows_of(view))
    if (row.kind == Kind::InStretch) ended = row.ports;
  std::erase_if(rows_, [&](const Row& row) {
    return row.holder == view && is_one_of(row.kind, Kind::InStretch, Kind::BeforeStretch);
  });
  if (location != Location::None) {
    add(view, Kind::InStretch, {}, location);
    add(view, Kind::BeforeStretch, get(view, Kind::Elsewhere));
  }
  add(view, Kind::Elsewhere, ended);
}

ScPaths::Ports ScPaths::reaching_in_thread(const Access& access) const {
  Ports ports = get(access.view, Kind::Own);
  ports |= get(access.view, Kind::BeforeStretch);
  ports |= get(access.view, Kind::Fences);
  return ports;
}

// `reaching` is empty unless the access is seq_cst.
void ScPaths::conclude(const Access& access, const Ports& reaching) {
  const Ports fences = get(access.view, Kind::Fences);
  add(access.view, Kind::ForFence, get(access.view, Kind::OnLocation, access.location));
  add(access.view, Kind::OnLocation, Ports(fences) |= reaching, access.location);
  add(access.view, Kind::Own, reaching);
  add(access.view, Kind::InStretch, reaching, access.location);
  if (access.successor == Slot::None) return;
  spread(access_port(access.successor), reaching);
  spread(fence_port(access.successor), fences);
}

void ScPaths::spread(Port entered, const Ports& reaching) {
  if (reaching.empty()) return;
  for (Row& row : rows_)
    if (row.ports.has(entered)) row.ports |= reaching;
}

void ScPaths::read(const Access& access, bool acquires) {
  Ports reaching = access.is_seq_cst ? reaching_in_thread(access) : Ports();
  if (acquires) pass_on(access.view, access.source);
  if (access.is_seq_cst) reaching |= get(access.view, Kind::OnLocation, access.location);
  add(access.view, Kind::ForFence, get(access.source, Kind::ForRead));
  add(access.source, Kind::ForWrite, Ports(get(access.view, Kind::Fences)) |= reaching);
  add(access.source, Kind::ForNextRead, get(access.view, Kind::Fences));
  conclude(access, reaching);
}

void ScPaths::write(const Access& access, Slot message) {
  // An edge to the new message is one to its successor too.
  for (Row& row : access.successor == Slot::None ? std::span<Row>() : std::span(rows_)) {
    if (row.ports.has(access_port(access.successor))) row.ports.add(access_port(message));
    if (row.ports.has(fence_port(access.successor))) row.ports.add(fence_port(message));
  }
  Ports earlier = get(access.source, Kind::ForWrite);
  Ports for_read = Ports(get(access.source, Kind::ForNextRead)) |= get(access.view, Kind::Fences);
  earlier.add(access_port(message));
  if (has_fences_) {
    earlier.add(fence_port(message));
    for_read.add(fence_port(message));
  }
  Ports reaching;
  if (access.is_seq_cst)
    (reaching = reaching_in_thread(access) |= earlier) |= get(access.view, Kind::OnLocation, access.location);
  add(access.view, Kind::ForFence, earlier);
  add(message, Kind::ForWrite, (earlier |= reaching) |= get(access.view, Kind::Fences));
  add(message, Kind::ForRead, for_read);
  add(message, Kind::ForNextRead, for_read);
  conclude(access, reaching);
}

bool ScPaths::pass_plainly(Slot view, Location location) {
  if (!has_fences_) return true;
  if (!get(view, Kind::Fences).empty()) return false;
  conclude({view, location}, {});
  return true;
}

void ScPaths::seq_cst_fence(Slot view) { add(view, Kind::Fences, get(view, Kind::ForFence)); }

void ScPaths::pass_on(Slot into, Slot from) {
  for (std::size_t index = 0; index < rows_of(from).size(); ++index) {
    const Row& row = rows_of(from)[index];
    if (row.kind <= Kind::OnLocation) add(into, row.kind, row.ports, row.location);
  }
}

void ScPaths::close_ports(Slot message) {
  for (Row& row : rows_) {
    row.ports.remove(access_port(message));
    row.ports.remove(fence_port(message));
  }
  std::erase_if(rows_, [](const Row& row) { return row.ports.empty() && row.kind != Kind::InStretch; });
}

void ScPaths::free_slot(Slot slot) {
  std::erase_if(rows_, [&](const Row& row) { return row.holder == slot; });
  close_ports(slot);
}

bool ScPaths::is_on_a_path(Slot holder) const {
  return std::ranges::any_of(rows_of(holder), [](const Row& row) { return !row.ports.empty(); });
}

// Where a stretch is matters only if something has come, or would go, from elsewhere.
void ScPaths::put_rows(std::string& key, Slot holder, std::span<const Slot> messages) const {
  bool shows_stretch = false;
  for (const Row& row : rows_of(holder)) {
    const std::size_t start = key.size();
    put_varint(key, raw(row.kind) + 1);
    put_varint(key, row.location == Location::None ? 0 : raw(row.location) + 1);
    const std::size_t end_of_name = key.size();
    for (std::size_t index = 0; index < messages.size(); ++index) {
      const unsigned ports = (row.ports.has(access_port(messages[index])) ? 1U : 0U) +
                             (row.ports.has(fence_port(messages[index])) ? 2U : 0U);
      if (ports != 0) put_varint(key, 4 * index + ports);
    }
    shows_stretch |= row.kind == Kind::Elsewhere && key.size() != end_of_name;
    if (key.size() == end_of_name && !(row.kind == Kind::InStretch && shows_stretch))
      key.resize(start);
    else
      key += '\0';
  }
}

} // namespace tracecount
