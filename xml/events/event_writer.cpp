#include "xml/events/event_writer.hpp"

#include <algorithm>
#include <set>

#include "base/format.hpp"
#include "xml/utf.hpp"

namespace coppice::xml {
namespace {

constexpr std::string_view kXmlnsNamespace = "http://www.w3.org/2000/xmlns/";

/// Trims the spaces and leaves one of each run.
std::string with_spaces_collapsed(std::string_view value) {
  std::string collapsed;
  for (const char byte : value) {
    if (byte != ' ' || (!collapsed.empty() && collapsed.back() != ' ')) collapsed += byte;
  }
  if (collapsed.ends_with(' ')) collapsed.pop_back();
  return collapsed;
}

}  // namespace

void EventWriter::start_document(Handler& handler, const std::shared_ptr<const Dtd>& dtd,
                                 ExpansionBudget& budget, bool is_xml_1_1) {
  handler_ = &handler;
  if (dtd != dtd_) {
    dtd_ = dtd;
    ++dtd_number_;
  }
  budget_ = &budget;
  is_xml_1_1_ = is_xml_1_1;
  open_.clear();
  unbind_closed();
}

void EventWriter::start_element(Spelling& element) {
  if (element.rules_of != dtd_number_) look_up_rules(element);
  if (element.rules != nullptr) apply_rules(element);
  attributes_.clear();
  declarations_.clear();
  Uri uri = names_.default_prefix().uri;
  if (is_plain_tag_ && element.prefix == nullptr) {
    for (const auto& [name, value, is_id] : pending_) {
      Attribute& added = attributes_.emplace_back();
      added.name = names_.name(*name, nullptr);
      added.value = value;
      added.is_id = is_id;
    }
  } else {
    uri = resolve_namespaces(element);
  }
  text_bytes_ = 0;
  open_.push_back(&element);
  handler_->start_element(names_.name(element, uri), attributes_, declarations_);
}

void EventWriter::close_early(bool drops_record) {
  if (drops_record && depth() > 1) {
    handler_->discard_record();
    open_.resize(1);
  }
  while (depth() > 0) end_element();
}

/// Counts a repair, or returns false if the fault is to be refused.
bool EventWriter::repairs(Repair repair) {
  if (!options_.lenient || (!locate_ && tally_.count(repair) == 0)) return false;
  tally_.add(repair, locate_);
  return true;
}

void EventWriter::refuse_depth() const {
  throw UnplacedError(formatted("elements are nested more than {} deep", options_.limits.depth),
                      "if the file is meant to be so deep, raise --max-depth", ErrorCode::limit);
}

void EventWriter::refuse_repeated(const Spelling& attribute) {
  throw UnplacedError("the attribute '" + attribute.qualified + "' is given twice", kDamageHint);
}

void EventWriter::look_up_rules(Spelling& element) {
  element.rules = nullptr;
  element.rule_names.clear();
  const auto found = dtd_->attributes.empty() ? dtd_->attributes.end()
                                              : dtd_->attributes.find(to_utf16(element.qualified));
  if (found != dtd_->attributes.end()) {
    for (const AttributeRule& rule : found->second) {
      element.rule_names.push_back(&names_.spelling(to_utf8(rule.name)));
    }
    element.rules = &found->second;
  }
  element.rules_of = dtd_number_;
  if (element.rules == nullptr && element.prefix == nullptr) element.bare_in = dtd_number_;
}

void EventWriter::apply_rules(const Spelling& element) {
  std::uint64_t produced = 0;
  collapsed_values_.clear();
  for (std::size_t index = 0; index < element.rules->size(); ++index) {
    const AttributeRule& rule = (*element.rules)[index];
    Spelling* const name = element.rule_names[index];
    if (name->seen_in == tag_number_) {
      Pending& given = pending_[name->position];
      given.is_id = given.is_id || rule.is_id;
      if (!rule.is_tokens || given.value.find(' ') == std::string_view::npos) continue;
      given.value = collapsed_values_.emplace_back(with_spaces_collapsed(given.value));
    } else if (rule.default_value) {
      pending_.push_back({name, *rule.default_value, rule.is_id || name->is_xml_id});
      is_plain_tag_ = is_plain_tag_ && name->prefix == nullptr && name->declares == nullptr;
      produced += rule.default_value->size() + 1;
    }
  }
  if (produced > 0) budget_->charge(produced);
}

/// Returns the element's own namespace.
Uri EventWriter::resolve_namespaces(const Spelling& element) {
  const std::uint64_t prefixes = tally_.count(Repair::undeclared_prefix);
  const std::uint64_t namespaces = tally_.count(Repair::bad_namespace);
  try {
    resolve_attributes();
    return element.prefix != nullptr ? uri_of(element) : names_.default_prefix().uri;
  } catch (const UnplacedError&) {
    tally_.count(Repair::undeclared_prefix) = prefixes;
    tally_.count(Repair::bad_namespace) = namespaces;
    unbind_closed();
    throw;
  }
}

void EventWriter::declare(Prefix& prefix, std::string_view uri) {
  const bool is_xml = prefix.text == "xml";
  if (prefix.text == "xmlns" || uri == kXmlnsNamespace || is_xml != (uri == kXmlNamespace)) {
    if (repairs(Repair::bad_namespace)) return;
    throw UnplacedError("the prefixes xml and xmlns and their namespaces are reserved",
                        kDamageHint);
  }
  if (uri.empty() && !prefix.text.empty() && !is_xml_1_1_) {
    if (repairs(Repair::bad_namespace)) return;
    throw UnplacedError("the prefix '" + prefix.text + "' is bound to an empty namespace",
                        kDamageHint);
  }
  if (is_xml) return;
  bindings_.push_back({&prefix, std::exchange(prefix.uri, names_.uri(uri)), depth() + 1});
  declarations_.push_back({prefix.text, uri});
}

void EventWriter::resolve_attributes() {
  for (const Pending& attribute : pending_) {
    if (attribute.name->declares != nullptr) declare(*attribute.name->declares, attribute.value);
  }
  expanded_names_.clear();
  for (const auto& [name, value, is_id] : pending_) {
    if (name->declares != nullptr) continue;
    const Uri uri = name->prefix != nullptr ? uri_of(*name) : nullptr;
    if (uri != nullptr) expanded_names_.emplace_back(uri, name->local);
    attributes_.push_back({names_.name(*name, uri), value, is_id});
  }
  if (expanded_names_.size() < 2) return;
  std::ranges::sort(expanded_names_);
  if (const auto twice = std::ranges::adjacent_find(expanded_names_);
      twice != expanded_names_.end()) {
    if (repairs(Repair::bad_namespace)) return drop_repeated_attributes();
    throw UnplacedError(formatted("the attribute '{}' of the namespace {} is given twice",
                                  twice->second, *twice->first),
                        kDamageHint);
  }
}

/// Keeps the first of the attributes that share a namespace and a local name.
void EventWriter::drop_repeated_attributes() {
  std::set<std::pair<std::string_view, std::string_view>> seen;
  std::vector<Attribute> kept;
  for (const Attribute& attribute : attributes_) {
    const auto& [id, qualified, uri] = attribute.name;
    if (uri.empty() || seen.emplace(uri, qualified.substr(qualified.find(':'))).second) {
      kept.push_back(attribute);
    }
  }
  attributes_ = std::move(kept);
}

Uri EventWriter::uri_of(const Spelling& name) {
  if (name.prefix->uri != nullptr) return name.prefix->uri;
  if (!repairs(Repair::undeclared_prefix)) {
    throw UnplacedError(
        formatted("the prefix of '{}' is not declared", name.qualified),
        formatted("declare it with xmlns:{}, or pass --lenient to keep the name as written",
                  name.prefix->text));
  }
  return nullptr;
}

void EventWriter::unbind_closed() {
  for (; !bindings_.empty() && bindings_.back().depth > depth(); bindings_.pop_back()) {
    bindings_.back().prefix->uri = bindings_.back().previous;
  }
}

}  // namespace coppice::xml
