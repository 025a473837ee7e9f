// A function item: one of the query's functions, with the values that it has captured. The engine
// calls it. The library only asks for its name and its signature.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "xpath/xquery/model/item.hpp"
#include "xpath/xquery/model/qname.hpp"
#include "xpath/xquery/model/sequence_type.hpp"

namespace coppice::xquery {

/// A function's place in its module.
enum class FunctionId : std::uint32_t {};

struct Signature {
  std::optional<QName> name;
  std::vector<SequenceType> parameters;
  SequenceType result;

  static auto fields(auto& self) { return std::tie(self.name, self.parameters, self.result); }
};

struct Closure final : Object {
  FunctionId function{};
  const Signature* signature = nullptr;  // in the module, which outlives the evaluation
  std::vector<Items> captured;
};

}  // namespace coppice::xquery
