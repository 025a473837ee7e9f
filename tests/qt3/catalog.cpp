#include "tests/qt3/catalog.hpp"

#include <algorithm>
#include <utility>

#include "base/small_file.hpp"
#include "xml/reader.hpp"
#include "xpath/strings.hpp"

namespace coppice::qt3 {
namespace {

class ElementBuilder final : public xml::Handler {
 public:
  explicit ElementBuilder(std::filesystem::path folder) : folder_(std::move(folder)) {}

  void start_element(const xml::Name& name, std::span<const xml::Attribute> attributes,
                     std::span<const xml::NamespaceDeclaration> declarations) override {
    Element& element = open_.emplace_back();
    element.name = name.qualified;
    for (const xml::Attribute& attribute : attributes) {
      std::string& value = element.attributes[std::string{attribute.name.qualified}];
      value = attribute.value;
      if (attribute.name.qualified == "file") value = (folder_ / value).lexically_normal();
    }
    for (const auto& [prefix, uri] : declarations) {
      element.attributes["xmlns:" + std::string{prefix}] = uri;
    }
  }
  void end_element() override {
    if (open_.size() == 1) return;
    Element done = std::move(open_.back());
    open_.pop_back();
    open_.back().children.push_back(std::move(done));
  }
  void text(std::string_view piece) override { open_.back().text += piece; }

  void start_document(std::string_view /*name*/) override {}
  void end_document(std::uint64_t /*source_bytes*/) override {}
  void comment(std::string_view /*content*/) override {}
  void processing_instruction(std::string_view /*target*/, std::string_view /*data*/) override {}
  void discard_record() override {}
  void discard_document() override {}

  Element root() { return std::move(open_.at(0)); }

 private:
  std::filesystem::path folder_;
  std::vector<Element> open_;
};

Element read_element(const std::filesystem::path& path) {
  ElementBuilder builder(path.parent_path());
  xml::Reader({}).read({.name = path.filename(), .path = path}, builder);
  return builder.root();
}

bool includes_xquery31(const std::string& specifications) {
  return std::ranges::any_of(xpath::split_tokens(specifications), [](std::string_view one) {
    return one == "XQ31" || (one.starts_with("XQ") && one.ends_with('+'));
  });
}

}  // namespace

std::string Element::operator[](const std::string& attribute) const {
  const auto found = attributes.find(attribute);
  return found == attributes.end() ? "" : found->second;
}

std::vector<const Element*> Element::all(std::string_view child) const {
  std::vector<const Element*> found;
  for (const Element& element : children) {
    if (element.name == child) found.push_back(&element);
  }
  return found;
}

std::string Element::content() const {
  return attributes.contains("file") ? read_small_file((*this)["file"]).value_or("") : text;
}

Catalog::Catalog(const std::filesystem::path& folder,
                 const std::function<bool(const std::string&)>& wanted) {
  for (const Element* entry :
       files_.emplace_back(read_element(folder / "catalog.xml")).all("test-set")) {
    const std::filesystem::path file = (*entry)["file"];
    if (!wanted((*entry)["name"]) || !std::filesystem::exists(file)) continue;
    const Element& set = files_.emplace_back(read_element(file));
    const std::string base_uri = "file://" + file.string();
    for (const Element* test : set.all("test-case")) add_case(set, *test, base_uri);
  }
}

void Catalog::add_case(const Element& set, const Element& test, const std::string& base_uri) {
  Case added{set["name"] + "/" + test["name"], test.all("test").at(0)->content(), base_uri,
             &no_environment_, &test.all("result").at(0)->children.at(0)};
  // A set's own children come before its cases.
  for (const Element* owner : {&set, &test}) {
    for (const Element& child : owner->children) {
      if (child.name == "test-case") break;
      if (child.name == "module") added.needs.emplace_back("feature=moduleImport");
      if (child.name != "dependency") continue;
      if (child["type"] == "spec" && !includes_xquery31(child["value"])) return;
      (child["satisfied"] == "false" ? added.forbids : added.needs)
          .push_back(child["type"] + "=" + child["value"]);
    }
  }
  for (const Element* environment : test.all("environment")) {
    added.environment = environment;
    const std::string named = (*environment)["ref"];
    if (named.empty()) continue;
    for (const Element* owner : {&std::as_const(files_.front()), &set}) {
      for (const Element& shared : owner->children) {
        if (shared.name == "environment" && shared["name"] == named) added.environment = &shared;
      }
    }
  }
  for (const Element* source : added.environment->all("source")) {
    if (!(*source)["validation"].empty()) added.needs.emplace_back("feature=schemaValidation");
  }
  cases.push_back(std::move(added));
}

}  // namespace coppice::qt3
