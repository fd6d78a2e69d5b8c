#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "dissipa/detail/text/text_file.hpp"

namespace dissipa {

/// The lines of a data file that hold something, as words and a comment.
class DataLines {
 public:
  explicit DataLines(const std::string& path) : file_(path) {}

  /// Moves to the next line with a word. False at the end of the file. May throw BadText.
  bool advance();
  bool at_end() const { return at_end_; }
  const std::vector<std::string_view>& words() const { return words_; }
  /// The words from this one on, in lower case with single spaces.
  std::string phrase(std::size_t first = 0) const;
  std::string_view text() const { return text_; }
  std::string_view comment() const { return comment_; }
  /// The comment's first word in lower case, where LAMMPS names a style.
  std::string style() const;
  const TextFile& file() const { return file_; }

 private:
  TextFile file_;
  std::string line_;
  std::string_view text_;
  std::string_view comment_;
  std::vector<std::string_view> words_;
  bool at_end_ = false;
};

}  // namespace dissipa
