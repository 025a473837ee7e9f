// XPath and FLWR: parsed, planned and run on a small document.

#include "tests/fuzz/targets.hpp"
#include "worker/filter/match/matcher.hpp"
#include "xml/reader.hpp"

namespace coppice::fuzz {
namespace {

namespace filter = worker::filter;

class Ignored final : public filter::Sink {
 public:
  void deliver(std::span<const filter::SubscriptionId> /*ids*/,
               std::string_view /*item*/) override {}
  void extend(std::string_view /*bytes*/) override {}
  void end_document(std::string_view /*name*/) override {}
};

void read_query(std::string_view text) {
  filter::Subscriptions subscriptions;
  subscriptions.add("s", subscriptions.prepare(text, {{{"p", "u"}}, {{"v", "1"}}}));
  subscriptions.commit();
  Ignored sink;
  filter::Matcher matcher(subscriptions, {}, sink);
  xml::Reader({}).read_text("d.xml", kDocument, matcher);
}

std::vector<std::string> query_seeds() {
  return {
      "//a[b/@x = $v and not(.//c)]/p:b[last() - 1]//text() | /processing-instruction('p')",
      "(//*:b)[position() mod 2 = 1]/ancestor-or-self::*[lang('en')]/namespace::*",
      "sum(id('i')/descendant::node()[. > -1.5]) div count(//c/preceding::comment()/..)",
      "//c/following::*[1]/preceding-sibling::b[string-length(normalize-space()) >= 1]/@*",
      R"(replace(string-join(distinct-values(//b), ','), '(\d+)[a-z-[c]]?|\p{L}{1,2}', '$1', 'i'))",
      "concat(substring(name(/*), 0.5, 2), translate(upper-case(/), 'T', ''), round(avg(//@x)))",
      "//b[matches(., '^.$', 's') or starts-with(@x, local-name(..))][min(@x) != max(//@x)]",
      ("<r xmlns:q='w'>{ for $s in //b let $x := $s/@x where $s//c[. = $x] or $x = 1 (: c :) "
       "return <q:h i='{$x}&amp;{{'>{ $s/a, 'x' }<![CDATA[<]]></q:h> }</r>"),
  };
}

}  // namespace

Target query_target() { return {"query", read_query, query_seeds}; }

}  // namespace coppice::fuzz
