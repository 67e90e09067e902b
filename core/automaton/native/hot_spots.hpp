// Decides what is worth compiling, from samples of where the interpreter is in its longer steps. All
// interpreters of a program share one.
//
// It waits until they have spent about as much time there as the compiler will need. So no run takes much
// more than twice as long as it would have at best. The variable TRACECOUNT_NATIVE can be `never` or
// `always`.
#pragma once

#include "core/automaton/native/native_code.hpp"

#include <map>
#include <mutex>
#include <span>

namespace tracecount {

struct Frame;

class HotSpots {
public:
  enum class Policy : std::uint8_t { WhenHot, Never, Always };
  static constexpr std::uint64_t kWorkOfSample = 1024;

  static Policy policy_of_environment();

  HotSpots(const Bytecode& program, Policy policy) : program_(program), policy_(policy) {}

  /// What there is so far; may be null.
  std::shared_ptr<const NativeCode> code();
  /// The same, after a sample. In a step that `is_long`, even the calls that are open should gain.
  std::shared_ptr<const NativeCode> sample(std::span<const Frame> frames, bool is_long);

private:
  // The compiler's time, in samples.
  static constexpr std::uint64_t kCostOfStart = 12'000;
  static constexpr std::uint64_t kCostOfInstruction = 50;

  const LocalCode& local_code();
  void review();
  void compile(std::set<Pc> entries, const CSource& source);

  const Bytecode& program_;
  std::mutex mutex_;
  Policy policy_;
  std::optional<LocalCode> local_code_;
  std::map<Pc, std::uint64_t> heat_;
  std::uint64_t samples_ = 0;
  std::uint64_t next_review_ = kCostOfStart;
  std::set<Pc> entries_;
  std::shared_ptr<const NativeCode> code_;
};

} // namespace tracecount
