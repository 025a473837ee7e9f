// The notes on a query's answer, such as that a name in it occurs nowhere. It gives xpath/notes the
// corpus's summary as their vocabulary, so that no worker is asked.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "coordinator/catalog/corpus.hpp"
#include "coordinator/query.hpp"
#include "plan/plan.hpp"
#include "xpath/flwr/flwr.hpp"
#include "xpath/notes/observations.hpp"

namespace coppice::coordinator {

/// How a query has turned out.
struct AnswerFacts {
  std::uint64_t items = 0;
  bool found_nothing = false;
  xpath::Observations observed;
  bool has_rows = true;  // and not the frames of an export, whose cells nobody observes
};

/// For a query in XPath 1.0. `flwr` is its syntax tree if it is a FLWR, and else null.
std::vector<std::string> answer_notes(const Query& query, const xpath::Flwr* flwr,
                                      const Corpus& corpus, const AnswerFacts& facts);

/// For a scan of an XQuery: the notes on each name that occurs nowhere, or also under another
/// prefix.
std::vector<std::string> missing_names(const plan::Plan& plan, const storage::Summary& summary);

}  // namespace coppice::coordinator
