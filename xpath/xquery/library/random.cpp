#include <array>
#include <utility>

#include "xpath/xquery/library/arguments.hpp"
#include "xpath/xquery/library/families.hpp"

namespace coppice::xquery {
namespace {

// A generator's whole state is one integer. Hashing it gives the generator's number, and hashing
// it with a constant added gives the next state, so the same seed gives the same numbers anywhere.

std::uint64_t state_argument(const Call& call) {
  return static_cast<std::uint64_t>(call.arguments[0].front().integer());
}

std::uint64_t next_random_state(std::uint64_t state) {
  return mixed_word(state + 0x9E3779B97F4A7C15U);
}

void return_state(Call& call, std::uint64_t state) {
  call.out.push_back(Item::of_integer(static_cast<std::int64_t>(state)));
}

void run_random_seed(Call& call) {
  const Sequence seed = call.arguments[0];
  return_state(
      call, next_random_state(seed.empty() ? call.settings.random_seed : hash_key(seed.front())));
}

void run_random_step(Call& call) { return_state(call, next_random_state(state_argument(call))); }

void run_random_fraction(Call& call) {
  call.out.push_back(Item::of_double(static_cast<double>(state_argument(call) >> 11U) * 0x1p-53));
}

/// The shuffle of Fisher and Yates.
void run_random_order(Call& call) {
  const std::size_t first = call.out.size();
  append_items(call.arguments[1], call.out);
  // The complement keeps these draws apart from the numbers of the generators that follow.
  std::uint64_t state = ~state_argument(call);
  for (std::size_t left = call.arguments[1].size(); left > 1; --left) {
    state = next_random_state(state);
    std::swap(call.out[first + left - 1], call.out[first + state % left]);
    checkpoint_after(1);
  }
}

/// An inline function cannot name itself, so `$generator` is passed to itself.
constexpr std::string_view kGeneratorBody = R"(
  let $generator := function($generator, $state as xs:integer) {
    map {
      'number': op:random-fraction($state),
      'next': function() as map(xs:string, item()) {
        $generator($generator, op:random-step($state))
      },
      'permute': function($items as item()*) as item()* { op:random-order($state, $items) }
    }
  }
  return $generator($generator, op:random-seed($seed)))";

constexpr auto kRandomBuiltins = std::to_array<Builtin>({
    {"fn:random-number-generator() as map(xs:string, item())", nullptr,
     "fn:random-number-generator(())"},
    {"fn:random-number-generator($seed as xs:anyAtomicType?) as map(xs:string, item())", nullptr,
     kGeneratorBody},
    {"op:random-seed($seed as xs:anyAtomicType?) as xs:integer", run_random_seed},
    {"op:random-step($state as xs:integer) as xs:integer", run_random_step},
    {"op:random-fraction($state as xs:integer) as xs:double", run_random_fraction},
    {"op:random-order($state as xs:integer, $items as item()*) as item()*", run_random_order},
});

}  // namespace

std::span<const Builtin> random_builtins() { return kRandomBuiltins; }

}  // namespace coppice::xquery
