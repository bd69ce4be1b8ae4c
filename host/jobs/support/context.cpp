#include "host/jobs/support/context.hpp"

#include "host/engine/access.hpp"

namespace binomseq::jobs {

Context::Context(const Field& over, const Engine& on, Listener& front_end, bool verify)
    : field(over), engine(on), listener(front_end) {
  if (verify) verifier.emplace(field);
}

Context::Context(algebra::BinomialsMod binomials, const Engine& on, Listener& front_end,
                 bool verify)
    : Context(binomials.least_field(), on, front_end, verify) {
  modulus.emplace(std::move(binomials));
  if (verifier) verifier->use_modulus(modulus->modulus());
}

const Threads& Context::threads() const { return threads_of(engine); }

void Context::commit(io::OutputFile& file) const {
  if (file.is_terminal()) listener.before_terminal_output();
  file.commit();
}

}  // namespace binomseq::jobs
