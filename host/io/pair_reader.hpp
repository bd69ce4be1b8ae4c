// Pairs (n, k) of numbers below 2^64: a table of text, a list of them, or an .npy array of shape
// (pairs, 2).
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "host/io/files/source.hpp"
#include "host/io/formats/npy_header.hpp"
#include "host/io/text/layout.hpp"
#include "host/io/text/tokenizer.hpp"

namespace binomseq::io {

struct PairChunk {
  std::vector<uint64_t> n;
  std::vector<uint64_t> k;
};

class PairReader {
 public:
  /// "-" is standard input. An array that holds all n before all k is spooled in that directory.
  PairReader(const std::string& path, const std::string& temporary_directory,
             std::optional<bool> header, std::function<void(const std::string&)> note);

  /// Up to `most` pairs, and none at the end. Throws InputError, which says where; also if there is
  /// no pair at all.
  PairChunk next(size_t most);

 private:
  void open_array(const std::string& temporary_directory);
  void read_array(size_t most, PairChunk& pairs);
  uint64_t array_value(const uint8_t* bytes, uint64_t pair, const char* name) const;

  void open_text(std::optional<bool> header);
  bool read_plain_line(PairChunk& pairs);
  void read_line(PairChunk& pairs);
  void end_pair(Place place, PairChunk& pairs);
  void finish_text();
  uint64_t number(const Token& token) const;

  std::unique_ptr<Source> opened_;
  Source& source_;
  Tokenizer tokens_;
  std::function<void(const std::string&)> note_;
  std::optional<NpyHeader> array_;
  std::optional<Spool> all_n_;
  uint64_t done_ = 0;
  Layout layout_;
  std::optional<uint64_t> count_;  // of the pairs, if the first line gives it
  std::vector<uint64_t> numbers_;  // of the pair that is being read
  size_t depth_ = 0;               // of brackets
};

}  // namespace binomseq::io
