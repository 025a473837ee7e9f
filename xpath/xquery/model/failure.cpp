#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {

void fail(std::string_view code, std::string description, std::string hint) {
  throw DynamicError(
      {QName::of({kErrorNamespace, "err", code}), std::move(description), std::move(hint)});
}

}  // namespace coppice::xquery
