import errno
import os
import subprocess
import sys

import pytest

import qcasm
from qcasm.kernels import kernel

CALLEE = "from qcasm.kernels import kernel\n@kernel\ndef inner():\n    return {}\n"
CALLER = """
from qcasm.kernels import kernel
{}
@kernel
def outer():
    return {}()
"""
IMPORTS = {
    "inner": "from qcasm.deep.er.callee import inner",
    "callee.inner": "from qcasm.deep.er import callee",
    "relayed": "from qcasm.deep import relayed",
}
SCRIPT = """
import sys, qcasm
qcasm.__path__.append(sys.argv[1])
from qcasm.caller import outer
print(outer(), "cached" if outer.dispatcher.stats.cache_hits else "compiled")
"""


def call_outer(folder, answer, cache, call="inner"):
    (folder / "deep/er").mkdir(parents=True, exist_ok=True)
    (folder / "deep/__init__.py").write_text("from qcasm.deep.er.callee import inner as relayed")
    (folder / "deep/er/callee.py").write_text(CALLEE.format(answer))
    (folder / "caller.py").write_text(CALLER.format(IMPORTS[call], call))
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, "-c", SCRIPT, folder]
    return subprocess.check_output(command, env=environment, text=True).strip()


@pytest.mark.parametrize("call", IMPORTS)
def test_a_kernel_is_cached_until_a_callee_in_another_package_changes(tmp_path, call):
    results = [call_outer(tmp_path, answer, tmp_path / "cache", call) for answer in (1, 1, 22)]
    assert results == ["1 compiled", "1 cached", "22 compiled"]


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    assert call_outer(tmp_path, 1, tmp_path / "caller.py" / "not a folder") == "1 compiled"


def test_a_curve_loads_neither_numba_nor_scipy():
    code = "import sys, qcasm; qcasm.Curve; print({'numba', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_only_calling_a_kernel_loads_numba():
    code = "import sys, qcasm.shelf, qcasm.fitting.fits; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


def test_every_public_name_can_be_imported():
    assert [getattr(qcasm, name).__name__ for name in qcasm.__all__] == qcasm.__all__
    assert not hasattr(qcasm, "nothing")


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
@pytest.mark.slow
def test_a_damaged_cache_is_compiled_again(tmp_path, files):
    call_outer(tmp_path, 1, tmp_path / "cache")
    for file in tmp_path.rglob(files):
        file.write_bytes(b"")
    results = [call_outer(tmp_path, 1, tmp_path / "cache") for _ in range(2)]
    assert results == ["1 compiled", "1 cached"]


def test_a_full_disk_is_no_error(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile._open_for_write", full)
    assert kernel(lambda: 7)() == 7
