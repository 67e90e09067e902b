// The one way to try a step that perhaps no run takes.
//
// A step can be *refused*: it passes a limit, uses something that we do not support, or refutes an
// assumption. If only an analysis has thought of the step, none of that is the program's doing, and the
// analysis must do without it. A run that really takes it is refused again.
#pragma once

#include "core/support/assumptions/assumptions.hpp"
#include "core/support/backstop.hpp"

#include <exception>

namespace tracecount {

/// A run passes the limit on its events, or on the instructions between two.
class EndlessLoop : public InputError {
public:
  using InputError::InputError;
};

/// Null if `steps()` gets through. The end of the time or of the memory is no refusal, and is thrown on.
template <class Steps> std::exception_ptr refusal_of(Steps steps) {
  try {
    steps();
    return nullptr;
  } catch (const Overrun&) {
    throw;
  } catch (const InputError&) {
    return std::current_exception();
  } catch (const LimitReached&) {
    return std::current_exception();
  } catch (const WrongAssumption&) {
    return std::current_exception();
  }
}

} // namespace tracecount
