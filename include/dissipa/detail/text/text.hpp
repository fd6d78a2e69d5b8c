#pragma once

#include <array>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace dissipa {

/// What is wrong with a piece of text. The caller knows the file, line and key, and adds them.
class BadText : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
constexpr bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\f' || c == '\v'; }

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
/// In quotes for a message: shortened, and with no control characters.
std::string in_quotes(std::string_view text);

/// Replaces what word processors put in: other spaces, curly quotes, dashes for a minus sign.
std::string plain_typography(std::string_view text);

/// Splits at blanks and commas. Throws BadText where a comma may be a decimal comma.
void split_words(std::string_view text, std::vector<std::string_view>& words);
std::vector<std::string_view> split_words(std::string_view text);
std::vector<std::string> split_at(std::string_view text, char separator);

// These throw BadText.
double parse_number(std::string_view word);
/// Takes 1e6 and 500.0 as well.
std::int64_t parse_integer(std::string_view word);
/// Seconds, from `90s`, `1h 30min` or Slurm's `1-12:00:00`.
double parse_duration(std::string_view text);
/// Whether the text has a unit or Slurm's form, and so is not a plain number.
bool looks_like_duration(std::string_view text);

/// The shortest text that reads back as the same number.
std::string number_text(double value);

/// Ignores case.
bool same_name(std::string_view a, std::string_view b);
/// Ignores case, and puts 2 before 10.
bool name_before(std::string_view a, std::string_view b);
/// Insertions, deletions, changes and swaps of neighbours, ignoring case.
std::size_t edit_distance(std::string_view a, std::string_view b);

/// "a, b or c"
std::string listed(const std::vector<std::string>& words, const std::string& last_joint);

std::string triple_text(const std::array<double, 3>& triple);

}  // namespace dissipa
