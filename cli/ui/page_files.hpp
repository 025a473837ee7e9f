// The explorer's page, which the build embeds in the program: the files of web/, and those of
// CodeMirror that it uses. page_files.cpp.in is the pattern of the source that holds them.
#pragma once

#include <span>
#include <string_view>

namespace coppice::cli {

struct PageFile {
  std::string_view path;  // as in the address, such as `/main.js`
  std::string_view bytes;
};

std::span<const PageFile> page_files();

}  // namespace coppice::cli
