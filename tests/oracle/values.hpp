#pragma once

#include <string>

/// Slow, plain versions of the value functions that libxml2 lacks or gets wrong. They share no code
/// with xpath/.
namespace coppice::oracle {

double read_number(const std::string& text);
std::string write_number(double value);

/// Unicode's one-to-one mappings, and ß to SS.
std::string change_case(const std::string& text, bool upper);

/// On ECMAScript's patterns, which agree with XPath's in simple cases. The only flag is `i`.
bool regex_matches(const std::string& text, const std::string& pattern, const std::string& flags);
std::string regex_replace(const std::string& text, const std::string& pattern,
                          const std::string& replacement, const std::string& flags);

}  // namespace coppice::oracle
