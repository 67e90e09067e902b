// RC11's SC axiom for the view machine: psc (core/models/psc.hpp) has no cycle.
//
// A new event has an edge *into* the past only if it reads or writes behind a message that is already there.
// So each message m has two *ports*, for the two kinds of edge that may lead to it and to all after it in mo:
//
// - its access port, for mo or rb from a seq_cst access;
// - its fence port, for eco from an event that a seq_cst fence happens before.
//
// A new event has edges *from* the past through its thread's view and through the message that it meets. So
// views and messages have *rows*. A row holds the ports from which there is a path of psc to any seq_cst
// event that comes to use the row. The past events themselves are forgotten. An access closes a cycle exactly
// if the port that it enters is in a row that it uses. If it does not, whatever had that port gets the ports
// that reach the access.
//
// In store buffering, with all accesses seq_cst:
//
//     a:  x = 1;  r = y          b:  y = 1;  s = x
//
// After the writes, a's rows have the port of x1 and b's that of y1. When a reads y0 it enters y1's port, so
// b's rows get x1's port too. Now b cannot read x0, since that would enter a port that reaches b.
//
// A message that no one can get behind any more loses its ports, so rows stay small and states still merge.
#pragma once

#include "core/automaton/action.hpp"
#include "core/search/views/view_table.hpp"

#include <boost/container/small_vector.hpp>

#include <string>
#include <tuple>

namespace tracecount {

class ScPaths {
public:
  /// An access of the thread with this view. It reads `source`, or writes right after it, or both.
  struct Access {
    Slot view = Slot::None;
    Location location = Location::None;
    Slot source = Slot::None;
    Slot successor = Slot::None; ///< of the source in mo, if it has one
    bool is_seq_cst = false;
  };

  /// Only a program with seq_cst fences needs the fence ports, and the rows that serve fences.
  explicit ScPaths(bool has_fences = false) : has_fences_(has_fences) {}

  [[nodiscard]] bool closes_cycle(const Access& access, bool acquires, bool writes) const;

  /// Before each event of the thread; the location is None for all but an access.
  void begin_event(Slot view, Location location);
  /// Also passes on the source's view, if the read acquires.
  void read(const Access& access, bool acquires);
  void write(const Access& access, Slot message);
  /// For a non-atomic access to a cell that has no messages. False, with nothing done, if it would leave rows
  /// on one.
  bool pass_plainly(Slot view, Location location);
  /// Between its acquiring and its releasing.
  void seq_cst_fence(Slot view);
  /// Happens-before leads from the one view, or message, to the other.
  void pass_on(Slot into, Slot from);

  /// No one can get behind the message any more.
  void close_ports(Slot message);
  void free_slot(Slot slot);
  /// Whether it has a row that is not empty.
  [[nodiscard]] bool is_on_a_path(Slot holder) const;

  /// `visit` may rename them.
  void visit_locations(auto& visit) {
    for (Row& row : rows_)
      if (row.location != Location::None) visit(row.location);
    std::ranges::sort(rows_, {}, &Row::name);
  }

  /// Appends the holder's rows, as far as they have ports of these messages, and where its stretch is.
  void put_rows(std::string& key, Slot holder, std::span<const Slot> messages) const;

  [[nodiscard]] std::size_t bytes() const {
    return rows_.empty() ? 0 : rows_.size() * (sizeof(Row) + raw(rows_.back().holder) / 4);
  }

private:
  enum class Port : std::uint32_t {};
  static Port access_port(Slot message) { return make_id<Port>(2 * raw(message)); }
  static Port fence_port(Slot message) { return make_id<Port>(2 * raw(message) + 1); }

  // NOLINTNEXTLINE(bugprone-exception-escape): a move between small vectors of one type never allocates
  class Ports {
  public:
    [[nodiscard]] bool has(Port port) const {
      return raw(port) / 64 < words_.size() && (words_[raw(port) / 64] >> (raw(port) % 64) & 1U) != 0;
    }
    [[nodiscard]] bool empty() const { return words_.empty(); }
    void add(Port port);
    void remove(Port port);
    Ports& operator|=(const Ports& other);

  private:
    boost::container::small_vector<std::uint64_t, 2> words_; ///< the last is not 0
  };

  /// Each names the seq_cst events whose ports it has.
  enum class Kind : std::uint8_t {
    // These go wherever happens-before does.
    Fences,     ///< the fences that happen before
    ForFence,   ///< all that a fence here would come after in psc
    Elsewhere,  ///< accesses after which their thread has gone on to another location
    OnLocation, ///< accesses to the row's location, and fences that happen before any access to it
    // These are a thread's own.
    Own,           ///< its accesses
    InStretch,     ///< those since it came to the row's location, where its last event was
    BeforeStretch, ///< `Elsewhere`, as it was then
    // These belong to a message's place in mo.
    ForWrite,    ///< all that a write after it would come after
    ForRead,     ///< the fences that happen before something that is eco-before a read of it
    ForNextRead, ///< the same, for a message that comes right after it
  };
  // NOLINTNEXTLINE(bugprone-exception-escape): as for Ports
  struct Row {
    Slot holder = Slot::None;
    Kind kind{};
    Location location = Location::None;
    Ports ports{};

    [[nodiscard]] std::tuple<Slot, Kind, Location> name() const { return {holder, kind, location}; }
  };

  [[nodiscard]] std::span<const Row> rows_of(Slot holder) const;
  [[nodiscard]] const Ports& get(Slot holder, Kind kind, Location location = Location::None) const;
  void add(Slot holder, Kind kind, Ports ports, Location location = Location::None);
  [[nodiscard]] bool is_in_stretch(Slot view, Location location) const;
  [[nodiscard]] Ports reaching_in_thread(const Access& access) const;
  void conclude(const Access& access, const Ports& reaching);
  void spread(Port entered, const Ports& reaching);

  bool has_fences_;
  std::vector<Row> rows_; ///< by holder, kind and location. Only an `InStretch` row can be empty.
};

} // namespace tracecount
