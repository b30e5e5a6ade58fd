"""Follows the start of docs/optimizers.md as a new user would, in a fresh virtual environment."""

import subprocess

from support import ROOT, code_blocks, needs, pip_environment


def test_pymoo_is_followed_after_one_install(tmp_path):
    needs("go")
    install, script = code_blocks("optimizers.md", "Start")
    (tmp_path / "integration").symlink_to(ROOT / "integration")
    (tmp_path / "run.py").write_text(script)
    output = subprocess.check_output(
        ["bash", "-ec", install + "python run.py"], cwd=tmp_path, env=pip_environment(), text=True
    )
    assert "<History: 80 steps" in output
    assert (tmp_path / "search.html").read_text().lower().startswith("<!doctype html>")
