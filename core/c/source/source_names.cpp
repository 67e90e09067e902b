#include "core/c/source/source_names.hpp"

#include "core/c/source/places.hpp"
#include "core/support/files/text_input.hpp"

#include <fmt/core.h>
#include <llvm/BinaryFormat/Dwarf.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>

namespace tracecount::c {
namespace {

/// On an `alloca`, its variable. Unlike a table, metadata stays on the copies that inlining makes.
constexpr const char* kVariable = "tracecount.variable";

bool is_pointer(const llvm::DIType& type) {
  const auto tag = type.getTag();
  return tag == llvm::dwarf::DW_TAG_pointer_type || tag == llvm::dwarf::DW_TAG_reference_type ||
         tag == llvm::dwarf::DW_TAG_rvalue_reference_type || tag == llvm::dwarf::DW_TAG_ptr_to_member_type;
}

/// Without typedefs and qualifiers; null for void.
const llvm::DIType* plain(const llvm::DIType* type) {
  while (const auto* derived = llvm::dyn_cast_or_null<llvm::DIDerivedType>(type)) {
    if (is_pointer(*derived)) break;
    type = derived->getBaseType();
  }
  return type;
}

const llvm::DIType* pointee_of(const llvm::DIType* type) {
  const auto* pointer = llvm::dyn_cast_or_null<llvm::DIDerivedType>(plain(type));
  return pointer != nullptr && plain(pointer->getBaseType()) != nullptr ? pointer->getBaseType() : nullptr;
}

/// Without the arguments of a template. Of a library's own types, only a few mean something to the user.
std::string short_name(const llvm::DIType& type) {
  constexpr auto kMeanings = std::to_array<Named<std::string_view>>({{"_Rb_tree_node", "tree_node"},
                                                                     {"_List_node", "list_node"},
                                                                     {"_Fwd_list_node", "list_node"},
                                                                     {"_Hash_node", "hash_node"},
                                                                     {"_State_impl", "thread"},
                                                                     {"_Sp_counted_ptr_inplace", "shared"},
                                                                     {"_Sp_counted_ptr", "references"},
                                                                     {"_Result", "result"}});
  const llvm::StringRef name =
      (plain(&type)->getName().empty() ? type.getName() : plain(&type)->getName()).split('<').first;
  if (const std::optional<std::string_view> meaning = value_in(kMeanings, name)) return std::string(*meaning);
  return name.empty() || name.front() == '_' ? "block" : printable(name.str());
}

/// The type that a library's raw storage is for; else null.
const llvm::DIType* type_stored_in(const llvm::DICompositeType& storage) {
  if (storage.getName().find("__aligned_") != 0 ||
      storage.getTemplateParams().begin() == storage.getTemplateParams().end())
    return nullptr;
  return storage.getTemplateParams()[0]->getType();
}

std::vector<SourceType::BitField> bit_fields_of(const llvm::DICompositeType& record) {
  std::vector<SourceType::BitField> fields;
  for (const llvm::DINode* element : record.getElements())
    if (const auto* member = llvm::dyn_cast_or_null<llvm::DIDerivedType>(element);
        member != nullptr && member->isBitField())
      fields.push_back(
          {printable(member->getName().str()), member->getOffsetInBits(), member->getSizeInBits()});
  return fields;
}

const llvm::DIGlobalVariable* global_variable_of(const llvm::GlobalVariable& global) {
  llvm::SmallVector<llvm::DIGlobalVariableExpression*, 1> variables;
  global.getDebugInfo(variables);
  return variables.empty() ? nullptr : variables.front()->getVariable();
}

} // namespace

const llvm::DILocalVariable* variable_of(const llvm::AllocaInst& local) {
  return llvm::dyn_cast_or_null<llvm::DILocalVariable>(local.getMetadata(kVariable));
}

SourceNames::SourceNames(llvm::Module& module) {
  for (const llvm::GlobalVariable& global : module.globals())
    if (const llvm::DIGlobalVariable* variable = global_variable_of(global)) add(variable->getType());
  for (llvm::Function& function : module) read(function);
}

void SourceNames::read(llvm::Function& function) {
  Declarations declared;
  for (llvm::Instruction& instruction : llvm::make_early_inc_range(llvm::instructions(function))) {
    if (!llvm::isa<llvm::DbgInfoIntrinsic>(instruction)) continue;
    auto* declaration = llvm::dyn_cast<llvm::DbgDeclareInst>(&instruction);
    if (auto* local = llvm::dyn_cast_or_null<llvm::AllocaInst>(
            declaration == nullptr ? nullptr : declaration->getAddress())) {
      declared[local] = declaration->getVariable();
      local->setMetadata(kVariable, declaration->getVariable());
      add(declaration->getVariable()->getType());
    }
    instruction.eraseFromParent();
  }
  for (const llvm::Instruction& instruction : llvm::instructions(function))
    if (const auto* call = llvm::dyn_cast<llvm::CallBase>(&instruction);
        call != nullptr && call->getDebugLoc()) {
      if (call->getType()->isPointerTy()) note_result(*call, declared);
      const llvm::DILocation& place = *call->getDebugLoc();
      if (const llvm::Function* callee = call->getCalledFunction();
          callee != nullptr && callee->isDeclaration() && !callee->isIntrinsic())
        callees_[{place.getScope(), place.getLine(), place.getColumn()}] = callee->getName().str();
    }
}

std::string SourceNames::callee_at(const llvm::Instruction& instruction) const {
  const llvm::DILocation* place = instruction.getDebugLoc().get();
  const auto known = place == nullptr
                         ? callees_.end()
                         : callees_.find({place->getScope(), place->getLine(), place->getColumn()});
  if (known == callees_.end()) return "";
  const std::string name = source_name(known->second);
  const std::size_t start = name.starts_with("std::") ? 5 : 0;
  return name.substr(start, name.find('(') - start);
}

// `malloc` gives no type, but the variable that takes its result has one, or the function that returns it.
void SourceNames::note_result(const llvm::CallBase& call, const Declarations& declared) {
  const auto* type = llvm::dyn_cast_or_null<llvm::DIType>(call.getMetadata("heapallocsite"));
  const llvm::Value* result = &call;
  while (result->hasOneUse() && llvm::isa<llvm::BitCastInst>(result->user_back()))
    result = result->user_back();
  const llvm::DILocation& place = *call.getDebugLoc();
  if (const llvm::User* user = result->hasOneUse() ? result->user_back() : nullptr;
      plain(type) == nullptr && user != nullptr) {
    const llvm::DISubroutineType* signature = place.getScope()->getSubprogram()->getType();
    if (llvm::isa<llvm::ReturnInst>(user) && signature != nullptr && signature->getTypeArray().size() != 0)
      type = pointee_of(signature->getTypeArray()[0]);
    if (const auto* store = llvm::dyn_cast<llvm::StoreInst>(user)) {
      const auto* global = llvm::dyn_cast<llvm::GlobalVariable>(store->getPointerOperand());
      const llvm::DIVariable* variable = declared.lookup(store->getPointerOperand());
      if (global != nullptr) variable = global_variable_of(*global);
      if (variable != nullptr) type = pointee_of(variable->getType());
    }
  }
  if (plain(type) != nullptr)
    pointees_[{place.getScope(), place.getLine(), place.getColumn()}] = {.name = short_name(*type),
                                                                         .type = add(type)};
}

TypeId SourceNames::add(const llvm::DIType* type) {
  type = plain(type);
  if (type == nullptr) return TypeId::Unknown;
  if (const auto known = ids_.find(type); known != ids_.end()) return known->second;
  ids_[type] = TypeId::Unknown; // in malformed IR a type may hold itself
  const auto* composite = llvm::dyn_cast<llvm::DICompositeType>(type);
  if (composite != nullptr && composite->getTag() == llvm::dwarf::DW_TAG_array_type) {
    const TypeId array = add_array(*composite);
    return ids_[type] = array;
  }
  if (const llvm::DIType* stored = composite == nullptr ? nullptr : type_stored_in(*composite)) {
    const TypeId inner = add(stored);
    return ids_[type] = inner;
  }
  SourceType entry{.size = type->getSizeInBits() / 8};
  if (const auto* basic = llvm::dyn_cast<llvm::DIBasicType>(type)) {
    entry.is_unsigned = basic->getSignedness() == llvm::DIBasicType::Signedness::Unsigned;
    entry.is_floating = basic->getEncoding() == llvm::dwarf::DW_ATE_float;
  }
  if (composite != nullptr) {
    entry.members = members_of(*composite);
    entry.bit_fields = bit_fields_of(*composite);
  }
  return ids_[type] = types_.add(std::move(entry));
}

// The C library's types keep their insides to themselves. The C++ library's members lose their prefix, and
// one that only wraps another type loses its name. std::array is the array that it holds.
std::vector<SourceType::Member> SourceNames::members_of(const llvm::DICompositeType& record) {
  std::vector<SourceType::Member> members;
  for (const llvm::DINode* element : record.getElements()) {
    const auto* member = llvm::dyn_cast_or_null<llvm::DIDerivedType>(element);
    if (member == nullptr || member->isStaticMember() || member->isBitField() || member->isVirtual() ||
        !is_one_of(member->getTag(), llvm::dwarf::DW_TAG_member, llvm::dwarf::DW_TAG_inheritance))
      continue;
    llvm::StringRef name = member->getName() == "_M_elems" ? "" : member->getName();
    const bool is_inner = name.find('_') == 0 && is_system_file(record.getFilename());
    if (is_inner && !name.consume_front("_M_")) continue;
    const TypeId inner = add(member->getBaseType());
    if (inner == TypeId::Unknown) continue;
    const std::vector<SourceType::Member>& parts = types_[inner].members;
    const bool is_base = member->getTag() == llvm::dwarf::DW_TAG_inheritance;
    if (is_base && parts.empty()) continue;
    const bool is_wrapped = is_inner && (types_[inner].size * 8 == record.getSizeInBits() ||
                                         is_one_of(name, "storage", "impl", "func"));
    members.push_back({is_wrapped ? "" : printable(name.str()), member->getOffsetInBits() / 8, inner,
                       is_inner || (is_base && std::ranges::all_of(parts, &SourceType::Member::is_hidden))});
  }
  return members;
}

TypeId SourceNames::add_array(const llvm::DICompositeType& array) {
  TypeId inner = add(array.getBaseType());
  const llvm::DINodeArray ranges = array.getElements();
  for (unsigned index = ranges.size(); index-- > 0;) {
    const auto* range = llvm::dyn_cast_or_null<llvm::DISubrange>(ranges[index]);
    if (range == nullptr || inner == TypeId::Unknown || types_[inner].size == 0) return TypeId::Unknown;
    const auto* count = range->getCount().dyn_cast<llvm::ConstantInt*>();
    const std::uint64_t length = count == nullptr || count->isNegative() ? 0 : count->getZExtValue();
    inner = types_.add({.size = length * types_[inner].size, .element = inner});
  }
  return inner;
}

TypeId SourceNames::type_of(const llvm::GlobalVariable& global) const {
  const llvm::DIGlobalVariable* variable = global_variable_of(global);
  const auto known = ids_.find(variable == nullptr ? nullptr : plain(variable->getType()));
  return known == ids_.end() ? TypeId::Unknown : known->second;
}

AllocationSite SourceNames::site_of(const llvm::Instruction& allocation) const {
  if (llvm::isa<llvm::AllocaInst>(allocation)) {
    const auto* variable = llvm::dyn_cast_or_null<llvm::DILocalVariable>(allocation.getMetadata(kVariable));
    if (variable == nullptr || variable->getName().empty() || is_system_file(variable->getFilename()))
      return {.name = "temporary"};
    const auto known = ids_.find(plain(variable->getType()));
    return {.name = printable(variable->getName().str()),
            .type = known == ids_.end() ? TypeId::Unknown : known->second};
  }
  AllocationSite site{.name = "block"};
  const llvm::DILocation* named_at = allocation.getDebugLoc().get();
  for (const llvm::DILocation* place = named_at; place != nullptr; place = place->getInlinedAt()) {
    const auto known = pointees_.find({place->getScope(), place->getLine(), place->getColumn()});
    if (known == pointees_.end()) continue;
    site = known->second;
    named_at = place;
    break;
  }
  if (const unsigned line = named_at == nullptr ? 0 : origin_of(*named_at).line; line != 0)
    site.name += fmt::format("@{}", line);
  return site;
}

} // namespace tracecount::c
