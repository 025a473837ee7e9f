#include "xpath/xquery/atomic/uri_reference.hpp"

#include <algorithm>
#include <cctype>
#include <vector>

namespace coppice::xquery {
namespace {

bool is_uri_scheme(std::string_view text) {
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  return !text.empty() && is_letter(text.front()) && std::ranges::all_of(text, [&](char c) {
    return is_letter(c) || (c >= '0' && c <= '9') || c == '+' || c == '-' || c == '.';
  });
}

/// Cuts `text` at the first `mark`, and returns what followed that.
std::optional<std::string_view> cut_at(std::string_view& text, char mark) {
  const std::size_t at = text.find(mark);
  if (at == std::string_view::npos) return std::nullopt;
  const std::string_view after = text.substr(at + 1);
  text = text.substr(0, at);
  return after;
}

/// A path that does not start with a slash keeps the `..` segments that lead out of it.
std::string without_dot_segments(std::string_view path) {
  const bool is_rooted = path.starts_with('/');
  std::vector<std::string_view> kept;
  for (std::optional rest = path.substr(is_rooted ? 1 : 0); rest;) {
    std::string_view segment = *rest;
    rest = cut_at(segment, '/');
    if (segment != "." && segment != "..") {
      kept.push_back(segment);
      continue;
    }
    if (segment == ".." && !kept.empty() && kept.back() != "..") {
      kept.pop_back();
    } else if (segment == ".." && !is_rooted) {
      kept.push_back(segment);
    }
    if (!rest) kept.emplace_back();
  }
  std::string result;
  for (const std::string_view segment : kept) result.append("/").append(segment);
  return is_rooted ? result : result.substr(1);
}

}  // namespace

UriReference split_uri(std::string_view text) {
  UriReference parts;
  parts.fragment = cut_at(text, '#');
  parts.query = cut_at(text, '?');
  std::string_view scheme = text;
  if (const auto rest = cut_at(scheme, ':'); rest && is_uri_scheme(scheme)) {
    parts.scheme = scheme;
    text = *rest;
  }
  if (text.starts_with("//")) {
    const std::size_t end = std::min(text.find('/', 2), text.size());
    parts.authority = text.substr(2, end - 2);
    text.remove_prefix(end);
  }
  parts.path = text;
  return parts;
}

bool is_uri_reference(std::string_view text) {
  const auto is_hex = [text](std::size_t at) {
    return at < text.size() && std::isxdigit(static_cast<unsigned char>(text[at])) != 0;
  };
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '%' && !(is_hex(at + 1) && is_hex(at + 2))) return false;
  }
  const UriReference parts = split_uri(text);
  return std::ranges::count(text, '#') <= 1 &&
         (parts.scheme || parts.path.find(':') >= parts.path.find('/'));
}

std::string resolve_uri(std::string_view reference, std::string_view base) {
  UriReference target = split_uri(reference);
  const UriReference from = split_uri(base);
  std::string path{target.path};
  if (!target.scheme && !target.authority) {
    target.authority = from.authority;
    if (path.empty()) {
      path = from.path;
      if (!target.query) target.query = from.query;
    } else if (!path.starts_with('/')) {
      const std::string_view folder = from.path.substr(0, from.path.rfind('/') + 1);
      path.insert(0, from.authority && from.path.empty() ? "/" : folder);
    }
  }
  if (!target.scheme) target.scheme = from.scheme;
  std::string result;
  if (target.scheme) result.append(*target.scheme).append(":");
  if (target.authority) result.append("//").append(*target.authority);
  result += target.path.empty() ? path : without_dot_segments(path);
  if (target.query) result.append("?").append(*target.query);
  if (target.fragment) result.append("#").append(*target.fragment);
  return result;
}

}  // namespace coppice::xquery
