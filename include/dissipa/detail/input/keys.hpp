#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "dissipa/detail/text/ini.hpp"
#include "dissipa/detail/text/text.hpp"
#include "dissipa/model/settings.hpp"

namespace dissipa {

enum class Sign { any, not_negative, positive };

/// One key with its value. Its readers throw an InputError that names the key and its origin.
struct Value : IniEntry {
  [[noreturn]] void fail(const std::string& cause) const;

  /// Runs a parser of text on the value.
  template <class Parser>
  auto parsed(const Parser& parser) const {
    try {
      return parser(trimmed(value));
    } catch (const BadText& error) {
      fail(error.what());
    }
  }
  double number(Sign sign) const;
  std::int64_t integer(std::int64_t least, std::int64_t most) const;
  Vector triple(Sign sign) const;
  /// The index of the value among the options.
  std::size_t choice(const std::vector<std::string>& options) const;
  bool flag() const;
  std::string path() const;
  bool is(std::string_view word) const { return lower_case(trimmed(value)) == word; }
};

/// The keys of one input, and the record of what they were resolved to.
class Keys {
 public:
  /// Refuses unknown and repeated keys. The command line replaces the file's values.
  explicit Keys(const IniFile& file);

  const std::string& file() const { return file_; }
  /// Null if the user did not give the key.
  const Value* find(const std::string& key) const;
  Value require(const std::string& key, const std::string& hint = "") const;
  Value get(const std::string& key, const std::string& fallback) const;
  /// The one that is given, if any; both is an error.
  const Value* either(const std::string& key, const std::string& other) const;
  /// The sections [group.NAME], each with its NAME as the value, ordered by name.
  std::vector<Value> sections(const std::string& group) const;
  bool has_section(const std::string& section) const;

  /// A value from the file of system.start, for use where the input gives none.
  void offer(const std::string& key, const std::string& value, const std::string& origin);
  const Value* offered(const std::string& key) const;

  // These read a value and record it.
  double number(const Value& value, Sign sign);
  std::int64_t integer(const Value& value, std::int64_t least, std::int64_t most);
  Vector triple(const Value& value, Sign sign);
  std::size_t choice(const Value& value, const std::vector<std::string>& options);
  bool flag(const Value& value);

  void record(const std::string& key, const std::string& text, const std::string& origin);
  void record(const Value& value, const std::string& text) {
    record(value.name, text, value.origin);
  }
  /// Says each thing once.
  void notice(const std::string& text);

  const std::vector<ResolvedKey>& resolved() const { return resolved_; }
  const std::vector<std::string>& notices() const { return notices_; }

 private:
  std::string file_;
  // By name_identity().
  std::map<std::string, Value> given_;
  std::map<std::string, Value> offered_;
  std::map<std::string, Value> sections_;
  std::map<std::string, std::size_t> recorded_;
  std::vector<ResolvedKey> resolved_;
  std::vector<std::string> notices_;
};

}  // namespace dissipa
