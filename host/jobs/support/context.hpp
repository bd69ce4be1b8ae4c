// What every job runs in: a field, an engine, a memory limit, and a front end that listens.
#pragma once

#include <atomic>
#include <optional>
#include <string>

#include <binomseq/engine.hpp>

#include "host/algebra/moduli/binomials_mod.hpp"
#include "host/core/threads/threads.hpp"
#include "host/io/files/output_file.hpp"
#include "host/io/formats/formats.hpp"
#include "host/jobs/support/budget.hpp"
#include "host/jobs/support/verifier.hpp"

namespace binomseq::jobs {

/// What a job tells its front end while it runs, from any thread. By default nobody listens.
class Listener {
 public:
  virtual ~Listener() = default;

  /// Something that the user should know, though it is no error.
  virtual void note(const std::string& /*text*/) {}
  /// An input or the output has this format.
  virtual void uses(io::Format /*format*/) {}
  /// A new label begins a new phase. The total is 0 where it is not known.
  virtual void progress(std::string_view /*label*/, double /*done*/, double /*total*/,
                        std::string_view /*unit*/) {}
  /// Results are about to appear on a terminal, where a progress bar would garble them.
  virtual void before_terminal_output() {}
};

class Context {
 public:
  /// The engine's options give the memory limit. With `verify`, jobs check their results against
  /// the reference.
  Context(const Field& over, const Engine& on, Listener& front_end, bool verify = false);

  /// For C(n,k) mod any M. Only `generate`, `binomial` and `triangle` run in such a context.
  Context(algebra::BinomialsMod binomials, const Engine& on, Listener& front_end, bool verify);

  io::Alphabet alphabet() const { return modulus ? io::Alphabet(modulus->modulus()) : field; }
  const Threads& threads() const;

  /// Ends the job's output.
  void commit(io::OutputFile& file) const;

  const Field field;
  const Engine engine;
  const Budget budget{engine, field};
  Listener& listener;
  std::optional<algebra::BinomialsMod> modulus;
  std::optional<Verifier> verifier;
  std::atomic<uint64_t> terms = 0;  ///< done so far
};

}  // namespace binomseq::jobs
