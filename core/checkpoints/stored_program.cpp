// A struct is stored as the number of its fields, and then those fields. So it may gain fields at the end of
// its stored order, whose defaults must be what older programs meant. An operation is stored as its place in
// a table that only grows at its end. Any other enum is stored as it is, and may gain values only at its end.
#include "core/checkpoints/stored_program.hpp"

#include "core/models/equivalences.hpp"
#include "core/program/analyses/well_formed.hpp"
#include "core/program/values/checks.hpp"
#include "core/program/values/floating.hpp"
#include "tracecount/option_values.hpp"

namespace tracecount {
namespace {

// clang-format off
constexpr std::array kStoredOps{
    Op::Nop, Op::Move, Op::Add, Op::Sub, Op::Mul, Op::Div, Op::Rem, Op::UDiv, Op::URem, Op::And, Op::Or, Op::Xor,
    Op::Shl, Op::LShr, Op::AShr, Op::Eq, Op::Ne, Op::Lt, Op::Le, Op::ULt, Op::ULe, Op::Select, Op::Offset,
    Op::ZeroExtend, Op::MakePair, Op::HalfOfPair, Op::Float, Op::NewArray, Op::Cell, Op::SetCell, Op::Entry,
    Op::Jump, Op::JumpUnless, Op::Call, Op::Return, Op::Result, Op::EndThread, Op::Exit, Op::Assume, Op::Assert,
    Op::CheckDivision, Op::CheckIndex, Op::LoopEnter, Op::LoopRound, Op::SpinBegin, Op::SpinEnd, Op::Allocate,
    Op::BlockSize, Op::Expose, Op::Holds, Op::Refuse, Op::Self, Op::ThreadLocal, Op::Note, Op::SetNote,
    Op::Shadow, Op::Rehearse, Op::Pin, Op::Load, Op::Store, Op::Update, Op::Announce, Op::CheckAlive, Op::Free,
    Op::Fence, Op::Spawn, Op::Join, Op::JoinAll, Op::Choose, Op::Check};
// clang-format on
static_assert(kStoredOps.size() == raw(Op::Choose) + 1, "a new operation goes at the end of the table");
static_assert(raw(Atomic::OnPair) == 26 && raw(MemoryOrder::SeqCst) == 5 && raw(Storage::Mapped) == 6 &&
                  raw(FloatOp::FirstOfLibrary) == 12 && raw(Folding::All) == 2 && raw(Term::Kind::Or) == 4 &&
                  raw(Check::Status) == 8,
              "stored values keep their numbers");

/// The fields that are stored, in their order.
template <class Struct> auto stored_fields(Struct& it) {
  if constexpr (std::is_same_v<const Struct, const Bytecode>) {
    static_assert(boost::pfr::tuple_size_v<Bytecode> == 36, "a new field goes at the end of this list");
    return std::tie(it.warnings, it.code, it.functions, it.globals, it.threads, it.files, it.details,
                    it.texts, it.tables, it.types, it.allocation_sites, it.question, it.threads_have_names,
                    it.races_are_bugs, it.strict, it.finds_leaks, it.only_reach_error, it.equivalence,
                    it.allowed_races, it.finds_hangs, it.finds_uninitialised, it.is_strict_as_released,
                    it.detaches, it.is_thorough, it.gaps, it.hands_over_weakly, it.preemptions, it.symmetry,
                    it.alike, it.why_not_alike, it.left_out, it.read_only);
  } else {
    return boost::pfr::structure_tie(it);
  }
}

template <class T>
concept StoredList = !std::is_same_v<T, std::string> && requires(T list) {
  list.begin();
};

template <class T> void put_stored(std::string& out, const T& value) {
  if constexpr (std::is_same_v<T, Op>) {
    put_varint(out, static_cast<std::size_t>(std::ranges::find(kStoredOps, value) - kStoredOps.begin()));
  } else if constexpr (requires { value.has_value(); }) {
    put(out, value.has_value());
    if (value) put_stored(out, *value);
  } else if constexpr (StoredList<T>) {
    put_varint(out, value.size());
    for (const auto& item : value) put_stored(out, item);
  } else if constexpr (std::is_aggregate_v<T>) {
    const auto put_all = [&](const auto&... fields) {
      put_varint(out, sizeof...(fields));
      (put_stored(out, fields), ...);
    };
    std::apply(put_all, stored_fields(value));
  } else {
    put(out, value);
  }
}

template <class T> void take_stored(std::string_view& in, T& value) {
  if constexpr (std::is_same_v<T, Op>) {
    const std::uint64_t place = take_varint(in);
    if (place >= kStoredOps.size()) throw MalformedBytes();
    value = kStoredOps.at(place);
  } else if constexpr (requires { value.has_value(); }) {
    if (take_varint(in) != 0) take_stored(in, value.emplace(typename T::value_type{}));
  } else if constexpr (StoredList<T>) {
    for (std::size_t left = take_length(in); left > 0; --left) take_stored(in, value.emplace_back());
  } else if constexpr (std::is_aggregate_v<T>) {
    std::size_t left = take_length(in);
    const auto take_field = [&](auto& field) {
      if (left == 0) return;
      --left;
      take_stored(in, field);
    };
    std::apply([&](auto&... fields) { (take_field(fields), ...); }, stored_fields(value));
    if (left != 0) throw MalformedBytes();
  } else {
    take(in, value);
  }
}

} // namespace

std::string store_program(const Executable& executable) {
  std::string bytes = encode(std::string(name_of(executable.model)));
  put_stored(bytes, *executable.source);
  return bytes;
}

ExecutablePtr restore_program(std::string_view bytes, const Assumptions& assumptions) {
  std::string model_name;
  take(bytes, model_name);
  const std::optional<Model> model = value_in(model_names(), model_name);
  Bytecode program;
  take_stored(bytes, program);
  program.assumptions = assumptions;
  if (!model || !bytes.empty() || !is_well_formed(program) || !equivalence_kind(program.equivalence))
    throw MalformedBytes();
  require_fit(program, *model, "");
  return prepare(std::move(program), *model);
}

} // namespace tracecount
