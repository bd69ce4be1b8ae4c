// Reading a text, for the tests of the readers.
#pragma once

#include <gmock/gmock.h>

#include "host/core/messages/hints.hpp"
#include "host/io/reader.hpp"
#include "tests/support/properties.hpp"

namespace binomseq::test {

using testing::HasSubstr;

/// The rows as "012/120", with commas for p > 7; or the error.
inline std::string rows_read(const std::string& text, const io::ReadOptions& options = {Field(3)}) {
  std::string rows;
  const auto append = [&](uint64_t /*first*/, ConstView part) {
    for (const uint32_t term : row_terms(part, 0))
      rows += std::to_string(term) + (options.field.prime() > 7 ? "," : "");
  };
  try {
    io::Reader reader = io::read({{text, true}}, options);
    while (const auto chunk = reader.next()) {
      for (size_t row = 0; row < chunk->rows.rows(); ++row) {
        if (!rows.empty()) rows += '/';
        chunk->stored ? io::for_each_part(*chunk->stored, append)
                      : append(0, chunk->rows.slice(row, 1));
      }
    }
  } catch (const InputError& error) {
    return error.what();
  }
  return rows;
}

inline void expect_all(const std::vector<std::string>& texts, const std::string& rows,
                       const io::ReadOptions& options = {Field(3)}) {
  for (const std::string& text : texts) EXPECT_EQ(rows_read(text, options), rows) << text;
}

inline void expect_refused(const std::vector<std::pair<std::string, std::string>>& cases,
                           const io::ReadOptions& options = {Field(3)}) {
  for (const auto& [text, message] : cases)
    EXPECT_THAT(rows_read(text, options), HasSubstr(message)) << text;
}

inline std::string notes_on(const std::string& text, io::ReadOptions options = {Field(3)}) {
  std::string notes;
  options.note = [&](const std::string& note) { notes += spelt(note, OptionStyle::flags) + '\n'; };
  rows_read(text, options);
  return notes;
}

}  // namespace binomseq::test
