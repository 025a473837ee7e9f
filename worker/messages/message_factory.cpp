#include "worker/messages/message_factory.hpp"

#include <utility>

#include "worker/messages/ordering.hpp"
#include "worker/output/cells.hpp"

namespace coppice::worker {
namespace {

constexpr std::size_t kWriteBytes = std::size_t{64} << 10;

bool is_markup(const Item& item) { return item.is_node() && has_children(item.node.kind); }

}  // namespace

MessageFactory::MessageFactory(const xpath::Flwr& flwr, const Style& style, const Manner& manner,
                               Write write)
    : flwr_(&flwr),
      style_(&style),
      manner_(manner),
      write_(std::move(write)),
      wrapping_(flwr.wrapper ? wrapping_of(flwr) : Wrapping()) {}

bool MessageFactory::add(Group group) {
  const std::pair key(group.task_key, group.ordinal);
  if (manner_.per_document && (!document_ || key != document_key_)) {
    if (document_) end_message();
    document_ = group.document;
    document_key_ = key;
  }
  if (items_ >= manner_.most_items) return false;
  if (flwr_->order.empty()) {
    build(group);
  } else {
    unsorted_.push_back(std::move(group));
  }
  return true;
}

std::uint64_t MessageFactory::finish() {
  if (!manner_.per_document || document_) end_message();
  if (!out_.empty()) write_(out_);
  return items_;
}

void MessageFactory::build(const Group& group) {
  for_each_item(*flwr_, flwr_->result, group, [&](const Item& item) {
    if (flwr_->wrapper) return wrap(item);
    write_item(item, group.document);
  });
  if (out_.size() < kWriteBytes) return;
  write_(out_);
  out_.clear();
}

void MessageFactory::wrap(const Item& item) {
  content_.add(item, wrapped_);
  if (wrapped_.empty()) return;
  if (!std::exchange(begun_, true)) wrapped_.insert(0, wrapping_.head);
  const bool streams = style_->format == Format::xml && !manner_.item_by_item;
  if (streams) out_ += wrapped_;
  if (streams || style_->format == Format::count) wrapped_.clear();
}

void MessageFactory::end_message() {
  sort_groups(*flwr_, unsorted_);
  for (const Group& group : std::exchange(unsorted_, {})) {
    if (items_ < manner_.most_items) build(group);
  }
  if (!flwr_->wrapper) return;
  wrapped_ += std::exchange(begun_, false) ? wrapping_.tail : wrapping_.hollow;
  write_item({.node = {storage::NodeKind::element, flwr_->wrapper->text, {}, wrapped_}},
             document_.value_or(""));
  wrapped_.clear();
  content_.end_sequence();
}

void MessageFactory::write_item(const Item& item, std::string_view document) {
  if (items_ >= manner_.most_items) return;
  ++items_;
  if (style_->format != Format::count) format_item(item, document);
  if (manner_.item_by_item) write_(std::exchange(out_, {}));
}

void MessageFactory::format_item(const Item& item, std::string_view document) {
  const bool as_text = is_markup(item) && style_->format != Format::xml;
  const std::string value = as_text ? text_of(item.node.content) : std::string(item.node.content);
  if (style_->is_table()) {
    write_row(*style_, {&value, 1}, out_);
  } else if (style_->format == Format::json) {
    write_json(item, document, value);
  } else {
    out_.append(value).push_back(style_->terminator);
  }
}

void MessageFactory::write_json(const Item& item, std::string_view document,
                                std::string_view value) {
  begin_json_line(out_, *style_, document);
  if (item.is_node()) {
    begin_json_node(out_, item.node.kind, item.node.name);
    append_json_text(out_, value);
    out_.push_back('"');
  } else {
    append_json_atom(out_, item.type, value);
  }
  if (is_markup(item)) {
    out_ += ",\"xml\":";
    append_json_string(out_, item.node.content);
  }
  out_ += "}\n";
}

}  // namespace coppice::worker
