// Words and numbers of a UTF-8 text. Nothing here depends on the locale.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace cuprox::io {

inline bool is_blank(char byte) { return byte == ' ' || byte == '\t'; }
inline bool starts_character(char byte) { return (byte & 0xC0) != 0x80; }

// Whether `word` is `keyword`, which is given in upper case, in any case.
bool is_keyword(std::string_view word, std::string_view keyword);

// The double nearest to the whole of `word`. Takes a plus sign, Fortran's exponent (1.0D3), `inf`
// and `infinity`. NaN is not a number.
std::optional<double> parse_number(std::string_view word);

// For messages: in quotes, cut short if it is long, and with `?` for control characters.
std::string quote(std::string_view word);

}  // namespace cuprox::io
