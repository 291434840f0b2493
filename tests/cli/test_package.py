"""hilt away from its checkout: from a fresh clone, installed, and from the .deb."""
import os
import shutil
import subprocess

import pytest
from support import ROOT, background

CLEAN = {name: value for name, value in os.environ.items() if not name.startswith("HILT_")}
USER = """#include <hilt_plant.h>
#include <hilt_serial.h>
int main(void) { return hilt_tick_is_stale(2, 1); }
"""


def call(folder, *words, **env):
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, env={**CLEAN, **env})
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """Of the files as they are now, committed or not. Gives it after the README's first command."""
    origin, folder = tmp_path_factory.mktemp("origin"), tmp_path_factory.mktemp("a clone")
    shutil.copytree(
        ROOT,
        origin,
        dirs_exist_ok=True,
        ignore=lambda place, names: [
            name
            for name in names
            if place == str(ROOT) and name.startswith((".git", "build", "hilt-"))
        ],
    )
    for words in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=", "commit", "-mx"],
    ):
        call(origin, "git", *words)
    call(folder, "git", "clone", origin.as_uri(), ".")
    shutil.rmtree(origin)
    return folder, call(folder, "tools/scripts/demo.sh", "--set", "loop.max_overruns=50 %")


def test_the_first_command_of_the_readme_in_a_fresh_clone(clone):
    folder, said = clone
    assert "realtime" in said and "measured     -3.5 +/- 2.5j" in said and "PASS  all" in said
    assert (folder / "hilt-results/ball-beam/report.html").exists()


@pytest.fixture(params=["install", "deb"])
def prefix(request, clone, tmp_path):
    """The clone is moved away meanwhile, so that nothing can lean on it."""
    folder = clone[0]
    if request.param == "install":
        call(folder, "cmake", "--install", "build", "--prefix", tmp_path / "usr")
    else:
        call(folder / "build", "cpack")
        (package,) = folder.glob("build/*.deb")
        assert "libslicot0" in call(folder, "dpkg-deb", "--field", package, "Depends")
        call(folder, "dpkg-deb", "--extract", package, tmp_path)
    away = folder.rename(folder.with_name("away"))
    yield tmp_path / "usr"
    away.rename(folder)


def test_an_installed_hilt_does_its_main_job(prefix, tmp_path):
    scenario, link = prefix / "share/hilt/scenarios/ball-beam.yaml", tmp_path / "port"
    with background(prefix / "bin/hilt-board", scenario, "--pty", link, until=link.exists):
        assert "PASS  all" in call(
            tmp_path,
            prefix / "bin/hilt",
            "run",
            scenario,
            "--board",
            f"serial:{link}",
            "--clock",
            "lockstep",
        )
    for name in (
        "man/man1/hilt.1",
        "bash-completion/completions/hilt",
        "hilt/scenario.schema.json",
        "hilt/Hilt.zip",
        "hilt/protocol/hilt_frame.c",
        "doc/hilt/docs/protocol.md",
    ):
        assert (prefix / "share" / name).exists()


def test_pkg_config_and_cmake_find_it(prefix, tmp_path):
    (tmp_path / "user.c").write_text(USER)
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.20)\nproject(user C)\nfind_package(hilt 0.1 REQUIRED)\n"
        "add_executable(user user.c)\ntarget_link_libraries(user hilt::protocol hilt::plant)\n"
    )
    call(
        tmp_path,
        "sh",
        "-ec",
        "cc user.c $(pkg-config --cflags --libs hilt); ./a.out; "
        f"cmake . -DCMAKE_PREFIX_PATH={prefix}; make; ./user",
        PKG_CONFIG_PATH=str(next(prefix.rglob("pkgconfig"))),
    )
