#include "worker/xquery/engine/key_index.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "worker/xquery/engine/evaluation.hpp"
#include "xpath/xquery/atomic/cast.hpp"

namespace coppice::xquery {
namespace {

/// So few rows are tried one by one.
constexpr std::uint32_t kFewRows = 8;

/// An `xs:float` is left out, since what it is compared with is rounded to a float first.
bool is_indexed_number(Type type) { return is_numeric(type) && type != Type::float_; }

std::optional<double> number_in(const Item& value) {
  return is_numeric(value.type()) ? double_of(value) : parse_double(value.text());
}

std::uint64_t hash_number(double number) {
  const std::uint64_t bits = std::bit_cast<std::uint64_t>(number + 0.0) * 0x9E3779B97F4A7C15;
  return (bits ^ bits >> 32) * 0x9E3779B97F4A7C15 >> 20;
}

bool compare_pair(const Item& left, const core::Compare& how, const Item& right,
                  const CompareRules& rules) {
  return how.is_general ? compare_generally(left, how.comparison, right, rules)
                        : compare_values(left, how.comparison, right, rules);
}

}  // namespace

std::optional<bool> compare_sequences(Sequence left, const core::Compare& how, Sequence right,
                                      const CompareRules& rules) {
  if (!how.is_general) {
    if (left.empty() || right.empty()) return std::nullopt;
    constexpr std::string_view kRole = "an operand of a value comparison, such as `eq`,";
    return compare_pair(*at_most_one(left, kRole), how, *at_most_one(right, kRole), rules);
  }
  for (const Item& one : left) {
    checkpoint_after(right.size());
    for (const Item& other : right) {
      if (compare_generally(one, how.comparison, other, rules)) return true;
    }
  }
  return false;
}

struct KeyIndex::Entry {
  const Item* key = nullptr;
  double number = 0;
  std::uint32_t hash = 0;
  std::uint32_t row = 0;
};

struct KeyIndex::Entries {
  bool is_whole = true;  // every key has the form
  std::vector<Entry> all;
  /// If hashed: where each bucket starts in `all`. A bucket is in the order of its rows.
  std::vector<std::uint32_t> starts;

  static std::uint32_t hash_of(Form form, const Item& value, double number,
                               const CompareRules& rules) {
    if (form == Form::number) return static_cast<std::uint32_t>(hash_number(number));
    return static_cast<std::uint32_t>(form == Form::text
                                          ? std::hash<std::string_view>()(value.text())
                                          : hash_value(value, rules));
  }

  std::size_t bucket_of(std::uint32_t hash) const { return hash & (starts.size() - 3); }

  void sort_into_buckets() {
    // The two extra places let the counts become starts in place.
    starts.resize(std::bit_ceil(all.size() + 1) + 2);
    for (const Entry& entry : all) ++starts[bucket_of(entry.hash) + 2];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<Entry> placed(all.size());
    for (const Entry& entry : all) placed[starts[bucket_of(entry.hash) + 1]++] = entry;
    all = std::move(placed);
  }
};

KeyIndex::KeyIndex(Column keys, Run rows) : keys_(std::move(keys)), rows_(rows) {
  bool is_first = true;
  for (std::uint32_t row = rows.begin; row < rows.end; ++row) {
    has_several_ = has_several_ || keys_[row].size() > 1;
    for (const Item& key : keys_[row]) {
      const Type type = key.type();
      all_text_ = all_text_ && type <= Type::string;
      all_numbers_ = all_numbers_ && is_indexed_number(type);
      all_numbers_or_untyped_ =
          all_numbers_or_untyped_ && (is_indexed_number(type) || type == Type::untyped_atomic);
      if (std::exchange(is_first, false)) one_type_ = type;
      if (one_type_ != type) one_type_.reset();
    }
  }
}

KeyIndex::~KeyIndex() {
  for (const std::atomic<const Entries*>& built : built_) delete built.load();
}

const KeyIndex::Entries& KeyIndex::entries(Form form, bool sorted,
                                           const CompareRules& rules) const {
  std::atomic<const Entries*>& slot = built_[static_cast<std::size_t>(form) * 2 + (sorted ? 1 : 0)];
  if (const Entries* known = slot.load(std::memory_order_acquire)) return *known;
  // Two threads may build it at once. That costs less than a lock which a paused query could hold.
  auto made = std::make_unique<Entries>();
  made->all.reserve(rows_.size());
  for (std::uint32_t row = rows_.begin; row < rows_.end && made->is_whole; ++row) {
    checkpoint_after(1);
    for (const Item& key : keys_[row]) {
      const std::optional<double> number = form == Form::number ? number_in(key) : 0;
      made->is_whole = made->is_whole && number;
      if (!number || std::isnan(*number)) continue;
      made->all.push_back(
          {&key, *number, sorted ? 0 : Entries::hash_of(form, key, *number, rules), row});
    }
  }
  if (!sorted) {
    made->sort_into_buckets();
  } else if (form == Form::number) {
    std::ranges::sort(made->all, {}, &Entry::number);
  } else {
    std::ranges::sort(made->all, {}, [](const Entry& entry) { return entry.key->text(); });
  }
  const Entries* other = nullptr;
  return slot.compare_exchange_strong(other, made.get()) ? *made.release() : *other;
}

/// The form in which the probe compares with every key, and never fails to.
std::optional<KeyIndex::Form> KeyIndex::form_for(const Item& probe, const core::Compare& how,
                                                 const CompareRules& rules) const {
  const Type type = probe.type();
  const bool is_equality = how.comparison == Comparison::equal;
  if (all_text_ && type <= Type::string && rules.collation == nullptr) return Form::text;
  const bool as_numbers = is_indexed_number(type)
                              ? all_numbers_ || (how.is_general && all_numbers_or_untyped_)
                              : type == Type::untyped_atomic && how.is_general && all_numbers_;
  if (as_numbers && number_in(probe) && entries(Form::number, !is_equality, rules).is_whole) {
    return Form::number;
  }
  return is_equality && one_type_ == type ? std::optional(Form::typed) : std::nullopt;
}

void KeyIndex::find(const core::Compare& how, Sequence probe, const CompareRules& rules,
                    std::size_t most, Rows& out) const {
  if (probe.empty()) return;
  const std::size_t first = out.size();
  bool is_indexed = rows_.size() > kFewRows && how.comparison != Comparison::not_equal &&
                    (how.is_general || (probe.size() == 1 && !has_several_));
  for (const Item& value : probe) {
    const std::optional<Form> form = is_indexed ? form_for(value, how, rules) : std::nullopt;
    is_indexed = form.has_value();
    if (!form) break;
    if (how.comparison == Comparison::equal) {
      find_equal(*form, value, how, rules, most, out);
    } else {
      find_ordered(*form, value, how, rules, most, out);
    }
  }
  if (is_indexed) {
    if (probe.size() > 1 || has_several_ || how.comparison != Comparison::equal)
      put_in_order(out, first);
    return;
  }
  out.resize(first);
  for (std::uint32_t row = rows_.begin; row < rows_.end && out.size() - first < most; ++row) {
    checkpoint_after(1);
    if (compare_sequences(keys_[row], how, probe, rules).value_or(false)) out.push_back(row);
  }
}

void KeyIndex::find_equal(Form form, const Item& probe, const core::Compare& how,
                          const CompareRules& rules, std::size_t most, Rows& out) const {
  const Entries& hashed = entries(form, false, rules);
  const double number = form == Form::number ? number_in(probe).value_or(0) : 0;
  const std::uint32_t hash = Entries::hash_of(form, probe, number, rules);
  const std::size_t bucket = hashed.bucket_of(hash);
  const std::size_t first = out.size();
  for (std::uint32_t at = hashed.starts[bucket];
       at < hashed.starts[bucket + 1] && out.size() - first < most; ++at) {
    const Entry& entry = hashed.all[at];
    if (entry.hash != hash) continue;
    if (form == Form::text ? entry.key->text() == probe.text()
                           : compare_pair(*entry.key, how, probe, rules)) {
      out.push_back(entry.row);
    }
  }
  checkpoint_after(out.size() - first + 1);
}

std::pair<std::span<const KeyIndex::Entry>, std::span<const KeyIndex::Entry>> KeyIndex::split(
    Form form, const Item& probe, Comparison comparison, const CompareRules& rules) const {
  const std::vector<Entry>& sorted = entries(form, true, rules).all;
  const double number = form == Form::number ? number_in(probe).value_or(0) : 0;
  if (std::isnan(number)) return {};
  const auto ties =
      form == Form::number
          ? std::ranges::equal_range(sorted, number, {}, &Entry::number)
          : std::ranges::equal_range(sorted, probe.text(), {},
                                     [](const Entry& entry) { return entry.key->text(); });
  const bool below = comparison == Comparison::less || comparison == Comparison::less_or_equal;
  return {below ? std::span(sorted.begin(), ties.begin()) : std::span(ties.end(), sorted.end()),
          ties};
}

std::size_t KeyIndex::count(const core::Compare& how, Sequence probe,
                            const CompareRules& rules) const {
  const bool is_range =
      how.comparison > Comparison::not_equal && probe.size() == 1 && !has_several_;
  if (const std::optional<Form> form = is_range ? form_for(probe[0], how, rules) : std::nullopt) {
    const auto [sure, ties] = split(*form, probe[0], how.comparison, rules);
    checkpoint_after(ties.size());
    return sure.size() + std::ranges::count_if(ties, [&](const Entry& entry) {
             return compare_pair(*entry.key, how, probe[0], rules);
           });
  }
  Rows found;
  find(how, probe, rules, SIZE_MAX, found);
  return found.size();
}

void KeyIndex::find_ordered(Form form, const Item& probe, const core::Compare& how,
                            const CompareRules& rules, std::size_t most, Rows& out) const {
  const auto [sure, ties] = split(form, probe, how.comparison, rules);
  for (const Entry& entry : sure.first(std::min(sure.size(), most))) out.push_back(entry.row);
  // Exact numbers may differ though their doubles are equal.
  for (const Entry& entry : ties) {
    if (sure.size() >= most) break;
    if (compare_pair(*entry.key, how, probe, rules)) out.push_back(entry.row);
  }
  checkpoint_after(std::min(sure.size() + ties.size(), most));
}

void KeyIndex::put_in_order(Rows& out, std::size_t first) const {
  constexpr std::size_t kWordBits = 64;
  const auto begin = out.begin() + static_cast<long>(first);
  if ((out.size() - first) * kWordBits * 4 < rows_.size()) {
    std::sort(begin, out.end());
    out.erase(std::unique(begin, out.end()), out.end());
    return;
  }
  std::vector<std::uint64_t> marks(rows_.size() / kWordBits + 1);
  for (const std::uint32_t row : std::span(begin, out.end())) {
    marks[(row - rows_.begin) / kWordBits] |= std::uint64_t{1} << (row - rows_.begin) % kWordBits;
  }
  out.resize(first);
  for (std::size_t word = 0; word < marks.size(); ++word) {
    for (std::uint64_t bits = marks[word]; bits != 0; bits &= bits - 1) {
      out.push_back(rows_.begin +
                    static_cast<std::uint32_t>(word * kWordBits + std::countr_zero(bits)));
    }
  }
}

}  // namespace coppice::xquery
