#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <string>

#include "base/error.hpp"

namespace coppice {

/// Whether `action` throws an `Error` of this code whose message contains `words`.
inline testing::AssertionResult fails_with(ErrorCode code, const std::string& words,
                                           const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    const std::string message = error.what();
    if (error.code() == code && message.find(words) != std::string::npos) {
      return testing::AssertionSuccess();
    }
    return testing::AssertionFailure() << to_string(error.code()) << ": " << message;
  }
  return testing::AssertionFailure() << "it succeeded";
}

}  // namespace coppice
