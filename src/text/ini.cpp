#include "dissipa/detail/text/ini.hpp"

#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <map>
#include <sstream>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/text/text.hpp"
#include "dissipa/detail/text/text_file.hpp"

namespace dissipa {
namespace {

namespace po = boost::program_options;

constexpr std::size_t kLargestIniFile = std::size_t{16} << 20;
// Boost cuts a line at any #, in quotes too. This stands in for it; TextFile lets none through.
constexpr char kHiddenHash = '\x01';

// As in [ pair . A - B ]. A blank within a name stays, for the name to be refused.
std::string without_blanks_at_joints(std::string text) {
  for (const char joint : {'.', '-'}) {
    std::string joined;
    for (const std::string& part : split_at(text, joint)) (joined += trimmed(part)) += joint;
    text = joined.substr(0, joined.size() - 1);
  }
  return text;
}

// The length of the quoted text at the start of `text`. A doubled quote stands for itself.
std::size_t quoted_length(std::string_view text) {
  for (std::size_t i = 1; i < text.size(); ++i) {
    if (text[i] != text[0]) continue;
    if (++i == text.size() || text[i] != text[0]) return i;
  }
  throw BadText("the quote in " + in_quotes(text) + " is not closed");
}

bool starts_with_quote(std::string_view text) {
  return !text.empty() && (text[0] == '"' || text[0] == '\'');
}

std::string unquoted_value(std::string value) {
  std::replace(value.begin(), value.end(), kHiddenHash, '#');
  if (!starts_with_quote(value)) return value;
  if (quoted_length(value) != value.size()) {
    throw BadText("text follows the closing quote in " + in_quotes(value));
  }
  std::string inner;
  for (std::size_t i = 1; i + 1 < value.size(); i += value[i] == value[0] ? 2 : 1)
    inner += value[i];
  return inner;
}

// Gives Boost the line as it expects it: no comment, no typography outside plain quotes.
std::string tidy_ini_line(const std::string& raw, IniEntry& entry) {
  const std::size_t equals = raw.find_first_of("=#;");
  std::string head;
  std::string_view rest = raw;
  if (equals != std::string::npos && raw[equals] == '=') {
    head = std::string(trimmed(plain_typography(rest.substr(0, equals)))) + '=';
    rest = trimmed(rest.substr(equals + 1));
    const std::string plain = plain_typography(rest);
    const std::string_view value = starts_with_quote(rest) ? rest : trimmed(plain);
    if (starts_with_quote(value)) {
      const std::size_t length = quoted_length(value);
      head += value.substr(0, length);
      std::replace(head.begin(), head.end(), '#', kHiddenHash);
      const std::string tail = plain_typography(value.substr(length));
      return std::string(trimmed(head + tail.substr(0, tail.find_first_of("#;"))));
    }
  }
  const std::string tail = plain_typography(rest);
  const std::size_t comment = tail.find_first_of("#;");
  if (comment != std::string::npos && comment > 0 && !is_blank(tail[comment - 1])) {
    entry.comment = tail.substr(comment);
  }
  entry.touches_comment = entry.comment.size() > 1 && !is_blank(entry.comment[1]);
  entry.was_retyped =
      trimmed(tail.substr(0, comment)) != trimmed(rest.substr(0, rest.find_first_of("#;")));
  return std::string(trimmed(head + tail.substr(0, comment)));
}

// One line at a time, since Boost does not count lines.
void parse_ini_line(const std::string& raw, const std::string& origin, IniFile& file) {
  IniEntry entry{"", "", origin};
  const std::string line = tidy_ini_line(raw, entry);
  if (line.empty()) return;
  if (line.front() == '[') {
    if (line.find(']') != line.size() - 1) {
      throw BadText(in_quotes(line) + " is not a section header, such as [system]");
    }
    entry.name = without_blanks_at_joints(line.substr(1, line.size() - 2));
    file.sections.push_back(entry);
    return;
  }
  std::istringstream text(file.sections.empty() ? line
                                                : "[" + file.sections.back().name + "]\n" + line);
  const po::options_description any_key;
  try {
    const po::option option = po::parse_config_file(text, any_key, true).options.at(0);
    entry.name = option.string_key;
    entry.value = unquoted_value(option.value.at(0));
  } catch (const std::logic_error&) {
    throw BadText(in_quotes(line) + " is not of the form key = value");
  }
  file.entries.push_back(entry);
}

IniEntry parse_override(const std::string& argument) {
  const po::options_description any_key;
  constexpr int kStyle =
      po::command_line_style::allow_long | po::command_line_style::long_allow_adjacent;
  std::string cause = " is not of the form --section.key=value";
  try {
    const po::option option = po::command_line_parser(std::vector<std::string>{argument})
                                  .options(any_key)
                                  .style(kStyle)
                                  .allow_unregistered()
                                  .run()
                                  .options.at(0);
    if (argument.find_first_of("\r\n") != std::string::npos) {
      cause = " holds a line break";
    } else if (!option.string_key.empty()) {
      return {option.string_key, option.value.at(0), kCommandLine};
    }
  } catch (const std::logic_error&) {
    if (!argument.empty() && argument.back() == '=') cause = " has no value";
  }
  throw InputError(std::string(kCommandLine) + ": " + in_quotes(argument) + cause);
}

}  // namespace

IniFile read_ini(const std::string& path, const std::vector<std::string>& overrides,
                 const Communicator& comm) {
  std::string text;
  comm.agree([&] {
    if (!comm.is_root()) return;
    TextFile file(path);
    for (std::string line; file.read_line(line);) {
      text += line + '\n';
      if (text.size() > kLargestIniFile) {
        file.fail("an input file may hold 16 MiB; a data file goes in system.start");
      }
    }
  });
  comm.broadcast(text);

  IniFile file{path, {}, {}};
  int number = 0;
  for (const std::string& line : split_at(text, '\n')) {
    const std::string origin = path + ":" + std::to_string(++number);
    try {
      parse_ini_line(line, origin, file);
    } catch (const BadText& error) {
      throw InputError(origin + ": " + error.what());
    }
  }
  for (const std::string& argument : overrides) file.entries.push_back(parse_override(argument));
  return file;
}

std::string ini_value(const std::string& value) {
  if (value.find_first_of("#;\"'") == std::string::npos && trimmed(value) == value &&
      plain_typography(value) == value) {
    return value;
  }
  std::string text = "\"";
  for (const char c : value) text.append(c == '"' ? 2 : 1, c);
  return text + '"';
}

std::string format_resolved(const std::vector<ResolvedKey>& keys) {
  std::vector<std::string> sections;
  std::map<std::string, std::size_t> places;
  for (const ResolvedKey& key : keys) {
    const std::size_t dot = key.name.rfind('.');
    const auto [place, is_new] = places.emplace(key.name.substr(0, dot), sections.size());
    if (is_new) sections.push_back("[" + place->first + "]\n");
    sections[place->second] += key.name.substr(dot + 1) + " = " + ini_value(key.value) + "\n";
  }
  std::string text;
  for (const std::string& section : sections) text += (text.empty() ? "" : "\n") + section;
  return text;
}

}  // namespace dissipa
