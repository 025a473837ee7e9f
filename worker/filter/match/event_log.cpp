#include "worker/filter/match/event_log.hpp"

namespace coppice::worker::filter {

void EventLog::append(const EventLog& other, const Mark& from, const Mark& to) {
  const auto events = std::span(other.events_).subspan(from.events, to.events - from.events);
  events_.insert(events_.end(), events.begin(), events.end());
  text_.append(other.text_, from.text, to.text - from.text);
}

void EventLog::replay(xml::Handler& handler) const {
  std::vector<xml::Attribute> attributes;
  std::vector<xml::NamespaceDeclaration> declarations;
  std::string_view first_part;
  const char* next = text_.data();
  for (const Event& event : events_) {
    const std::string_view text(next, event.size);
    next += event.size;
    switch (event.kind) {
      case Kind::start_document: handler.start_document(text); break;
      case Kind::end_document: handler.end_document(0); break;
      case Kind::first_part: first_part = text; break;
      case Kind::declaration: declarations.push_back({first_part, text}); break;
      case Kind::attribute:
      case Kind::id_attribute:
        attributes.push_back({*event.name, text, event.kind == Kind::id_attribute});
        break;
      case Kind::start_element:
        handler.start_element(*event.name, attributes, declarations);
        attributes.clear();
        declarations.clear();
        break;
      case Kind::end_element: handler.end_element(); break;
      case Kind::text: handler.text(text); break;
      case Kind::comment: handler.comment(text); break;
      case Kind::processing_instruction: handler.processing_instruction(first_part, text);
    }
  }
}

}  // namespace coppice::worker::filter
