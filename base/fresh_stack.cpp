#include "base/fresh_stack.hpp"

#include <pthread.h>
#include <ucontext.h>

#include <array>
#include <cstdint>
#include <exception>
#include <memory>
#include <utility>

namespace coppice {
namespace {

constexpr std::size_t kStackReserve = std::size_t{1} << 20;
constexpr std::size_t kFreshStackBytes = std::size_t{8} << 20;

struct StackSwitch {
  const std::function<void()>* work = nullptr;
  std::exception_ptr thrown;
};

/// The lowest address of the stack in use, or 0 until it is first needed.
thread_local std::uintptr_t stack_floor = 0;
thread_local StackSwitch* starting_switch = nullptr;

std::uintptr_t floor_of_own_stack() {
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) return UINTPTR_MAX - kStackReserve;
  void* lowest = nullptr;
  std::size_t size = 0;
  pthread_attr_getstack(&attributes, &lowest, &size);
  pthread_attr_destroy(&attributes);
  return reinterpret_cast<std::uintptr_t>(lowest);
}

void enter_fresh_stack() {
  StackSwitch& own = *starting_switch;
  try {
    (*own.work)();
  } catch (...) {
    own.thrown = std::current_exception();
  }
}

}  // namespace

bool stack_is_low() {
  if (stack_floor == 0) stack_floor = floor_of_own_stack();
  return reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)) < stack_floor + kStackReserve;
}

void on_fresh_stack(const std::function<void()>& work) {
  const auto stack = std::make_unique_for_overwrite<std::array<char, kFreshStackBytes>>();
  const auto contexts = std::make_unique<std::array<ucontext_t, 2>>();
  auto& [caller, callee] = *contexts;
  getcontext(&callee);
  callee.uc_stack = {.ss_sp = stack->data(), .ss_flags = 0, .ss_size = stack->size()};
  callee.uc_link = &caller;
  makecontext(&callee, enter_fresh_stack, 0);

  StackSwitch own{&work};
  starting_switch = &own;
  const std::uintptr_t floor_before =
      std::exchange(stack_floor, reinterpret_cast<std::uintptr_t>(stack->data()));
  swapcontext(&caller, &callee);
  stack_floor = floor_before;
  starting_switch = nullptr;
  if (own.thrown) std::rethrow_exception(own.thrown);
}

}  // namespace coppice
