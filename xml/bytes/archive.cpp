#include "xml/bytes/archive.hpp"

#include <archive.h>
#include <archive_entry.h>

#include <clocale>
#include <cstdio>
#include <exception>
#include <new>
#include <utility>

#include "xml/bytes/zip_end.hpp"

namespace coppice::xml {
namespace {

/// libarchive converts member names to the thread's locale, and loses those that do not fit it.
class Utf8Locale {
 public:
  Utf8Locale() : previous_(uselocale(utf8())) {}
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;
  ~Utf8Locale() { uselocale(previous_); }

 private:
  static locale_t utf8() {
    static auto* const locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    return locale;
  }

  locale_t previous_;
};

class Archive final : public Container {
 public:
  Archive(Packing packing, ByteStream& bytes, std::string name)
      : packing_(packing), bytes_(bytes), name_(std::move(name)) {
    if (!archive_) throw std::bad_alloc();
    archive* const handle = archive_.get();
    if (packing == Packing::zip) {
      archive_read_support_format_zip_streamable(handle);
    } else if (packing == Packing::seven_zip) {
      size_ = bytes.measure();
      if (!size_) throw unsupported_container(name_, "a long 7z archive in a stream");
      block_.resize(ByteStream::kCapacity);
      archive_read_support_format_7zip(handle);
      archive_read_set_seek_callback(handle, &seek);
    } else {
      archive_read_support_format_tar(handle);
      // Read on past a block of zeros, which would otherwise hide all the members after it.
      archive_read_set_format_option(handle, "tar", "read_concatenated_archives", "1");
    }
    if (archive_read_open(handle, this, nullptr, &supply, nullptr) != ARCHIVE_OK) fail();
  }

  std::optional<Entry> next_member() override {
    const Utf8Locale locale;
    while (true) {
      archive_entry* entry = nullptr;
      const int status = archive_read_next_header(archive_.get(), &entry);
      if (status == ARCHIVE_EOF) return end_of_members();
      if (status != ARCHIVE_OK && status != ARCHIVE_WARN) fail();
      ++entries_;
      if (archive_entry_is_encrypted(entry) != 0) throw encrypted_container(name_);
      const char* const path = archive_entry_pathname(entry);
      Entry member{path != nullptr && *path != '\0' ? path : "unnamed"};
      if (const char* const target = archive_entry_hardlink(entry)) {
        member.kind = Entry::Kind::hard_link;
        member.target = target;
      } else if (archive_entry_filetype(entry) == AE_IFLNK) {
        member.kind = Entry::Kind::symbolic_link;
      } else if (archive_entry_filetype(entry) != AE_IFREG) {
        continue;
      }
      return member;
    }
  }

  std::size_t read(std::span<char> buffer) override {
    const la_ssize_t count = archive_read_data(archive_.get(), buffer.data(), buffer.size());
    if (count < 0) fail();
    return static_cast<std::size_t>(count);
  }

 private:
  /// Checks that the archive ended properly, since libarchive accepts one that has lost whole
  /// members.
  std::optional<Entry> end_of_members() {
    if (packing_ == Packing::seven_zip) return std::nullopt;
    if (packing_ == Packing::tar) {
      if (bytes_taken_ == archive_read_header_position(archive_.get())) {
        throw damaged_container(name_, "no end-of-archive mark");
      }
      return std::nullopt;
    }
    while (!take().empty()) {
    }
    if (!zip_end_.counts(entries_)) {
      throw damaged_container(name_, "its directory is missing, or counts other members");
    }
    return std::nullopt;
  }

  std::string_view take() {
    if (size_) {
      const std::size_t count =
          bytes_.peek_at(static_cast<std::uint64_t>(bytes_taken_), block_).value_or(0);
      bytes_taken_ += static_cast<la_int64_t>(count);
      return {block_.data(), count};
    }
    const std::string_view bytes = bytes_.take();
    bytes_taken_ += static_cast<la_int64_t>(bytes.size());
    if (packing_ == Packing::zip) zip_end_.follow(bytes);
    return bytes;
  }

  // No exception may cross libarchive's frames.
  static la_ssize_t supply(archive* /*handle*/, void* context, const void** block) {
    auto& self = *static_cast<Archive*>(context);
    try {
      const std::string_view bytes = self.take();
      *block = bytes.data();
      return static_cast<la_ssize_t>(bytes.size());
    } catch (...) {
      self.input_failure_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
  }

  static la_int64_t seek(archive* /*handle*/, void* context, la_int64_t offset, int whence) {
    auto& self = *static_cast<Archive*>(context);
    const auto size = static_cast<la_int64_t>(*self.size_);
    const la_int64_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? self.bytes_taken_ : size;
    if (offset < -base || offset > size - base) return ARCHIVE_FATAL;
    return self.bytes_taken_ = base + offset;
  }

  [[noreturn]] void fail() const {
    if (input_failure_) std::rethrow_exception(input_failure_);
    const char* const message = archive_error_string(archive_.get());
    const std::string detail = message != nullptr ? message : kUnexpectedEnd;
    if (detail.find("encrypted") != std::string::npos) throw encrypted_container(name_);
    // libarchive has no code of its own for a method that it lacks.
    for (const char* const words : {"Unsupported ZIP compression", "Unknown codec",
                                    "Unexpected codec", "Unexpected Codec", "many filters"}) {
      if (detail.find(words) == std::string::npos) continue;
      throw unsupported_container(name_, "packed with an uncommon method (" + detail + ')');
    }
    throw damaged_container(name_, detail);
  }

  Packing packing_;
  ByteStream& bytes_;
  std::string name_;
  std::exception_ptr input_failure_;
  la_int64_t bytes_taken_ = 0;
  std::optional<std::uint64_t> size_;  // of an archive that is read out of order
  std::string block_;
  std::uint64_t entries_ = 0;
  ZipEnd zip_end_;
  std::unique_ptr<archive, decltype(&archive_read_free)> archive_{archive_read_new(),
                                                                  &archive_read_free};
};

}  // namespace

std::unique_ptr<Container> open_archive(Packing packing, ByteStream& bytes, std::string name) {
  return std::make_unique<Archive>(packing, bytes, std::move(name));
}

}  // namespace coppice::xml
