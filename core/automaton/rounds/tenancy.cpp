#include "core/automaton/rounds/tenancy.hpp"

namespace tracecount {

bool Tenancy::Stretch::excludes(ThreadName other) const {
  if (std::ranges::count(joined, other) != 0) return true;
  std::string family = spawn_path(thread);
  if (!family.empty()) family += '.';
  const std::string path = spawn_path(other);
  return path.size() > family.size() && path.starts_with(family) &&
         std::stoul(path.substr(family.size())) > children;
}

bool Tenancy::admit(const ThreadState& thread, std::set<Stretch>& own_side,
                    const std::set<Stretch>& other_side) {
  Stretch own{thread.name, thread.kin.children, thread.kin.joined};
  const auto is_apart = [&](const Stretch& other) {
    return other.thread == own.thread || other.excludes(own.thread) || own.excludes(other.thread);
  };
  if (!std::ranges::all_of(other_side, is_apart)) return false;
  own_side.insert(std::move(own));
  return true;
}

bool Tenancy::admit_access(const ThreadState& thread, Address cell) {
  Cell& known = cells_[cell];
  return admit(thread, known.users, known.claimants);
}

bool Tenancy::admit_claim(const ThreadState& thread, Address cell) {
  Cell& known = cells_[cell];
  return admit(thread, known.claimants, known.users);
}

bool Tenancy::is_claimed(Address cell) const {
  const auto known = cells_.find(cell);
  return known != cells_.end() && !known->second.claimants.empty();
}

} // namespace tracecount
