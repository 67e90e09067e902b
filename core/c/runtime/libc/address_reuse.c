/* A heap that may hand out a freed block again. The blocks of each size are listed in the order of their
 * frees, and an allocation takes none of them or any one. It finds that one by reads of cells that are
 * written only once, so each way to reuse blocks is one execution for each order of the frees. */
#include "primitives.h"

enum { MOST_FREES = 1024 };

typedef struct {
  int frees;
  void* blocks[MOST_FREES];
  int is_taken[MOST_FREES];
} freed_t;

void* PLAIN(__tc_allocate)(size_t bytes, int storage, size_t alignment);
void PLAIN(__tc_free)(void* block);
void __tc_set(char* to, char byte, size_t left);

static freed_t* freed_of_size(size_t bytes) { return __tc_shadow(bytes, FREED_BLOCKS, sizeof(freed_t)); }

/* As C11 says, a free happens before the allocation that returns its block. */
void VARIANT(reuse, __tc_free)(void* block) {
  if (!block) return;
  PLAIN(__tc_free)(block);
  freed_t* freed = freed_of_size(__tc_block_size(block));
  const int place = __atomic_fetch_add(&freed->frees, 1, __ATOMIC_RELAXED);
  if (place == MOST_FREES - 1) __tc_refuse("more than 1023 frees of one size, where addresses are reused");
  __atomic_store_n(&freed->blocks[place], block, __ATOMIC_RELEASE);
}

void* VARIANT(reuse, __tc_allocate)(size_t bytes, int storage, size_t alignment) {
  if ((storage != HEAP && storage != ZEROED_HEAP) || !__tc_whim("the allocation returns a freed block"))
    return PLAIN(__tc_allocate)(bytes, storage, alignment);
  freed_t* freed = freed_of_size(bytes);
  int place = 0;
  /* Only the free of the block that is taken is acquired. */
  do __VERIFIER_assume(__atomic_load_n(&freed->blocks[place++], __ATOMIC_RELAXED) != 0);
  while (__tc_whim("it passes over one that was freed earlier"));
  void* block = __atomic_load_n(&freed->blocks[place - 1], __ATOMIC_ACQUIRE);
  __VERIFIER_assume(alignment == 0 || (size_t)block % alignment == 0);
  __VERIFIER_assume(!__atomic_exchange_n(&freed->is_taken[place - 1], 1, __ATOMIC_RELAXED));
  __tc_renew(block);
  if (storage == ZEROED_HEAP) __tc_set(block, 0, bytes);
  return block;
}

/* For `keep_thread_states_apart`. */
void* __tc_allocate_apart(size_t bytes) { return PLAIN(__tc_allocate)(bytes, HEAP, 0); }
void __tc_free_apart(void* block) { PLAIN(__tc_free)(block); }
void __tc_free_sized_apart(void* block, size_t bytes) { PLAIN(__tc_free)(block); }
