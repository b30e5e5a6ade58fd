"""Puts the quasi command and its licences into the wheel, and tags the wheel for the command's platform.

QUASI_WHEEL_PLATFORM names another platform than this Python's, as OS/ARCH in Go's words. QUASI_WHEEL_STAGED names a
folder into which integration/install/stage has built the command already. `make dist` sets both.
"""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from platform import machine, system
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# The Linux command is static, so it runs with any C library. Go 1.26 needs macOS 12.
TAGS = {
    "linux/amd64": "manylinux2014_x86_64.manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


class CommandHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="quasi-wheel-")
        wanted = os.environ.get("QUASI_WHEEL_PLATFORM")
        if wanted and wanted not in TAGS:
            raise RuntimeError(f"there is no wheel tag for {wanted}: choose from {', '.join(TAGS)}")
        platform = wanted or native_platform()
        staged = Path(os.environ.get("QUASI_WHEEL_STAGED") or self._stage(platform))

        command = "quasi.exe" if platform.startswith("windows/") else "quasi"
        own_tag = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{TAGS.get(platform, own_tag)}")
        build_data["shared_scripts"][str(staged / command)] = command
        licences = f"{self.metadata.core.name.replace('-', '_')}-{self.metadata.version}.dist-info/licenses"
        build_data["force_include"][str(staged / "LICENSE")] = f"{licences}/LICENSE"
        build_data["force_include"][str(staged / "licenses")] = licences

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()

    def _stage(self, platform: str) -> str:
        checkout = Path(self.root).resolve().parent.parent
        if not (checkout / "cmd" / "quasi").is_dir():
            raise RuntimeError("the wheel holds the quasi command, so build it inside a whole clone, not from an sdist")
        arguments = [self._scratch.name, platform, f"v{self.metadata.version}"]
        subprocess.run([find_go(), "run", "./integration/install/stage", *arguments], cwd=checkout, check=True)
        return self._scratch.name


def find_go() -> str:
    if go := shutil.which("go"):
        return go
    raise RuntimeError("building the wheel compiles the quasi command: install Go 1.21 or later, or use a built wheel")


def native_platform() -> str:
    """Return the platform of this Python, which under emulation is not that of the machine or of its Go."""
    processor = {"x86_64": "amd64", "aarch64": "arm64"}.get(machine(), machine().lower())
    if sysconfig.get_platform() == "win-amd64":
        processor = "amd64"
    if (native := f"{system().lower()}/{processor}") in TAGS:
        return native
    return "/".join(subprocess.check_output([find_go(), "env", "GOHOSTOS", "GOHOSTARCH"], text=True).split())
