"""Where the builds are, how to run the command, and independent routes to its results."""

import math
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
RELEASE = ROOT / "build/release"
EMULATED = ROOT / "build/emulated"
BINOMSEQ = RELEASE / "binomseq"

needs_emulator = pytest.mark.skipif(not (EMULATED / "binomseq").exists(), reason="no CUDA toolkit")


def run(*words, status=0, program=BINOMSEQ, stdin=b"", env=None, **options):
    """Runs the command, whose first word may hold several, and checks its exit status."""
    command = [str(word) for word in (program, *str(words[0]).split(), *words[1:])]
    done = subprocess.run(
        command,
        input=stdin,
        capture_output=True,
        timeout=120,
        env={**os.environ, **(env or {})},
        **options,
    )
    assert done.returncode == status, done.stderr.decode(errors="replace")
    done.error = done.stderr.decode(errors="replace")
    done.text = done.stdout.decode(errors="replace")
    return done


def shell(script, status=0, **options):
    """A bash script with the command on its path."""
    env = {"PATH": f"{RELEASE}:{os.environ['PATH']}", **options.pop("env", {})}
    return run("-o pipefail -ec", script, program="bash", status=status, env=env, **options)


def random_terms(p, *shape, seed=1):
    return np.random.default_rng(seed).integers(0, p, shape).astype(np.min_scalar_type(p - 1))


def binomials(p, ks, count, start=0):
    return np.array([[math.comb(n, k) % p for n in range(start, start + count)] for k in ks])


def coefficients(p, rows):
    """Forward differences at 0, by their definition."""
    rest = np.array(rows, np.int64)
    result = np.empty_like(rest)
    for k in range(result.shape[-1]):
        result[..., k] = rest[..., 0]
        rest = np.diff(rest) % p
    return result


def digit_lines(rows):
    return "".join("".join(map(str, row)) + "\n" for row in np.atleast_2d(rows))
