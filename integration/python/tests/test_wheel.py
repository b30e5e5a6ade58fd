"""Builds the wheel from a git URL, and uses it where there is no checkout, no Go and no broker."""

import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest
from hatchling.builders.wheel import WheelBuilder
from packaging.utils import parse_wheel_filename
from support import ROOT, needs, pip_environment

import quasi

PROJECT = ROOT / "integration/python"


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", "--quiet", *arguments], env=pip_environment(), check=True)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Is built from a new repository, whose one commit has the files of the checkout as they are now."""
    needs("go", "git")
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run(["git", "init", "--quiet", "--bare", folder / "repository"], check=True)
    git = ["git", f"--git-dir={folder / 'repository'}", f"--work-tree={ROOT}", "-c", "user.name=test"]
    git += ["-c", "user.email=test@example.invalid"]
    for arguments in (["add", "--all"], ["commit", "--quiet", "--message=Install"]):
        subprocess.run(git + arguments, cwd=ROOT, env=os.environ | {"GIT_CONFIG_GLOBAL": os.devnull}, check=True)
    url = f"git+{(folder / 'repository').as_uri()}#subdirectory=integration/python"
    pip("wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", folder, url)
    (built,) = folder.glob("*.whl")
    return built


@pytest.fixture(scope="module")
def scripts(wheel, tmp_path_factory):
    """The folder of programs of a fresh environment that has the wheel, and what it requires."""
    folder = tmp_path_factory.mktemp("environment")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    pip("--python", folder / "bin/python", "install", wheel)
    return folder / "bin"


def run_bare(folder, *command, **variables):
    """Return the output of a command that finds nothing on its PATH."""
    return subprocess.check_output(command, cwd=folder, env={"PATH": str(folder), **variables}, text=True)


def test_the_example_of_the_readme_runs(scripts, tmp_path):
    example = re.search(r"^```python\n(.*?)^```", (ROOT / "README.md").read_text(), re.MULTILINE | re.DOTALL)[1]
    assert len(example.splitlines()) <= 10
    promised = re.findall(r"^print.*# (.*)", example, re.MULTILINE)
    assert run_bare(tmp_path, scripts / "python", "-c", example).splitlines() == promised


def test_the_command_and_the_package_have_one_version(scripts, tmp_path):
    assert run_bare(tmp_path, scripts / "quasi", "version").startswith(f"quasi v{quasi.__version__}\n")
    script = "import importlib.metadata; print(importlib.metadata.version('quasi-clusters'))"
    assert run_bare(tmp_path, scripts / "python", "-c", script).strip() == quasi.__version__


def test_nothing_but_a_topic_needs_the_kafka_client(scripts, tmp_path):
    script = """if True:
        import sys, quasi
        quasi.Monitor().update([[0, 1], [1, 1]])
        quasi.Publisher("generations").publish([0, 1])
        quasi.Follower("results.jsonl").close()
        print("confluent_kafka" in sys.modules)"""
    assert run_bare(tmp_path, scripts / "python", "-c", script) == "False\n"


def test_the_own_command_comes_after_quasi_binary_and_before_the_path(scripts, tmp_path):
    other = shutil.copy(sys.executable, tmp_path / "quasi")
    find = [scripts / "python", "-c", "import quasi._command as c; print(c.find(), end='')"]
    assert os.path.samefile(run_bare(tmp_path, *find), scripts / "quasi")
    assert os.path.samefile(run_bare(tmp_path, *find, QUASI_BINARY=str(other)), other)


def test_the_package_finds_its_command_in_a_target_folder(wheel, tmp_path):
    pip("install", "--no-deps", "--target", tmp_path / "target", wheel)
    script = "import quasi; print(quasi.analyze([[0, 1], [1, 1]]).rows)"
    assert run_bare(tmp_path, sys.executable, "-c", script, PYTHONPATH=str(tmp_path / "target")) == "2\n"


def test_the_wheel_has_the_licences_of_what_is_in_the_command(wheel):
    with zipfile.ZipFile(wheel) as archive:
        licences = {name.partition(".dist-info/licenses/")[2] for name in archive.namelist()}
    assert {"LICENSE", "go/LICENSE", "github.com/spf13/cobra/LICENSE.txt"} <= licences


PLATFORMS = {
    "linux/amd64": {"manylinux2014_x86_64", "manylinux_2_17_x86_64", "musllinux_1_1_x86_64"},
    "linux/arm64": {"manylinux2014_aarch64", "manylinux_2_17_aarch64", "musllinux_1_1_aarch64"},
    "darwin/amd64": {"macosx_12_0_x86_64"},
    "darwin/arm64": {"macosx_12_0_arm64"},
    "windows/amd64": {"win_amd64"},
    "windows/arm64": {"win_arm64"},
}


@pytest.mark.parametrize("platform", re.search(r"^PLATFORMS \?= (.*)", (ROOT / "dist.mk").read_text(), re.M)[1].split())
def test_each_platform_of_make_dist_has_its_tag(platform, tmp_path, monkeypatch):
    """Cross-compiling takes minutes, so a text file stands where the command would."""
    command = "quasi.exe" if "windows" in platform else "quasi"
    (tmp_path / "licenses").mkdir()
    for name in (command, "LICENSE"):
        (tmp_path / name).write_text(platform)
    (tmp_path / command).chmod(0o755)
    monkeypatch.setenv("QUASI_WHEEL_PLATFORM", platform)
    monkeypatch.setenv("QUASI_WHEEL_STAGED", str(tmp_path))
    (path,) = WheelBuilder(str(PROJECT)).build(directory=str(tmp_path), versions=["standard"])

    name, version, _, tags = parse_wheel_filename(os.path.basename(path))
    assert (name, {str(tag) for tag in tags}) == ("quasi-clusters", {f"py3-none-{tag}" for tag in PLATFORMS[platform]})
    with zipfile.ZipFile(path) as archive:
        entry = archive.getinfo(f"quasi_clusters-{version}.data/scripts/{command}")
        assert (archive.read(entry).decode(), entry.external_attr >> 16 & 0o777) == (platform, 0o755)


def test_a_build_without_go_says_what_it_needs(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(RuntimeError, match="install Go"):
        list(WheelBuilder(str(PROJECT)).build(directory=str(tmp_path), versions=["standard"]))
