// Words and numbers, as people, spreadsheets and Fortran programs write them.
#pragma once

#include "../structure.hpp"

#include <phisd/text/numbers.hpp>
#include <phisd/text/words.hpp>

#include <span>

namespace phisd::atoms {

using Words = std::vector<std::string>;

Words split_words(std::string_view text, std::string_view separators);

/// The columns of a row, up to any comment. A comma is a decimal one if the row has three columns
/// without it, and has no decimal point. A minus sign may stand in place of the blank before it.
Words split_row(std::string_view line);

/// A finite number, which may have a decimal comma or Mathematica's exponent.
std::optional<double> parse_real(std::string word);
/// T or F, in any of their spellings.
std::optional<bool> parse_flag(std::string_view word);

/// How many numbers follow one another from that column on.
Index leading_numbers(const Words& words, Index first = 0);

/// Whether the word is one of `choices`, such as "cell|box".
bool is_one_of(std::string_view word, std::string_view choices);
/// Whether the text, in any letter case, holds one of `choices`.
bool mentions(std::string_view text, std::string_view choices);
bool has_digit(std::string_view text);

/// Text of the file, fit for a message.
std::string shown(std::string_view text);
/// A clause to end a message with, if numbers seem to have run together.
std::string advice_on_numbers(const Words& words);

/// 0 for a symbol that is no element's.
Index atomic_number(std::string_view symbol);
/// The symbol for an atomic number. Any other word stays as it is.
std::string element_symbol(const std::string& word);

}  // namespace phisd::atoms
