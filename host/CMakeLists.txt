# These files are short, and the standard headers would be most of what each costs to compile.
set(CMAKE_UNITY_BUILD ON)
if(NOT DEFINED CACHE{CMAKE_UNITY_BUILD_BATCH_SIZE})
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 24)
endif()

binomseq_layer(core host/core ABOVE common system USES binomseq_cpu_kernels binomseq_gmp fmt::fmt Threads::Threads
  SOURCES backend.cpp batch.cpp checks.cpp planner.cpp term_copy.cpp
  messages/hints.cpp messages/message.cpp
  numbers/binomials.cpp numbers/digits.cpp numbers/expression.cpp numbers/factorial_table.cpp
  numbers/field.cpp numbers/index.cpp numbers/window.cpp
  threads/threads.cpp)

binomseq_layer(reference host/reference ABOVE core USES binomseq_gmp
  SOURCES backend.cpp definitions.cpp moduli.cpp operations.cpp periods.cpp registers.cpp)

binomseq_layer(cpu host/cpu ABOVE core cpu_kernels
  SOURCES any_period.cpp binary_periods.cpp complexity.cpp complexity_plan.cpp generate.cpp
  many_k.cpp measure.cpp pairs.cpp shortening.cpp sums.cpp transform.cpp)

if(BINOMSEQ_GPU)
  binomseq_layer(cuda host/cuda ABOVE cpu USES binomseq_cuda_kernels fmt::fmt ${CMAKE_DL_LIBS}
    SOURCES backend.cpp device_engine.cpp known_answers.cpp stopwatch.cpp survey.cpp
    launches/census.cpp launches/convolution.cpp launches/enqueue.cpp launches/enqueue_generation.cpp
    launches/enqueue_many.cpp launches/enqueue_periods.cpp launches/plan.cpp launches/plan_factors.cpp
    runtime/device_scope.cpp runtime/runtime.cpp runtime/stream_memory.cpp runtime/stream_slots.cpp
    runtime/table_cache.cpp
    tables/convolution_tables.cpp tables/digit_tables.cpp tables/factor_matrix.cpp)
else()
  binomseq_layer(cuda host/cuda ABOVE core SOURCES absent.cpp)
endif()

binomseq_layer(engine host/engine ABOVE reference cpu cuda USES fmt::fmt
  SOURCES backends.cpp engine.cpp)
target_compile_definitions(binomseq_engine PRIVATE BINOMSEQ_VERSION="${PROJECT_VERSION}")

binomseq_layer(algebra host/algebra ABOVE engine USES binomseq_gmp fmt::fmt SOURCES
  automaton.cpp c_interface.cpp explain.cpp k_range.cpp kronecker.cpp matrices.cpp measures.cpp
  nist.cpp products.cpp rows.cpp shift.cpp
  census/census.cpp census/members.cpp
  k_error/blocks.cpp k_error/columns.cpp k_error/k_error.cpp k_error/patterns.cpp
  moduli/binomials_mod.cpp moduli/prime_power.cpp
  registers/any_period.cpp registers/conventions.cpp registers/decimation.cpp
  registers/massey.cpp registers/massey_binary.cpp registers/massey_odd.cpp
  registers/polynomial_text.cpp registers/polynomials.cpp registers/primitive.cpp
  registers/register_rows.cpp registers/shift_register.cpp)

if(NOT BINOMSEQ_IO)
  return()
endif()

binomseq_layer(io host/io ABOVE core cpu_kernels USES PNG::PNG ZLIB::ZLIB binomseq_minizip
  SOURCES assembler.cpp by_columns.cpp input.cpp pair_reader.cpp reader.cpp sbox.cpp table.cpp
  whole_files.cpp writer.cpp
  files/file.cpp files/gzip.cpp files/npz.cpp files/output_file.cpp files/resources.cpp
  files/source.cpp files/spool.cpp
  formats/anf.cpp formats/formula_parser.cpp
  formats/array_layout.cpp formats/arrays.cpp formats/bfile.cpp formats/binary_values.cpp
  formats/expr.cpp formats/formats.cpp formats/hex.cpp formats/npy_header.cpp formats/png.cpp
  formats/text.cpp text/cells.cpp text/columns.cpp text/dialects.cpp text/heading.cpp
  text/layout.cpp text/line_start.cpp
  text/list_calls.cpp text/list_reader.cpp text/number_syntax.cpp text/plain_text.cpp
  text/row_reader.cpp text/sample.cpp text/term_reader.cpp text/tokenizer.cpp)
target_compile_definitions(binomseq_io PRIVATE ZLIB_CONST)
target_link_libraries(binomseq_io PUBLIC fmt::fmt)

if(NOT BINOMSEQ_COMMAND)
  return()
endif()

binomseq_require(CLI11 2.1 libcli11-dev CONFIG)
binomseq_require(nlohmann_json 3.9 nlohmann-json3-dev CONFIG)

binomseq_layer(jobs host/jobs ABOVE io algebra USES fmt::fmt
  SOURCES analysis.cpp analysis_checks.cpp analysis_table.cpp census.cpp conversion.cpp generation.cpp
  operations.cpp out_of_core.cpp pairs.cpp product.cpp registers.cpp tables.cpp transform.cpp
  support/budget.cpp support/chunk_pipeline.cpp support/context.cpp support/memory_size.cpp
  support/row_output.cpp support/verifier.cpp)

binomseq_layer(diagnostics host/diagnostics ABOVE jobs USES fmt::fmt nlohmann_json::nlohmann_json
  SOURCES benchmark.cpp benchmark_json.cpp devices.cpp random_terms.cpp selftest.cpp timing.cpp)

binomseq_layer(cli host/cli ABOVE diagnostics USES CLI11::CLI11 fmt::fmt
  SOURCES arguments.cpp console.cpp families.cpp options.cpp parse.cpp progress.cpp registry.cpp
  commands/analyze.cpp commands/bench.cpp commands/binomial.cpp commands/census.cpp commands/convert.cpp
  commands/decompose.cpp commands/devices.cpp commands/expand.cpp commands/explain.cpp commands/generate.cpp
  commands/lfsr.cpp commands/matrix.cpp commands/product.cpp commands/selftest.cpp commands/shift.cpp
  commands/table.cpp commands/triangle.cpp)

# Little here is hot, and fully optimising CLI11 and the JSON library is most of what a build would
# cost. CLI11 without any optimisation would take 2 ms of every command.
foreach(layer cuda jobs diagnostics cli)
  target_compile_options(binomseq_${layer} PRIVATE -O1)
endforeach()
set_source_files_properties(diagnostics/benchmark_json.cpp PROPERTIES COMPILE_OPTIONS -O0)
# By itself, so that a change to another file does not compile CLI11 again.
set_source_files_properties(cli/parse.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

function(binomseq_program target name source layer)
  add_executable(${target} ${source})
  target_link_libraries(${target} PRIVATE binomseq_${layer} fmt::fmt binomseq_warnings)
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
endfunction()

binomseq_program(binomseq_command binomseq cli/main.cpp cli)
if(hwy_VERSION VERSION_EQUAL 1.0.3 AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_sources(binomseq_command PRIVATE cli/vector_targets.cpp)
  target_link_libraries(binomseq_command PRIVATE hwy::hwy)
  target_link_options(binomseq_command PRIVATE LINKER:--as-needed)
endif()

if(NOT SKBUILD AND NOT CMAKE_CROSSCOMPILING)
  binomseq_program(binomseq_manual binomseq_manual cli/manual.cpp cli)
  set(documents "${PROJECT_BINARY_DIR}/binomseq.1" "${PROJECT_BINARY_DIR}/binomseq.bash")
  add_custom_command(OUTPUT ${documents} COMMAND binomseq_manual ${documents} DEPENDS binomseq_manual)
  add_custom_target(binomseq_documents ALL DEPENDS ${documents})
endif()

if(BINOMSEQ_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
endif()
if(BINOMSEQ_MPI AND MPI_FOUND)
  binomseq_layer(mpi host/mpi ABOVE cli USES fmt::fmt
    SOURCES analyze.cpp census.cpp input.cpp rows.cpp shared_file.cpp team.cpp world.cpp)
  target_link_libraries(binomseq_mpi PUBLIC MPI::MPI_CXX)
  binomseq_program(binomseq_mpi_command binomseq-mpi mpi/main.cpp mpi)
endif()
