"""The product as users get it: installed apart from its source, in a folder they cannot write."""

import json
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support.reference import ROOT
from tests.support.shops import straight_sales

SOURCE = ("pyproject.toml", "README.md", ".gitignore")
PACKAGES = ("solver", "platform", "workers", "migrations")
PIP = [sys.executable, "-m", "pip"]
OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def wheel(folder):
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    for name in PACKAGES:
        shutil.copytree(ROOT / name, folder / name)
    for name in SOURCE:
        shutil.copy(ROOT / name, folder)
    who = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "."], [*who, "commit", "--no-gpg-sign", "-m", "All of it"]):
        run("git", *step, cwd=folder)
    return f"git+{folder.as_uri()}"


def install(source, folder):
    venv.create(folder, symlinks=True)
    python = folder / "bin" / "python"
    # The libraries are borrowed from this environment. Its editable install is not: a folder that
    # a .pth file names is not searched for further .pth files.
    site = Path(run(python, "-c", "import site; print(site.getsitepackages()[0])").strip())
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    run(python, "-m", "pip", "install", *OFFLINE, "--ignore-installed", source)
    assert run(python, "-c", "import qcasm; print(qcasm.__file__)").startswith(str(folder))


@pytest.mark.parametrize("package", [wheel, pytest.param(git_url, marks=pytest.mark.slow)])
def test_an_install_prices_a_shop_from_another_folder(package, tmp_path):
    built, home, shop = (tmp_path / name for name in ("built", "home", "shop"))
    shop.mkdir()
    install(package(built), home)
    straight_sales(cost=2.0).to_csv(shop / "sales.csv", index=False)
    before = set(home.rglob("*"))
    run("chmod", "-R", "a-w", home)
    try:
        command = ["run", "sales.csv", "--out", "prices.csv", "--report", "report.html", "--json"]
        summary = json.loads(run(home / "bin" / "pricecycle", *command, cwd=shop))
    finally:
        run("chmod", "-R", "u+w", home)
    assert (summary["status"], summary["series"]) == ("succeeded", 1)
    assert len((shop / "prices.csv").read_text().splitlines()) == 1 + 13
    assert "<html" in (shop / "report.html").read_text(encoding="utf-8")
    # Root may write anywhere, so the folder's mode alone proves nothing.
    assert set(home.rglob("*")) == before
