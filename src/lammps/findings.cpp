#include "dissipa/detail/lammps/findings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/text/text.hpp"

namespace dissipa {

void DataFindings::notice(const std::string& text) {
  if (std::find(notices.begin(), notices.end(), text) == notices.end()) notices.push_back(text);
}

void DataFindings::leave_out(const std::string& word, const std::string& what, std::int64_t line) {
  const auto has_word = [&word](const Unmodelled& part) { return part.word == word; };
  if (std::none_of(unmodelled.begin(), unmodelled.end(), has_word)) {
    unmodelled.push_back({word, what, line});
  }
}

void DataFindings::settle(const DataOptions& options) {
  std::stable_sort(unmodelled.begin(), unmodelled.end(),
                   [](const Unmodelled& a, const Unmodelled& b) { return a.line < b.line; });
  std::vector<std::string> words;
  std::vector<std::string> parts;
  std::int64_t first_line = 0;
  for (const auto& [word, what, line] : unmodelled) {
    if (options.ignored.count(word) > 0) {
      notice("left out, as system.ignore asks: " + what);
      continue;
    }
    if (words.empty()) first_line = line;
    parts.push_back(words.empty() ? what : fmt::format("{} (line {})", what, line));
    words.push_back(word);
  }
  if (words.empty()) return;
  throw InputError(
      fmt::format("{}:{}: dissipa does not model {}; to run without, add {} to system.ignore",
                  options.path, first_line, listed(parts, "or"), fmt::join(words, " ")));
}

}  // namespace dissipa
