// Loads the subscriptions of `coppice filter` from its command line or from a file. A long file is
// parsed on several threads.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "worker/filter/index/subscriptions.hpp"
#include "xpath/parser.hpp"

namespace coppice::cli {

/// Adds expressions with the ids 1, 2 and so on.
void add_expressions(std::span<const std::string> expressions, const xpath::Bindings& bindings,
                     xpath::Language language, worker::filter::Subscriptions& subscriptions);

/// Adds the lines `ID<TAB>EXPR` or `EXPR` of a file, in order. Throws at the first bad one, and
/// names its line. Returns the expressions of the first few hundred, for the notes.
std::vector<std::string> add_subscription_file(const std::string& path,
                                               const xpath::Bindings& bindings,
                                               xpath::Language language, unsigned threads,
                                               worker::filter::Subscriptions& subscriptions);

}  // namespace coppice::cli
