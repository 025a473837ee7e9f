#include <algorithm>
#include <array>

#include "base/format.hpp"
#include "base/log.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/library/arguments.hpp"
#include "xpath/xquery/library/families.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

void run_error(Call& call) {
  Failure failure{QName::of({kErrorNamespace, "err", "FOER0000"}), "the query called error()"};
  const std::size_t arity = call.arguments.size();
  if (arity > 0 && !call.arguments[0].empty())
    failure.code = QName::of(qname_of(call.arguments[0].front()));
  if (arity > 1) failure.description = text_argument(call, 1);
  if (arity > 2) append_items(call.arguments[2], failure.value);
  throw DynamicError(std::move(failure));
}

void run_trace(Call& call) {
  constexpr std::size_t kMostShown = 10;
  constexpr std::size_t kLongestLabel = 200;
  const Sequence items = call.arguments[0];
  std::string line = formatted("trace: {:.{}}", text_argument(call, 1), kLongestLabel);
  if (!text_argument(call, 1).empty()) line += ' ';
  if (items.empty()) line += "()";
  for (const Item& item : items.first(std::min(items.size(), kMostShown))) {
    line.append(&item == items.data() ? "" : ", ").append(describe(item));
  }
  if (items.size() > kMostShown) line += formatted(", and {} more", items.size() - kMostShown);
  // The query's text must not start a line of the log.
  std::ranges::replace_if(
      line, [](unsigned char c) { return c < ' '; }, ' ');
  memo_of<LimitedLog>(call).log(line);
  append_items(items, call.out);
}

constexpr auto kDiagnosticBuiltins = std::to_array<Builtin>({
    {"fn:error() as item()*", run_error},
    {"fn:error($code as xs:QName?) as item()*", run_error},
    {"fn:error($code as xs:QName?, $description as xs:string) as item()*", run_error},
    {"fn:error($code as xs:QName?, $description as xs:string, $value as item()*) as item()*",
     run_error},
    {"fn:trace($items as item()*) as item()*", run_trace},
    {"fn:trace($items as item()*, $label as xs:string) as item()*", run_trace},
});

}  // namespace

std::span<const Builtin> diagnostic_builtins() { return kDiagnosticBuiltins; }

}  // namespace coppice::xquery
