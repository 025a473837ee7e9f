#include "xpath/notes/observations.hpp"

#include <charconv>
#include <utility>

#include "xpath/characters.hpp"

namespace coppice::xpath {
namespace {

thread_local Observations* current_observations = nullptr;

bool is_xquery_number(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  if (text.empty() || (text[0] != '.' && !is_digit(text[0]))) return text == "INF";
  double ignored = 0;
  return std::from_chars(text.data(), text.data() + text.size(), ignored).ptr ==
         text.data() + text.size();
}

}  // namespace

Observations& Observations::operator+=(const Observations& other) {
  met_exponent = met_exponent || other.met_exponent;
  met_long_integer = met_long_integer || other.met_long_integer;
  ordered_text = ordered_text || other.ordered_text;
  apostrophes += other.apostrophes;
  matched_columns |= other.matched_columns;
  return *this;
}

Observer::Observer(Observations& into) : outer_(std::exchange(current_observations, &into)) {}

Observer::~Observer() { current_observations = outer_; }

void observe(const Observations& observations) {
  if (current_observations != nullptr) *current_observations += observations;
}

void observe_number(std::string_view text, double number) {
  observe({.met_exponent = std::isnan(number) && is_xquery_number(text),
           .met_long_integer = !std::isnan(number)});
}

}  // namespace coppice::xpath
