// Classes at run time, for `dynamic_cast` and for `catch`.
#pragma once

// The Itanium ABI describes a class by one of three kinds of record, which are told apart by their vtables.
extern const void* const kWithOneBase[] __asm__("_ZTVN10__cxxabiv120__si_class_type_infoE");
extern const void* const kWithBases[] __asm__("_ZTVN10__cxxabiv121__vmi_class_type_infoE");

struct Class {
  const void* const* kind;
  const char* name;
};

struct Base {
  const Class* type;
  long offset_and_flags;
};

struct ClassWithOneBase : Class {
  const Class* base;
};

struct ClassWithBases : Class {
  unsigned flags;
  unsigned count;
  Base bases[1];
};

inline const char* const* vtable_of(const char* object) {
  return *reinterpret_cast<const char* const* const*>(object);
}

enum class Bases { Public, All };

/// Calls `visit(type, object)` for the object and each of those bases. Without an object, the addresses only
/// tell the parts apart.
template <class Visit>
void for_each_part(const Class* type, const char* object, Bases which, const Visit& visit,
                   bool has_object = true) {
  constexpr long kVirtual = 1;
  constexpr long kPublic = 2;
  visit(type, object);
  if (type->kind == kWithOneBase + 2)
    for_each_part(static_cast<const ClassWithOneBase*>(type)->base, object, which, visit, has_object);
  if (type->kind != kWithBases + 2) return;
  const auto* derived = static_cast<const ClassWithBases*>(type);
  for (const Base* base = derived->bases; base != derived->bases + derived->count; ++base) {
    long offset = base->offset_and_flags >> 8;
    const bool is_virtual = (base->offset_and_flags & kVirtual) != 0;
    if (is_virtual && has_object) offset = reinterpret_cast<const long*>(vtable_of(object))[offset / 8];
    if (which == Bases::All || (base->offset_and_flags & kPublic) != 0)
      for_each_part(base->type,
                    is_virtual && !has_object ? reinterpret_cast<const char*>(base->type) : object + offset,
                    which, visit, has_object);
  }
}
