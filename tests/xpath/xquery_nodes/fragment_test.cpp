// Fragments: their axes, their encoding and their builder. The language's own cases are data, in
// tests/xquery/cases.
#include <gtest/gtest.h>

#include <string>
#include <utility>

#include "base/error.hpp"
#include "xpath/xquery/containers/array.hpp"
#include "xpath/xquery/containers/map.hpp"
#include "xpath/xquery/library/parse_xml.hpp"
#include "xpath/xquery/library/serialization.hpp"
#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/nodes/fragment_builder.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::xquery {
namespace {

Item parsed(std::string_view text) {
  const Item argument = Item::of_text(text);
  const Sequence arguments{&argument, 1};
  const Settings settings;
  Items out;
  std::shared_ptr<void> memo;
  Call call{{&arguments, 1}, out, settings, memo};
  fn_parse_xml(call);
  return out.at(0);
}

std::string printed(const Item& node) {
  std::string text;
  append_xml(node, text);
  return text;
}

/// The names of the nodes, with `.` for one that has none.
std::string names_of(const Items& nodes) {
  std::string names;
  for (const Item& node : nodes) names += name_of(node).local.empty() ? "." : name_of(node).local;
  return names;
}

TEST(Fragment, StepsAlongEveryAxis) {
  const Item document = parsed("<r><a><b/></a><c x='1' y='2' xmlns:p='u'><d/>t</c><e><f/></e></r>");
  const Item element = step_from(document, Axis::descendant)[3];
  const Item attribute = step_from(element, Axis::attribute)[0];
  const Item binding = step_from(element, Axis::namespace_)[0];
  const struct {
    Axis axis;
    std::string from_element, from_attribute, from_binding;
  } cases[] = {
      {Axis::self, "c", "x", "p"},
      {Axis::child, "d.", "", ""},
      {Axis::attribute, "xy", "", ""},
      {Axis::namespace_, "pxml", "", ""},
      {Axis::descendant, "d.", "", ""},
      {Axis::descendant_or_self, "cd.", "x", "p"},
      {Axis::parent, "r", "c", "c"},
      {Axis::ancestor, ".r", ".rc", ".rc"},
      {Axis::ancestor_or_self, ".rc", ".rcx", ".rcp"},
      {Axis::following_sibling, "e", "", ""},
      {Axis::preceding_sibling, "a", "", ""},
      {Axis::following, "ef", "d.ef", "d.ef"},
      {Axis::preceding, "ab", "ab", "ab"},
  };
  for (const auto& one : cases) {
    SCOPED_TRACE(xpath::to_string(one.axis));
    EXPECT_EQ(names_of(step_from(element, one.axis)), one.from_element);
    EXPECT_EQ(names_of(step_from(attribute, one.axis)), one.from_attribute);
    EXPECT_EQ(names_of(step_from(binding, one.axis)), one.from_binding);
  }
  Items mixed = {attribute, binding, element, attribute};
  sort_nodes(mixed);
  EXPECT_EQ(names_of(mixed), "cpx");
}

TEST(Fragment, TravelsWithItsNodesAndTheirOrder) {
  const std::string text =
      R"(<p:a xmlns:p="u" xmlns="v" k="1">x<b xmlns=""/><!--c--><?d e?></p:a>)";
  const Settings settings;
  FragmentBuilder builder(settings);
  builder.add_copy(parsed(text));
  const std::uint32_t second = builder.next_node();
  builder.add_leaf(NodeKind::attribute, {.local = "k"}, "2");
  const Ref<const Fragment> sent = builder.finish();
  const NodeOrder asked_first = order_of(sent->node(second));
  ASSERT_LT(asked_first, order_of(sent->node(0)));

  std::string bytes;
  sent->encode(bytes);
  ByteReader in(bytes);
  const Ref<const Fragment> received = Fragment::decode(in);
  EXPECT_EQ(printed(received->node(0)), text);
  EXPECT_EQ(printed(received->node(second)), "2");
  const NodeOrder later = order_of(received->node(0));
  EXPECT_LT(order_of(received->node(second)), later);
  for (std::size_t size = 0; size < bytes.size(); ++size) {
    ByteReader cut_short(std::string_view{bytes}.substr(0, size));
    EXPECT_THROW(Fragment::decode(cut_short), Error);
  }
}

TEST(FragmentBuilder, GoesOnAfterAnAbandonedTree) {
  const Settings settings;
  FragmentBuilder builder(settings);
  builder.start_element({.local = "a"}, {});
  builder.add_content(Items{Item::of_integer(1)});
  EXPECT_THROW(builder.add_leaf(NodeKind::attribute, {.local = "k"}, "late"), DynamicError);
  builder.abandon_tree();

  const std::uint32_t root = builder.next_node();
  builder.start_element({"u", "p", "b"}, {});
  builder.add_leaf(NodeKind::attribute, {"v", "p", "k"}, "1");
  builder.add_content(Items{Item::of_integer(2), Item::of_text("<")});
  builder.end();
  EXPECT_EQ(printed(builder.finish()->node(root)),
            R"(<p:b xmlns:p="u" xmlns:p_1="v" p_1:k="1">2 &lt;</p:b>)");
}

TEST(ParseXml, RefusesWhatIsNotOneDocumentInTheTextItself) {
  for (const char* text : {"", "x", "<a>", "<a/><b/>", "<a/>x", "<p:a/>",
                           "<!DOCTYPE a [<!ENTITY e SYSTEM 'CMakeLists.txt'>]><a>&e;</a>"}) {
    EXPECT_THROW(parsed(text), DynamicError) << text;
  }
  EXPECT_EQ(printed(parsed("<?xml version='1.0' encoding='latin1'?><a>é</a><!--c-->")),
            "<a>é</a><!--c-->");
}

TEST(AppendJson, WritesAnyValueAtAnyDepth) {
  std::string text;
  append_json(Map::of({{Item::of_text("a/"), {Item::of_integer(1), parsed("<b c='d'/>")}},
                       {Item::of_integer(2), {}}}),
              text);
  EXPECT_EQ(text, R"({"a/":[1,"<b c=\"d\"/>"],"2":null})");

  constexpr std::size_t kDepth = 100'000;
  Item nested = Array::of({});
  for (std::size_t depth = 1; depth < kDepth; ++depth) nested = Array::of({{nested}});
  text.clear();
  append_json(nested, text);
  EXPECT_EQ(text, std::string(kDepth, '[') + std::string(kDepth, ']'));
}

}  // namespace
}  // namespace coppice::xquery
