// The repairs of lenient reading. They leave a sound file alone, they leave no fault inside a root
// for Xerces to find, and what they give is itself sound.

#include <string>
#include <vector>

#include "tests/fuzz/targets.hpp"
#include "tests/xml/parser_comparison.hpp"
#include "xml/serializer.hpp"

namespace coppice::fuzz {
namespace {

/// Writes the elements, attributes and text of the documents back as XML.
class Rewriter final : public xml::Handler {
 public:
  void start_document(std::string_view /*name*/) override { document_start_ = written.size(); }
  void end_document(std::uint64_t /*source_bytes*/) override {
    expect(open_.empty(), "a document ended with an element open");
  }
  void start_element(const xml::Name& name, std::span<const xml::Attribute> attributes,
                     std::span<const xml::NamespaceDeclaration> /*declarations*/) override {
    if (open_.size() == 1) record_start_ = written.size();
    xml::open_start_tag(written, open_.emplace_back(name.qualified));
    for (const xml::Attribute& attribute : attributes) {
      xml::append_attribute(written, attribute.name.qualified, attribute.value);
    }
    xml::close_start_tag(written);
  }
  void end_element() override {
    expect(!open_.empty(), "an element ended that had not started");
    xml::append_end_tag(written, open_.back());
    open_.pop_back();
  }
  void text(std::string_view piece) override { xml::append_text(written, piece); }
  void comment(std::string_view content) override { xml::append_comment(written, content); }
  void processing_instruction(std::string_view /*target*/, std::string_view /*data*/) override {}
  void discard_record() override {
    written.resize(record_start_);
    open_.resize(1);
  }
  void discard_document() override {
    has_lost_a_root = has_lost_a_root || !open_.empty();
    written.resize(document_start_);
    open_.clear();
  }

  std::string written;
  bool has_lost_a_root = false;

 private:
  std::vector<std::string> open_;
  std::size_t document_start_ = 0;
  std::size_t record_start_ = 0;
};

void repair_document(std::string_view bytes) {
  const xml::ReadOptions lenient{.lenient = true, .limits = {.depth = 100, .value_bytes = 1 << 20}};
  Rewriter rewriter;
  xml::Reader reader(lenient);
  reader.read_text("t.xml", bytes, rewriter);
  const xml::Outcome strict = xml::outcome_of(bytes, {.limits = lenient.limits});
  if (strict.error.empty()) {
    expect(difference_in_events(outcome_of(bytes, lenient), strict).empty(),
           "a sound file was repaired");
    return;
  }
  // Nothing repairs the raw characters that only XML 1.1 forbids, and a long input may pass a
  // limit.
  const bool may_be_lost = bytes.find("1.1") != std::string_view::npos ||
                           bytes.find('\0') != std::string_view::npos || bytes.size() > 300;
  expect(!rewriter.has_lost_a_root || may_be_lost, "a fault inside a root was not repaired");
  if (!rewriter.written.empty() && !may_be_lost) {
    xml::Reader again(lenient);
    Rewriter second;
    again.read_text("t.xml", rewriter.written, second);
    expect(second.written == rewriter.written, "the repaired text needed repairs");
  }
  throw Error(ErrorCode::bad_input, strict.error);
}

std::vector<std::string> repair_seeds() {
  return {
      std::string(kDocument),
      "<rss><c><t>News</t><i a='1' b=\"2\"><t>x &amp; "
      "y</t><br/></i><i><t><![CDATA[<i>]]></t></i></c></rss>",
      "<e><n>1</n></e>\n<e><n>&#50;</n><!--c--></e>\n<?xml version='1.0'?><e><e><?p q?></e></e>",
      "<DOC>1\n<TYPE>x\n<XML><a/></XML></TYPE></DOC>",
  };
}

}  // namespace

Target repair_target() { return {"repair", repair_document, repair_seeds}; }

}  // namespace coppice::fuzz
