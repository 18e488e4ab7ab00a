"""Builds the program into the package, from the checkout around this folder."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parents[2]


def script(name: str) -> list[str]:
    path = ROOT / "scripts" / name
    if not path.exists():
        raise SystemExit(
            "The Go sources are missing: install mesp from a wheel or from a whole checkout."
        )
    return ["sh", str(path)]


def version() -> str:
    return os.environ.get("VERSION") or subprocess.check_output(
        script("version.sh"), text=True
    ).strip()


class BuildWithProgram(build_py):  # type: ignore[misc]
    def run(self) -> None:
        package = Path("src" if self.editable_mode else self.build_lib).resolve() / "mesp"
        if not self.editable_mode:
            shutil.rmtree(package, ignore_errors=True)  # an earlier build may have left files
        super().run()
        subprocess.run([*script("build-bundled.sh"), str(package / "bin")], check=True)


class PlatformWheel(bdist_wheel):  # type: ignore[misc]
    """The program ties the wheel to a platform, but not to a version of Python."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", sysconfig.get_platform().replace("-", "_").replace(".", "_")


class BinaryDistribution(Distribution):  # type: ignore[misc]
    def has_ext_modules(self) -> bool:
        return True


setup(
    version=version(),
    distclass=BinaryDistribution,
    cmdclass={"build_py": BuildWithProgram, "bdist_wheel": PlatformWheel},
)
