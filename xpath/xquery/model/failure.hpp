// XQuery's dynamic errors. Code that works on one row throws one, and the engine keeps it as an
// item in that row, so that it ends the query only if the row is used. `try` can catch it; it
// cannot catch the project's `Error`, which is for limits and timeouts.
#pragma once

#include <cstdint>
#include <exception>
#include <string>
#include <string_view>

#include "xpath/xquery/model/item.hpp"
#include "xpath/xquery/model/qname.hpp"

namespace coppice::xquery {

struct Failure {
  QName code;
  std::string description;
  std::string hint;
  Items value;               // the third argument of `fn:error`
  std::uint32_t offset = 0;  // in the query; the engine fills it in
};

class DynamicError : public std::exception {
 public:
  explicit DynamicError(Failure failure) : failure_(std::move(failure)) {}
  const Failure& failure() const { return failure_; }
  const char* what() const noexcept override { return failure_.description.c_str(); }

 private:
  Failure failure_;
};

/// Throws the standard's error `code`, such as `FORG0001`. `description` gives the cause and quotes
/// the value at fault, and `hint` says what to do.
[[noreturn]] void fail(std::string_view code, std::string description, std::string hint = {});

}  // namespace coppice::xquery
