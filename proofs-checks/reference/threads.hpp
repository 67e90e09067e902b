// The plain meaning of a `.conc` thread: walk its syntax tree from the start, feeding it the values that its
// events gave, until it asks for one more. The references share only the parser with the engines.
#pragma once

#include "core/lang/ast.hpp"

#include <map>
#include <memory>

namespace tracecount::reference {

using Number = std::int64_t;

struct Step {
  enum class Kind : std::uint8_t {
    Read,
    Write,
    Cas,
    Faa,
    Xchg,
    Lock,
    Fence,
    Choose,
    End,
    Stuck
  } kind = Kind::End;
  std::string location{};
  std::string order{};
  std::string failure_order{};
  Number operand = 0;
  Number expected = 0;
  std::vector<Number> values{0}; ///< that a choice may give; any other step has one way to go

  [[nodiscard]] bool is_event() const { return kind < Kind::End; }
  [[nodiscard]] bool reads() const { return kind != Kind::Write && kind < Kind::Fence; }
  [[nodiscard]] bool is_update() const { return reads() && kind != Kind::Read; }
  [[nodiscard]] bool waits_on(Number old) const { return kind == Kind::Lock && old != 0; }
  /// What it writes to a cell that holds `old`.
  [[nodiscard]] std::optional<Number> written(Number old) const;
};

/// Programs without `init` and `final`. A false assumption and a bug both leave the thread stuck.
class Threads {
public:
  explicit Threads(const std::string& program);

  [[nodiscard]] std::size_t size() const { return threads_.size(); }
  [[nodiscard]] const std::string& name(std::size_t thread) const { return threads_[thread].name; }
  [[nodiscard]] Number initial(const std::string& location) const {
    return globals_.at(location.substr(0, location.find('['))).values->front();
  }

  /// `results` has one value for each event so far: the value read or chosen, or else 0.
  const Step& next(std::size_t thread, const std::vector<Number>& results);

private:
  class Walk;
  /// A variable has one cell.
  using Cells = std::shared_ptr<std::vector<Number>>;
  static Cells cells(Number size, Number value) {
    return std::make_shared<std::vector<Number>>(static_cast<std::size_t>(size), value);
  }
  struct Thread {
    std::string name;
    const lang::Block* body;
    Number id;
    std::map<std::vector<Number>, Step> known{};
  };
  struct Global {
    const lang::Declaration* declaration;
    Cells values; ///< the entries of a table, or else one
    Number size;
  };

  lang::Module module_;
  std::map<std::string, Global> globals_;
  std::vector<Thread> threads_;
};

} // namespace tracecount::reference
