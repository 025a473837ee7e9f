// XQuery: parsed and reduced to the core.

#include "tests/fuzz/targets.hpp"
#include "xpath/xquery/syntax/parser.hpp"

namespace coppice::fuzz {
namespace {

/// Checks that every place and id in `expr` is one that exists.
void check_references(const xquery::Expr& expr, const xquery::Module& module, std::size_t length) {
  namespace core = xquery::core;
  expect(expr.offset <= length, "an offset lies outside the query");
  if (const auto* variable = expr.get_if<core::Variable>()) {
    expect(variable->id != xquery::kNoVariable && variable->id < module.variable_names.next_id(),
           "a variable does not exist");
  } else if (const auto* global = expr.get_if<core::Global>()) {
    expect(global->id < module.globals.next_id(), "a global does not exist");
  } else if (const auto* call = expr.get_if<core::CallFunction>()) {
    const xquery::Function& function = module.functions[call->function];
    expect(function.captures.empty() && function.parameters.size() == expr.operands.size(),
           "a call does not fit its function");
  } else if (const auto* closure = expr.get_if<core::MakeClosure>()) {
    expect(module.functions[closure->function].captures.size() == expr.operands.size(),
           "a closure does not fit its function");
  }
  for (const xquery::Expr& operand : expr.operands) check_references(operand, module, length);
}

void read_xquery(std::string_view text) {
  const xquery::Module module = xquery::parse_module(text, {{{"p", "u"}}, {{"v", "1"}}});
  check_references(module.body, module, text.size());
  for (const xquery::Expr& global : module.globals) check_references(global, module, text.size());
  for (const xquery::Function& function : module.functions) {
    check_references(function.body, module, text.size());
  }
}

std::vector<std::string> xquery_seeds() {
  return {
      ("xquery version '3.1'; declare namespace q = 'w'; declare default order empty greatest; "
       "declare decimal-format q:f digit='!'; declare %private variable $g as xs:int external := 1;"
       "declare function q:f($n as xs:integer) as item()* { if ($n le $g) then () else q:f($n - 1) "
       "};"
       "declare context item := 2; q:f(.)"),
      ("for $a allowing empty at $i in //a[b/@x = $v]/preceding::p:*[1] let $b as node()* := $a/.. "
       "where $b group by $k := $a/@k order by $k descending count $n return ($n, $k || 1.5e0)"),
      ("for sliding window $w in 1 to 9 start $s at $p when $s mod 2 only end next $n when $n > 3 "
       "return every $x in $w satisfies $x instance of xs:integer+ and -$x castable as xs:byte?"),
      ("<r a='{1}&amp;{{' xmlns:q='w'><!--c--><?p d?> { element q:e { attribute {'n'} {2} }, "
       "text {.} }<![CDATA[<]]>&#x41;</r> | document { namespace n {'u'} } (: c (: d :) :)"),
      ("let $f := function($x as function(xs:int) as item()) { $x(?) } return "
       "(map { 'a': [1, 2], 3: array { concat#3 } }?a?*, (1 => fold-left(0, $f)) ! ?(1))"),
      ("try { switch (1) case 1 case 2 return ``[a`{ 1 }`]`` default return typeswitch (/) "
       "case $e as element(a, xs:untyped) | map(xs:string, array(*)) return $e default return 1 } "
       "catch err:FOER0000 | Q{u}* { (# p:x y #) { $err:code treat as xs:QName } }"),
  };
}

}  // namespace

Target xquery_target() { return {"xquery", read_xquery, xquery_seeds}; }

}  // namespace coppice::fuzz
