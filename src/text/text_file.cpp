#include "dissipa/detail/text/text_file.hpp"

#include <zlib.h>

#include <cerrno>
#include <cstring>
#include <string_view>
#include <utility>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/text/text.hpp"

namespace dissipa {
namespace {

void append_utf8(std::string& text, std::uint32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  const unsigned tail = code < 0x800 ? 1 : (code < 0x10000 ? 2 : 3);
  text += static_cast<char>(0xFF80U >> tail | code >> (6 * tail));
  for (unsigned i = tail; i-- > 0;) text += static_cast<char>(0x80U | (code >> (6 * i) & 0x3FU));
}

bool is_utf8(std::string_view text) {
  int expected = 0;
  for (const unsigned char byte : text) {
    if (((byte & 0xC0U) == 0x80) != (expected > 0)) return false;
    if (expected > 0) {
      --expected;
    } else if (byte >= 0x80) {
      if (byte < 0xC2 || byte > 0xF4) return false;
      expected = byte < 0xE0 ? 1 : (byte < 0xF0 ? 2 : 3);
    }
  }
  return expected == 0;
}

std::string from_windows_1252(std::string_view text) {
  // From 0xA0 on, the code page agrees with Unicode.
  constexpr std::u16string_view kFrom0x80 =
      u"\u20AC\uFFFD\u201A\u0192\u201E\u2026\u2020\u2021\u02C6\u2030\u0160\u2039\u0152\uFFFD\u017D"
      u"\uFFFD\uFFFD\u2018\u2019\u201C\u201D\u2022\u2013\u2014\u02DC\u2122\u0161\u203A\u0153\uFFFD"
      u"\u017E\u0178";
  std::string decoded;
  for (const unsigned char byte : text) {
    append_utf8(decoded, byte >= 0x80 && byte < 0xA0 ? kFrom0x80[byte - 0x80] : byte);
  }
  return decoded;
}

}  // namespace

TextFile::TextFile(std::string path)
    : path_(std::move(path)), file_(gzopen(path_.c_str(), "rb"), gzclose) {
  if (!file_) throw InputError(path_ + ": cannot open the file: " + std::strerror(errno));
}

void TextFile::fail(const std::string& cause) const {
  throw InputError(path_ + (line_number_ > 0 ? ":" + std::to_string(line_number_) : "") + ": " +
                   cause);
}

// By the byte-order mark, or by the zero bytes of a first character that is ASCII.
void TextFile::detect_encoding() {
  using namespace std::string_view_literals;
  const auto starts = [this](std::string_view mark) { return raw_.rfind(mark, 0) == 0; };
  const auto zero = [this](std::size_t i) { return i < raw_.size() && raw_[i] == 0; };
  big_endian_ = zero(0) || starts("\xFE\xFF");
  const bool little_endian = !big_endian_ && (zero(1) || starts("\xFF\xFE"));
  unit_bytes_ = 1;
  if (big_endian_) unit_bytes_ = zero(0) && zero(1) ? 4 : 2;
  if (little_endian) unit_bytes_ = zero(2) && zero(3) ? 4 : 2;
  for (const std::string_view mark :
       {"\xEF\xBB\xBF"sv, "\xFF\xFE\0\0"sv, "\0\0\xFE\xFF"sv, "\xFF\xFE"sv, "\xFE\xFF"sv}) {
    if (!starts(mark)) continue;
    raw_.erase(0, mark.size());
    break;
  }
}

void TextFile::decode_wide_units() {
  const auto unit = [this](std::size_t at) {
    std::uint32_t code = 0;
    for (std::size_t i = 0; i < unit_bytes_; ++i) {
      code = code << 8U |
             static_cast<unsigned char>(raw_[at + (big_endian_ ? i : unit_bytes_ - 1 - i)]);
    }
    return code;
  };
  std::size_t at = 0;
  for (; at + unit_bytes_ <= raw_.size(); at += unit_bytes_) {
    std::uint32_t code = unit(at);
    if (unit_bytes_ == 2 && code >> 10U == 0x36) {  // the first half of a surrogate pair
      if (at + 4 > raw_.size()) break;
      if (unit(at + 2) >> 10U == 0x37) {
        at += 2;
        code = 0x10000 + ((code & 0x3FFU) << 10U | (unit(at) & 0x3FFU));
      }
    }
    append_utf8(text_, code > 0x10FFFF || code >> 11U == 0x1B ? 0xFFFD : code);
  }
  raw_.erase(0, at);
}

bool TextFile::refill() {
  constexpr unsigned kPiece = 1U << 16U;
  text_.clear();
  at_ = 0;
  while (text_.empty()) {
    const std::size_t kept = raw_.size();
    raw_.resize(kept + kPiece);
    const int got = gzread(file_.get(), &raw_[kept], kPiece);
    // Some versions of zlib tell of a truncation only with the last bytes that they return.
    int status = Z_OK;
    gzerror(file_.get(), &status);
    if (status == Z_ERRNO) fail(std::string("cannot read the file: ") + std::strerror(errno));
    if (status != Z_OK) fail("the gzip data is damaged or truncated");
    if (got <= 0) {
      if (kept > 0) fail("the file ends inside a character: it is truncated, or not text");
      raw_.clear();
      return false;
    }
    raw_.resize(kept + got);
    if (unit_bytes_ == 0) detect_encoding();
    if (unit_bytes_ == 1) {
      text_.swap(raw_);
    } else {
      decode_wide_units();
    }
  }
  return true;
}

bool TextFile::read_line(std::string& line) {
  line.clear();
  bool ended = false;
  unsigned all_bits = 0;
  bool binary = false;
  while (!ended && !binary && line.size() <= kLongestLine && (at_ < text_.size() || refill())) {
    if (std::exchange(after_return_, false) && text_[at_] == '\n') ++at_;
    const char* const first = text_.data() + at_;
    const char* const last = text_.data() + text_.size();
    const char* stop = first;
    for (; stop != last && *stop != '\n' && *stop != '\r'; ++stop) {
      const auto byte = static_cast<unsigned char>(*stop);
      all_bits |= byte;
      if (byte < ' ' && !is_blank(*stop) && byte != 0x1A) binary = true;
    }
    line.append(first, stop);
    ended = stop != last;
    after_return_ = ended && *stop == '\r';
    at_ += stop - first + (ended ? 1 : 0);
  }
  if (!line.empty() && line.back() == 0x1A) line.pop_back();  // DOS's end of file
  if (!ended && line.empty()) return false;
  ++line_number_;
  if (binary) fail("this is not a text file: it holds control characters");
  if (line.size() > kLongestLine) fail("the line is longer than 1 MiB");
  line_was_ended_ = ended;
  line_is_ascii_ = all_bits < 0x80;
  if (!line_is_ascii_ && !is_utf8(line)) line = from_windows_1252(line);
  return true;
}

}  // namespace dissipa
