#include "dissipa/detail/lammps/lines.hpp"

#include <algorithm>

#include "dissipa/detail/text/text.hpp"

namespace dissipa {

bool DataLines::advance() {
  words_.clear();
  while (words_.empty() && file_.read_line(line_)) {
    if (file_.line_number() == 1) continue;  // the title
    if (!file_.line_is_ascii()) line_ = plain_typography(line_);
    const std::string_view line = line_;
    std::size_t comment = line.find('#');
    // A semicolon opens a comment too, unless it stands between two numbers.
    const std::size_t semicolon = line.substr(0, comment).find(';');
    if (semicolon != std::string::npos) {
      if (semicolon > 0 && semicolon + 1 < line.size() && is_digit(line[semicolon - 1]) &&
          (is_digit(line[semicolon + 1]) || line[semicolon + 1] == '-')) {
        throw BadText("separate the columns with spaces or tabs, not semicolons");
      }
      comment = semicolon;
    }
    text_ = trimmed(line.substr(0, comment));
    comment_ = comment == std::string::npos ? "" : trimmed(line.substr(comment + 1));
    split_words(text_, words_);
    for (std::string_view& word : words_) {
      if (word.size() > 2 && (word[0] == '"' || word[0] == '\'') && word.back() == word[0]) {
        word = word.substr(1, word.size() - 2);
      }
    }
  }
  at_end_ = words_.empty();
  return !at_end_;
}

std::string DataLines::phrase(std::size_t first) const {
  std::string joined;
  for (std::size_t i = first; i < words_.size(); ++i) {
    joined += (i > first ? " " : "") + lower_case(words_[i]);
  }
  return joined;
}

std::string DataLines::style() const {
  return lower_case(comment_.substr(0, comment_.find_first_of(" \t\f\v#;,")));
}

}  // namespace dissipa
