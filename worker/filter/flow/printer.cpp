#include "worker/filter/flow/printer.hpp"

#include <algorithm>

#include "base/escaping.hpp"
#include "worker/output/cells.hpp"

namespace coppice::worker::filter {
namespace {

constexpr std::size_t kSpillBytes = std::size_t{4} << 20;

}  // namespace

void Printer::deliver(std::span<const SubscriptionId> subscribers, std::string_view item) {
  results_ += subscribers.size();
  if (report_ == Report::counts || report_ == Report::ids) counts_.resize(subscriptions_->bound());
  if (report_ == Report::counts) {
    for (const SubscriptionId subscriber : subscribers) ++counts_[subscriber];
  } else if (report_ == Report::ids) {
    for (const SubscriptionId subscriber : subscribers) {
      if (std::exchange(counts_[subscriber], 1) == 0) matched_.push_back(subscriber);
    }
  } else {
    for (const SubscriptionId subscriber : subscribers) print(subscriber, item);
  }
}

void Printer::extend(std::string_view bytes) {
  text_ += bytes;
  if (text_.size() >= kSpillBytes) spill_(text_);
}

void Printer::end_document(std::string_view name) {
  if (matched_.empty()) return;
  std::ranges::sort(matched_);
  // A file's name may have a tab or a newline.
  append_escaped(text_, name, [&](char /*control*/) { text_.push_back(' '); });
  for (const SubscriptionId subscriber : matched_) {
    text_.append(1, '\t').append(subscriptions_->label(subscriber));
    counts_[subscriber] = 0;
  }
  matched_.clear();
  extend("\n");
}

void Printer::print(SubscriptionId subscriber, std::string_view item) {
  if (report_ == Report::tagged_items) {
    const std::string& label = subscriptions_->label(subscriber);
    if (style_->is_table()) {
      write_row(*style_, {&label, 1}, text_);
      text_.back() = style_->format == Format::tsv ? '\t' : ',';
    } else {
      append_json_string(text_ += "{\"subscription\":", label);
      text_.push_back(',');
      item.remove_prefix(1);
    }
  }
  extend(item);
}

}  // namespace coppice::worker::filter
