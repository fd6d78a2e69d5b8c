#include "dissipa/detail/text/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <utility>

namespace dissipa {
namespace {

bool comma_between_digits(std::string_view text, std::size_t at) {
  return text[at] == ',' && at > 0 && at + 1 < text.size() && is_digit(text[at - 1]) &&
         is_digit(text[at + 1]);
}

[[noreturn]] void refuse_decimal_comma(std::string_view text) {
  throw BadText(in_quotes(text) +
                " has a decimal comma or a thousands separator; write numbers as 0.5 and 1000");
}

std::string_view without_plus_sign(std::string_view word) {
  return word.size() > 1 && word[0] == '+' && word[1] != '-' ? word.substr(1) : word;
}

double seconds_in_unit(const std::string& unit) {
  const auto is = [&unit](std::initializer_list<std::string_view> names) {
    return std::find(names.begin(), names.end(), unit) != names.end();
  };
  if (is({"ms"})) return 1e-3;
  if (is({"s", "sec", "secs", "second", "seconds"})) return 1;
  if (is({"m", "min", "mins", "minute", "minutes"})) return 60;
  if (is({"h", "hr", "hrs", "hour", "hours"})) return 3600;
  if (is({"d", "day", "days"})) return 86400;
  throw BadText(in_quotes(unit) + " is not a unit of wall time; use s, min, h or d");
}

bool has_slurm_form(std::string_view text) {
  return !text.empty() && is_digit(text[0]) && text.find_first_of(":-") != std::string::npos &&
         text.find_first_not_of("0123456789:-") == std::string::npos;
}

// M:S, H:M:S, D-H, D-H:M or D-H:M:S.
double slurm_seconds(std::string_view text) {
  const std::vector<std::string> halves = split_at(text, '-');
  const std::vector<std::string> fields = split_at(halves.back(), ':');
  const bool has_days = halves.size() == 2;
  if (halves.size() > 2 || fields.size() > 3 ||
      std::find(fields.begin(), fields.end(), "") != fields.end()) {
    throw BadText(in_quotes(text) + " is not of the form [days-]hours:minutes:seconds");
  }
  double seconds = has_days ? 86400 * parse_number(halves[0]) : 0;
  double unit = has_days || fields.size() == 3 ? 3600 : 60;
  for (std::size_t i = 0; i < fields.size(); ++i, unit /= 60) {
    const double value = parse_number(fields[i]);
    if (i > 0 && value >= 60) throw BadText(in_quotes(text) + " has minutes or seconds above 59");
    seconds += unit * value;
  }
  return seconds;
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string in_quotes(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 80);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string shown(text.substr(0, length));
  for (char& c : shown) c = static_cast<unsigned char>(c) < ' ' || c == 0x7F ? ' ' : c;
  return "'" + shown + (length < text.size() ? "...'" : "'");
}

std::string plain_typography(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 13> kPlain = {
      {{"\u00A0", " "},
       {"\u2009", " "},
       {"\u202F", " "},
       {"\u3000", " "},
       {"\u200B", ""},
       {"\uFEFF", ""},
       {"\u2018", "'"},
       {"\u2019", "'"},
       {"\u201C", "\""},
       {"\u201D", "\""},
       {"\u2212", "-"},
       {"\u2013", "-"},
       {"\u2011", "-"}}};
  std::string plain;
  while (!text.empty()) {
    std::pair<std::string_view, std::string_view> change{text.substr(0, 1), text.substr(0, 1)};
    if ((text[0] & 0x80) != 0) {
      for (const auto& entry : kPlain) {
        if (text.substr(0, entry.first.size()) == entry.first) change = entry;
      }
    }
    plain += change.second;
    text.remove_prefix(change.first.size());
  }
  return plain;
}

void split_words(std::string_view text, std::vector<std::string_view>& words) {
  words.clear();
  text = trimmed(text);
  std::size_t start = 0;
  std::size_t tight_commas = 0;
  bool has_blank = false;
  for (std::size_t i = 0; i <= text.size(); ++i) {
    if (i < text.size()) {
      if (text[i] > ',' || (text[i] != ',' && !is_blank(text[i]))) continue;
      has_blank = has_blank || text[i] != ',';
      tight_commas += comma_between_digits(text, i) ? 1 : 0;
    }
    if (i > start) words.push_back(text.substr(start, i - start));
    start = i + 1;
  }
  // 5,5,5 is a list. In 5,5 and in 5,5 5 the comma may be part of a number.
  if (tight_commas > 0 && (has_blank || words.size() == 2)) refuse_decimal_comma(text);
}

std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> words;
  split_words(text, words);
  return words;
}

std::vector<std::string> split_at(std::string_view text, char separator) {
  std::vector<std::string> parts(1);
  for (const char c : text) {
    if (c == separator) {
      parts.emplace_back();
    } else {
      parts.back() += c;
    }
  }
  return parts;
}

double parse_number(std::string_view word) {
  const std::string_view digits = without_plus_sign(word);
  const char* const end = digits.data() + digits.size();
  double value = 0;
  const auto [stop, error] = std::from_chars(digits.data(), end, value);
  if (error == std::errc::result_out_of_range) throw BadText(in_quotes(word) + " is out of range");
  if (error == std::errc() && stop == end) {
    if (!std::isfinite(value)) throw BadText(in_quotes(word) + " is not a finite number");
    return value + 0.0;  // turns -0 into 0
  }
  if (error == std::errc() && (*stop == 'D' || *stop == 'd')) {  // Fortran's 1.5D+00
    std::string usual(digits);
    usual[stop - digits.data()] = 'e';
    const auto again = std::from_chars(usual.data(), usual.data() + usual.size(), value);
    if (again.ec == std::errc() && again.ptr == usual.data() + usual.size()) return value + 0.0;
  }
  for (std::size_t i = 0; i < word.size(); ++i) {
    if (comma_between_digits(word, i)) refuse_decimal_comma(word);
  }
  throw BadText(in_quotes(word) + " is not a number");
}

std::int64_t parse_integer(std::string_view word) {
  const std::string_view digits = without_plus_sign(word);
  const char* const end = digits.data() + digits.size();
  std::int64_t whole = 0;
  const auto [stop, error] = std::from_chars(digits.data(), end, whole);
  if (error == std::errc() && stop == end) return whole;
  const double value = parse_number(word);
  if (std::abs(value) > 0x1p53) throw BadText(in_quotes(word) + " is too large");
  if (value != std::floor(value)) throw BadText(in_quotes(word) + " is not a whole number");
  return static_cast<std::int64_t>(value);
}

bool looks_like_duration(std::string_view text) {
  return has_slurm_form(text) || (!text.empty() && !is_letter(text[0]) && is_letter(text.back()));
}

double parse_duration(std::string_view text) {
  if (has_slurm_form(text)) return slurm_seconds(text);
  if (!looks_like_duration(text)) {
    throw BadText(in_quotes(text) + " is not a wall time; write it as 30s, 10min, 2h or 23:50:00");
  }
  double seconds = 0;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t unit =
        std::min(text.find_first_not_of("0123456789.,eE+- \t", at), text.size());
    std::size_t end = unit;
    while (end < text.size() && is_letter(text[end])) ++end;
    const double count = parse_number(trimmed(text.substr(at, unit - at)));
    if (count < 0) throw BadText(in_quotes(text) + " is negative");
    seconds += count * seconds_in_unit(lower_case(text.substr(unit, end - unit)));
    at = end;
  }
  return seconds;
}

std::string number_text(double value) {
  std::array<char, 40> text{};
  const bool plain = std::abs(value) >= 1e-4 && std::abs(value) < 1e15;
  const auto format = plain ? std::chars_format::fixed : std::chars_format::general;
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value, format).ptr};
}

bool same_name(std::string_view a, std::string_view b) {
  // Numbered names differ at their ends.
  return a.size() == b.size() && std::equal(a.rbegin(), a.rend(), b.rbegin(), [](char x, char y) {
           return x == y || (is_letter(x) && (x ^ y) == ('a' ^ 'A'));
         });
}

bool name_before(std::string_view a, std::string_view b) {
  const auto order = [](std::string_view name) {
    const std::size_t stem = name.find_last_not_of("0123456789") + 1;
    return std::make_pair(lower_case(name.substr(0, stem)),
                          std::make_pair(name.size() - stem, name.substr(stem)));
  };
  return order(a) < order(b);
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  const std::string s = lower_case(a.substr(0, 100));
  const std::string t = lower_case(b.substr(0, 100));
  std::vector<std::vector<std::size_t>> cost(s.size() + 1, std::vector<std::size_t>(t.size() + 1));
  for (std::size_t i = 0; i <= s.size(); ++i) {
    for (std::size_t j = 0; j <= t.size(); ++j) {
      std::size_t& best = cost[i][j];
      best = i + j;
      if (i == 0 || j == 0) continue;
      best = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1,
                       cost[i - 1][j - 1] + (s[i - 1] == t[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && s[i - 1] == t[j - 2] && s[i - 2] == t[j - 1]) {
        best = std::min(best, cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost.back().back();
}

std::string listed(const std::vector<std::string>& words, const std::string& last_joint) {
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i == 12 && words.size() > 13) return text + ", ... " + words.back();
    if (i > 0) text += i + 1 == words.size() ? " " + last_joint + " " : ", ";
    text += words[i];
  }
  return text;
}

std::string triple_text(const std::array<double, 3>& triple) {
  return number_text(triple[0]) + " " + number_text(triple[1]) + " " + number_text(triple[2]);
}

}  // namespace dissipa
