#pragma once

#include <cstdint>
#include <memory>
#include <string>

struct gzFile_s;

namespace dissipa {

/// Streams the lines of a text file as UTF-8. The file may be gzipped, be in UTF-8, UTF-16, UTF-32
/// or Windows-1252, and end its lines with LF, CRLF or CR. Throws InputError. Not collective.
class TextFile {
 public:
  static constexpr std::size_t kLongestLine = std::size_t{1} << 20;

  explicit TextFile(std::string path);

  /// False at the end of the file.
  bool read_line(std::string& line);
  std::int64_t line_number() const { return line_number_; }
  /// False for a last line that just stops.
  bool line_was_ended() const { return line_was_ended_; }
  bool line_is_ascii() const { return line_is_ascii_; }
  /// Names the file and the current line.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  bool refill();
  void detect_encoding();
  void decode_wide_units();

  std::string path_;
  std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file_;
  std::string raw_;   // read, and not yet decoded
  std::string text_;  // decoded
  std::size_t at_ = 0;
  std::size_t unit_bytes_ = 0;  // 0 until the encoding is known
  bool big_endian_ = false;
  bool after_return_ = false;
  bool line_was_ended_ = true;
  bool line_is_ascii_ = true;
  std::int64_t line_number_ = 0;
};

}  // namespace dissipa
