"""Each package is made by its documented command, and runs the main job outside the checkout.

They are built in a copy, at the same relative paths, so that ccache supplies most objects.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from harness import ROOT

MAIN_JOB = "decompose -p 3 -s 012122202"
PYTHON_JOB = (
    "import binomseq; print(*binomseq.decompose(3, binomseq.generate(3, 4)), binomseq.__version__)"
)
VERSION = re.search(r"project\(binomseq VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[1]
SAME_FLAGS = f"-DBINOMSEQ_WERROR={'OFF' if 'CONDA_PREFIX' in os.environ else 'ON'}"
# Kernels for every GPU would take minutes more. Another test checks that packages ask for them.
SAME_GPUS = "CUDAARCHS='75-real;80'"
SAME_BUILD = f"{SAME_GPUS} CXX=${{CXX:-c++}} CMAKE_ARGS={SAME_FLAGS}"

PROGRAM = """
#include <binomseq/binomseq.hpp>
#include <iostream>
int main() {
  const binomseq::Engine engine;
  const binomseq::Field f3{3};
  try {
    binomseq::Field{4};
  } catch (const binomseq::InputError&) {
    const binomseq::Field large{65521};
    std::cout << engine.linear_complexity(f3, engine.generate(f3, 4))[0] *
                     engine.weight(large, engine.generate(large, 3))[0];
  }
}
"""

FILE_PROGRAM = """
#include <binomseq/binomseq.hpp>
#include <binomseq/io.hpp>
int main() {
  const binomseq::Field f3{3};
  const binomseq::Batch row = binomseq::Engine().generate(f3, 4);
  binomseq::save(f3, "row.csv.gz", row);
  try {
    binomseq::load(f3, "missing");
  } catch (const binomseq::InputError&) {
    return binomseq::load(f3, "row.csv.gz").view() == row.view() ? 0 : 1;
  }
  return 1;
}
"""


def sh(script, cwd="."):
    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        cwd=cwd,
        capture_output=True,
        text=True,
        errors="replace",
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout.strip()


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """The working tree as a repository of its own."""
    copy = tmp_path_factory.mktemp("source")
    sh(
        f"git ls-files -zco --exclude-standard"
        f" | tar -c --null --ignore-failed-read -T - | tar -x -C {copy}",
        ROOT,
    )
    sh(
        "git init -qb main && git add ."
        " && git -c user.name=test -c user.email=test@example.invalid commit -qm copy",
        copy,
    )
    return copy


def build_user(how, options=""):
    Path("user").mkdir()
    Path("user/main.cpp").write_text(PROGRAM)
    Path("user/files.cpp").write_text(FILE_PROGRAM)
    Path("user/CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.25)\nproject(user CXX)\n{how}\n"
        "add_executable(user main.cpp)\ntarget_link_libraries(user binomseq::binomseq)\n"
        "add_executable(files files.cpp)\ntarget_link_libraries(files binomseq::io)\n"
    )
    sh(f"cmake -S user -B user/build -G Ninja {options} && cmake --build user/build -j $(nproc)")
    assert sh("user/build/user") == "5"
    assert sh("user/build/files && zcat row.csv.gz") == "0,0,0,0,1,2,0,2,1"


def assert_notices(folder, *more):
    names = ["highway", "gmp", "fmt", "libpng", "zlib", "minizip", "cli11", "nlohmann-json", *more]
    for name in names:
        assert re.search("copyright|licen[cs]e", sh(f"cat {folder}/notices/{name}.txt"), re.I)


def assert_python_package_works(package):
    sh(f"{sys.executable} -m venv user && {SAME_BUILD} user/bin/pip install -q {package}")
    assert sh(f"user/bin/python -c '{PYTHON_JOB}'") == f"0 0 0 0 1 0 0 0 0 {VERSION}"
    assert sh(f"user/bin/binomseq {MAIN_JOB}") == "010102000"


def test_pip_install_from_git(source):
    assert_python_package_works(f"git+file://{source}")


def test_wheel_from_the_sdist_carries_its_libraries(source):
    tools = Path(sys.executable).parent
    sh(f"{SAME_BUILD} {sys.executable} -m build --no-isolation -o dist {source}")
    assert Path(f"dist/binomseq-{VERSION}.tar.gz").exists()
    sh(f"PATH={tools}:$PATH auditwheel repair -w repaired dist/*.whl")
    assert_python_package_works("repaired/*.whl")
    assert_notices(
        "user/lib/*/site-packages/binomseq-*.dist-info/licenses", "nanobind", "robin-map"
    )
    linked = sh(
        "ldd user/lib/*/site-packages/binomseq/_native*.so"
        " user/lib/*/site-packages/binomseq.scripts/binomseq"
    )
    for library in ("hwy", "gmp", "fmt", "png16"):
        assert all(
            "binomseq.libs" in line for line in linked.splitlines() if f"lib{library}" in line
        )
    assert Path(sh("echo user/lib/*/site-packages/binomseq/py.typed")).exists()


@pytest.mark.parametrize("shared", ["OFF", "ON"])
def test_cmake_install(source, shared):
    build = source / f"build/shared-{shared}"
    sh(
        f"cmake -S {source} -B {build} -G Ninja {SAME_FLAGS}"
        f" -DBUILD_SHARED_LIBS={shared} -DBINOMSEQ_COMMAND=OFF"
    )
    sh(f"cmake --build {build} -j $(nproc) && cmake --install {build} --prefix $PWD/prefix")
    build_user("find_package(binomseq 1 REQUIRED)", "-DCMAKE_PREFIX_PATH=$PWD/prefix")
    flags = "$(PKG_CONFIG_PATH=prefix/lib/pkgconfig pkg-config --cflags --libs binomseq)"
    assert sh(f"c++ -std=c++20 user/main.cpp {flags} && LD_LIBRARY_PATH=prefix/lib ./a.out") == "5"
    sh(f"cc -std=c99 -Wall -Wextra -pedantic -Werror {source}/examples/from_c.c {flags}")
    sh(f"LD_LIBRARY_PATH=prefix/lib ./a.out | diff - {source}/examples/from_c.expected")
    if shared == "ON":
        headers = "".join(path.read_text() for path in Path("prefix/include/binomseq").iterdir())
        symbols = sh("nm -DC --defined-only prefix/lib/libbinomseq.so").splitlines()
        names = [re.search(r" (?:binomseq::|(?=binomseq_))(\w+)", symbol)[1] for symbol in symbols]
        assert names and all(
            re.search(rf"BINOMSEQ_API[^(;{{]*\b{name}\b", headers) for name in names
        )


def test_fetch_content_with_fast_math_and_without_the_cuda_toolkit(source):
    declare = f"FetchContent_Declare(binomseq GIT_REPOSITORY file://{source} GIT_TAG main)"
    build_user(
        f"include(FetchContent)\n{declare}\nFetchContent_MakeAvailable(binomseq)",
        "-DCMAKE_DISABLE_FIND_PACKAGE_CUDAToolkit=ON -DCMAKE_CXX_FLAGS=-ffast-math",
    )
    assert not re.search("_test|peers|cuda_kernels", sh("ninja -C user/build -t targets all"))


@pytest.mark.skipif(
    "CONDA_PREFIX" in os.environ or not shutil.which("dpkg-deb"), reason="not Debian's libraries"
)
def test_deb(source):
    build = source / "build/deb"
    sh(
        f"{SAME_GPUS} cmake --preset deb {SAME_FLAGS} && cmake --build --preset deb -j $(nproc)",
        source,
    )
    package = build / sh("echo *.deb", build)
    assert "libgmp" in sh(f"dpkg-deb --field {package} Depends")
    sh(f"dpkg-deb --extract {package} root")
    has_cuda = "without the CUDA" not in sh("root/usr/bin/binomseq devices")
    assert_notices("root/usr/share/doc/binomseq", *(["cuda-runtime"] if has_cuda else []))
    assert sh(f"root/usr/bin/binomseq {MAIN_JOB}") == "010102000"
    assert sh("root/usr/bin/binomseq --version") == f"binomseq {VERSION}"
    assert "--histogram" in sh("man --warnings -l root/usr/share/man/man1/binomseq.1")
    complete = (
        "source root/usr/share/bash-completion/completions/binomseq;"
        " COMP_WORDS=(binomseq {}); COMP_CWORD={}; _binomseq; echo ${{COMPREPLY[@]}}"
    )
    assert sh(complete.format("dec", 1)) == "decompose"
    assert sh(complete.format("analyze --hi", 2)) == "--histogram"
    assert sh(complete.format("generate --method t", 3)) == "tiled"


@pytest.mark.skipif(not shutil.which("nvcc"), reason="no CUDA toolkit")
def test_a_package_has_machine_code_for_every_gpu_that_nvcc_knows(source):
    sh(f"cmake -S {source} --preset deb -B $PWD/build")
    rules = Path("build/build.ninja").read_text()
    built = {int(number) for number in re.findall(r"code=\[[^]]*sm_(\d+)", rules)}
    if not built:
        pytest.skip("nvcc rejects this host compiler")
    known = {int(number) for number in re.findall(r"sm_(\d+)", sh("nvcc --list-gpu-code"))}
    jetson = {101, 110}
    for gpu in known - jetson - set(range(70)):
        assert any(code // 10 == gpu // 10 and code <= gpu for code in built), gpu
    assert 'BINOMSEQ_PACKAGED = "ON"' in (source / "pyproject.toml").read_text()


def test_a_missing_dependency_names_its_package(source):
    assert "libhwy-dev" in sh(
        f"! cmake -S {source} -B build -DCMAKE_DISABLE_FIND_PACKAGE_hwy=ON 2>&1"
    )


def test_an_old_dependency_is_named(source):
    Path("old").mkdir()
    Path("old/fmt-config.cmake").write_text("set(fmt_VERSION 8.1.1)")
    said = sh(f"! cmake -S {source} -B build -Dfmt_DIR=$PWD/old 2>&1")
    assert "needs fmt 9.1 or later, and found 8.1.1" in " ".join(said.split())


@pytest.mark.skipif(not shutil.which("nvcc"), reason="no CUDA toolkit")
def test_an_nvcc_that_rejects_the_host_compiler(source):
    options = f"-S {source} -DBINOMSEQ_COMMAND=OFF -DCMAKE_CUDA_HOST_COMPILER=/bin/false"
    assert "left out: nvcc" in sh(f"cmake {options} -B auto 2>&1")
    sh(f"! cmake {options} -B on -DBINOMSEQ_CUDA=ON")
