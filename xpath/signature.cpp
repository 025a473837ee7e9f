#include "xpath/signature.hpp"

#include <algorithm>
#include <array>

namespace coppice::xpath {
namespace {

using First = Signature::First;

constexpr auto kSignatures = std::to_array<Signature>({
    {"last", "", Function::last, Type::number, 0, 0},
    {"position", "", Function::position, Type::number, 0, 0},
    {"count", "nodes", Function::count, Type::number, 1, 1, First::sequence},
    {"id", "value", Function::id, Type::node_set, 1, 1},
    {"local-name", "nodes?", Function::local_name, Type::string, 0, 1, First::node_set},
    {"namespace-uri", "nodes?", Function::namespace_uri, Type::string, 0, 1, First::node_set},
    {"name", "nodes?", Function::name, Type::string, 0, 1, First::node_set},
    {"string", "value?", Function::string, Type::string, 0, 1},
    {"concat", "text, text, ...", Function::concat, Type::string, 2, Signature::kUnbounded},
    {"starts-with", "text, start", Function::starts_with, Type::boolean, 2, 2},
    {"contains", "text, part", Function::contains, Type::boolean, 2, 2},
    {"substring-before", "text, part", Function::substring_before, Type::string, 2, 2},
    {"substring-after", "text, part", Function::substring_after, Type::string, 2, 2},
    {"substring", "text, start, length?", Function::substring, Type::string, 2, 3},
    {"string-length", "text?", Function::string_length, Type::number, 0, 1},
    {"normalize-space", "text?", Function::normalize_space, Type::string, 0, 1},
    {"translate", "text, from, to", Function::translate, Type::string, 3, 3},
    {"boolean", "value", Function::boolean, Type::boolean, 1, 1},
    {"not", "value", Function::not_, Type::boolean, 1, 1},
    {"true", "", Function::true_, Type::boolean, 0, 0},
    {"false", "", Function::false_, Type::boolean, 0, 0},
    {"lang", "language", Function::lang, Type::boolean, 1, 1},
    {"number", "value?", Function::number, Type::number, 0, 1},
    {"sum", "nodes", Function::sum, Type::number, 1, 1, First::sequence},
    {"floor", "number", Function::floor, Type::number, 1, 1},
    {"ceiling", "number", Function::ceiling, Type::number, 1, 1},
    {"round", "number", Function::round, Type::number, 1, 1},
    {"ends-with", "text, end", Function::ends_with, Type::boolean, 2, 2},
    {"matches", "text, pattern, flags?", Function::matches, Type::boolean, 2, 3},
    {"replace", "text, pattern, replacement, flags?", Function::replace, Type::string, 3, 4},
    {"lower-case", "text", Function::lower_case, Type::string, 1, 1},
    {"upper-case", "text", Function::upper_case, Type::string, 1, 1},
    {"string-join", "values, separator?", Function::string_join, Type::string, 1, 2},
    {"distinct-values", "values", Function::distinct_values, Type::strings, 1, 1},
    {"min", "values", Function::min, Type::number, 1, 1},
    {"max", "values", Function::max, Type::number, 1, 1},
    {"avg", "values", Function::avg, Type::number, 1, 1},
    {"exists", "values", Function::exists, Type::boolean, 1, 1},
    {"empty", "values", Function::empty, Type::boolean, 1, 1},
});
static_assert(kSignatures.size() == static_cast<std::size_t>(Function::empty) + 1);
static_assert(std::ranges::is_sorted(kSignatures, {}, &Signature::function));

}  // namespace

std::span<const Signature> signatures() { return kSignatures; }

}  // namespace coppice::xpath
