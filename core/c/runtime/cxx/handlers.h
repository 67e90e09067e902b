// Whether a handler takes an exception, by the conversions of [except.handle].
#pragma once

#include "classes.h"
#include "primitives.h"

#include <typeinfo>

extern const void* const kOfPointer[] __asm__("_ZTVN10__cxxabiv119__pointer_type_infoE");
extern const void* const kOfMemberPointer[] __asm__("_ZTVN10__cxxabiv129__pointer_to_member_type_infoE");
extern const void* const kOfFunction[] __asm__("_ZTVN10__cxxabiv120__function_type_infoE");

struct PointerType : Class {
  static constexpr unsigned kConst = 1;
  static constexpr unsigned kQualifiers = 7;
  static constexpr unsigned kNoexcept = 0x40;

  unsigned flags;
  const Class* target;
  const Class* owner; ///< only of a pointer to a member
};

inline bool is_type(const Class* one, const std::type_info& other) {
  return static_cast<const void*>(one) == &other;
}
inline bool is_any_pointer(const Class* type) {
  return type->kind == kOfPointer + 2 || type->kind == kOfMemberPointer + 2;
}

/// The one public base of that class, or the object itself; else null.
inline const char* part_of_class(const Class* type, const char* object, const Class* wanted,
                                 bool has_object = true) {
  const char* found = nullptr;
  bool is_ambiguous = false;
  for_each_part(
      type, object, Bases::Public,
      [&](const Class* part, const char* at) {
        if (part == wanted) found = at;
      },
      has_object);
  if (found != nullptr)
    for_each_part(
        type, object, Bases::All,
        [&](const Class* part, const char* at) { is_ambiguous |= part == wanted && at != found; },
        has_object);
  return is_ambiguous ? nullptr : found;
}

/// At one level of two pointers. Only the outermost may lose `noexcept`.
inline bool may_gain_qualifiers(const PointerType* from, const PointerType* to, bool is_outermost) {
  return from->kind == to->kind && (from->kind == kOfPointer + 2 || from->owner == to->owner) &&
         (from->flags & ~to->flags & PointerType::kQualifiers) == 0 &&
         ((is_outermost ? to->flags & ~from->flags : to->flags ^ from->flags) & PointerType::kNoexcept) == 0;
}

/// Below a level that is not const, nothing may change.
inline bool leads_to_same_type(const PointerType* from, const PointerType* to) {
  while (from->target != to->target) {
    if ((to->flags & PointerType::kConst) == 0 || !is_any_pointer(from->target) ||
        !is_any_pointer(to->target))
      return false;
    from = static_cast<const PointerType*>(from->target);
    to = static_cast<const PointerType*>(to->target);
    if (!may_gain_qualifiers(from, to, false)) return false;
  }
  return true;
}

/// A handler for a plain pointer gets its value, and any other the address of its part.
inline bool catches(flight_t& flight, const Class* type, const Class* wanted) {
  const auto give = [&](const void* part) { return flight.for_handler = const_cast<void*>(part), true; };
  if (!is_any_pointer(wanted)) {
    const char* part = part_of_class(type, static_cast<const char*>(flight.thrown), wanted);
    return part != nullptr && give(part);
  }
  const auto give_pointer = [&](const void* value) { return give(flight.pointer = value); };
  const auto* from = static_cast<const PointerType*>(type);
  const auto* to = static_cast<const PointerType*>(wanted);
  const bool is_plain = wanted->kind == kOfPointer + 2;
  static const long kNullMembers[] = {-1, 0, 0}; // to data, and to a function
  if (is_type(type, typeid(nullptr)))
    return is_plain ? give_pointer(nullptr) : give(kNullMembers + (to->target->kind == kOfFunction + 2));
  if (!may_gain_qualifiers(from, to, true)) return false;
  if (!is_plain) return leads_to_same_type(from, to) && give(flight.thrown);
  const char* pointer = *static_cast<const char* const*>(flight.thrown);
  if (leads_to_same_type(from, to)) return give_pointer(pointer);
  if (is_type(to->target, typeid(void)))
    return from->target->kind != kOfFunction + 2 && give_pointer(pointer);
  const bool has_object = pointer != nullptr;
  const char* part =
      part_of_class(from->target, has_object ? pointer : reinterpret_cast<const char*>(from->target),
                    to->target, has_object);
  return part != nullptr && give_pointer(has_object ? part : nullptr);
}
