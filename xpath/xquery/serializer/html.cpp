#include "xpath/xquery/serializer/html.hpp"

namespace coppice::xquery {
namespace {

/// `words` starts and ends with a space.
bool is_listed(std::string_view word, std::string_view words) {
  if (word.empty()) return false;
  for (std::size_t at = words.find(word); at != std::string_view::npos;
       at = words.find(word, at + 1)) {
    if (words[at - 1] == ' ' && words[at + word.size()] == ' ') return true;
  }
  return false;
}

}  // namespace

bool is_html5_namespace(std::string_view uri) {
  return uri == kXhtmlNamespace || uri == "http://www.w3.org/2000/svg" ||
         uri == "http://www.w3.org/1998/Math/MathML";
}

bool is_void_element(std::string_view element, bool is_html5) {
  return is_listed(element, " area base br col embed hr img input link meta param ") ||
         is_listed(element, is_html5 ? " keygen source track wbr " : " basefont frame isindex ");
}

bool is_inline_element(std::string_view element) {
  return is_listed(element,
                   " a abbr acronym applet audio b basefont bdi bdo big br button canvas cite code"
                   " data datalist del dfn em embed font i iframe img input ins kbd keygen label"
                   " map mark math meter object output progress q ruby s samp select small span"
                   " strike strong sub sup svg textarea time tt u var video wbr ");
}

bool is_formatted_element(std::string_view element) {
  return is_listed(element, " pre script style textarea title ");
}

bool is_boolean_attribute(std::string_view attribute) {
  return is_listed(attribute,
                   " async autofocus autoplay checked compact controls declare default defer"
                   " disabled formnovalidate hidden ismap loop multiple muted nohref noresize"
                   " noshade novalidate nowrap open readonly required reversed selected ");
}

bool is_uri_attribute(std::string_view element, std::string_view attribute) {
  return is_listed(attribute,
                   " action archive background cite classid codebase datasrc formaction href icon"
                   " longdesc manifest poster profile src usemap ") ||
         (element == "a" && attribute == "name") || (element == "object" && attribute == "data") ||
         (element == "script" && attribute == "for");
}

}  // namespace coppice::xquery
