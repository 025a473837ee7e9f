// Whether every value of one sequence type is also a value of another. A test such as
// `function(xs:string) as item()` needs this, to judge a function by its declared signature.
#pragma once

#include "xpath/xquery/model/sequence_type.hpp"

namespace coppice::xquery {

bool is_subtype(const SequenceType& narrow, const SequenceType& wide);

/// Whether a function with these parameters and this result passes a test of kind `function`.
bool signature_suits(std::span<const SequenceType> parameters, const SequenceType& result,
                     const SequenceType& test);

/// Exactly one value of an atomic type.
inline SequenceType one_atomic(Type type) {
  return {SequenceType::Kind::atomic, false, false, type};
}

}  // namespace coppice::xquery
