// The distribution of linear complexity over all binary de Bruijn sequences of span 5.
//
// Such a sequence has period 32 and holds each word of five bits once. They are the ways to visit
// all five-bit states of a shift register in one cycle, and a search finds all 2,048.
#include <binomseq/binomseq.hpp>

#include <bitset>
#include <iostream>
#include <vector>

namespace {

constexpr unsigned period = 32;

/// Extends a path of states in every way, and appends each full cycle to `found`.
void search(std::vector<std::uint8_t>& bits, unsigned state, std::bitset<period> visited,
            std::vector<std::uint8_t>& found) {
  if (visited[state]) {
    if (state == 0 && visited.all()) found.insert(found.end(), bits.begin(), bits.end());
    return;
  }
  for (const std::uint8_t bit : {0, 1}) {
    bits.push_back(bit);
    search(bits, (2 * state + bit) % period, visited.set(state), found);
    bits.pop_back();
  }
}

}  // namespace

int main() {
  std::vector<std::uint8_t> path;
  std::vector<std::uint8_t> terms;
  search(path, 0, {}, terms);
  const binomseq::ConstView sequences(terms.data(), terms.size() / period, period);

  std::cout << sequences.rows() << " de Bruijn sequences of span 5\n";
  for (const auto& [complexity, count] :
       binomseq::Engine().histogram(binomseq::Field(2), sequences)) {
    std::cout << "linear complexity " << complexity << ": " << count << '\n';
  }
}
