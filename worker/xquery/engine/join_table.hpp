// The side of a join that does not change: its tuples, and an index of their keys. It is an item,
// so that it is kept, shared and sent to the workers as any other value is.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "worker/xquery/engine/key_index.hpp"

namespace coppice::xquery {

struct JoinTable final : Object {
  /// A column for each variable, and then one of the keys. The tables of one batch share them.
  using Columns = std::shared_ptr<const std::vector<Column>>;

  JoinTable(Columns all, Run own_rows, std::optional<Item> own_failure)
      : columns(std::move(all)),
        rows(own_rows),
        failure(std::move(own_failure)),
        index(columns->back(), rows) {}

  Columns columns;
  Run rows;
  std::optional<Item> failure;  // that ended the tuples, and so ends each probe's matches
  KeyIndex index;
};

}  // namespace coppice::xquery
