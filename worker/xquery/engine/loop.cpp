#include "worker/xquery/engine/loop.hpp"

#include "base/assert.hpp"

namespace coppice::xquery {

Column Loop::find(VariableId variable) const {
  for (const auto& [id, values] : columns_) {
    if (id == variable) return values;
  }
  COPPICE_ASSERT(outer_ != nullptr);
  if (rows_.empty()) return outer_->find(variable);
  return columns_.emplace_back(variable, outer_->find(variable).gather(rows_)).second;
}

}  // namespace coppice::xquery
