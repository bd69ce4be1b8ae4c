// Binomial sequences over prime fields: the whole host interface.
#pragma once

#include <binomseq/algebra.hpp>
#include <binomseq/batch.hpp>
#include <binomseq/census.hpp>
#include <binomseq/combination.hpp>
#include <binomseq/complexity.hpp>
#include <binomseq/engine.hpp>
#include <binomseq/error.hpp>
#include <binomseq/field.hpp>
#include <binomseq/index.hpp>
#include <binomseq/registers.hpp>
