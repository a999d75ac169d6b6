"""What Windows does otherwise, brought about on any system."""

import os
import sys

import pytest
from studies import function_study, oscillator_study

import osadapter
from osadapter.workers import pool

posix_only = pytest.mark.skipif(os.name != "posix", reason="Windows needs no imitation")


@posix_only
@pytest.mark.parametrize("name", ["张伟".encode(), "张伟".encode("gbk")])
def test_a_temporary_folder_whose_name_opensees_cannot_take(tmp_path, monkeypatch, name):
    usual = osadapter.run(oscillator_study(tmp_path), backend="opensees")
    (folder := tmp_path / os.fsdecode(name)).mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr("tempfile.tempdir", None)
    found = osadapter.run(oscillator_study(tmp_path), backend="opensees")
    assert found.sample_table.equals(usual.sample_table)


@posix_only
def test_a_worker_behind_a_launcher_is_replaced_when_it_has_grown(tmp_path, monkeypatch):
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    monkeypatch.setattr(pool, "RECYCLE_BYTES", 20_000_000)
    body = """
        import os, time
        vars(os).setdefault('leaked', []).append(b'x' * 10**7)
        time.sleep(0.06)
        return {'g': len(os.leaked)}
    """
    result = osadapter.run(function_study(tmp_path, body, samples=24), workers=1)
    assert result.sample_table["g"].max() < 12


@pytest.mark.parametrize("refused", [["symlink"], ["symlink", "link"]])
def test_without_links_a_sample_finds_every_file_and_spoils_none(tmp_path, monkeypatch, refused):
    (site := tmp_path / "site").mkdir()
    lines = ["import os", "def refuse(*a, **k): raise OSError(1314, 'no privilege')"]
    lines += [f"os.{name} = refuse" for name in refused]
    (site / "sitecustomize.py").write_text("\n".join(lines))
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    (folder := tmp_path / "model" / ".data").mkdir(parents=True)
    (folder / "hidden.txt").write_text("2")
    (tmp_path / "above.txt").write_text("4")
    with (large := folder.with_name("large.bin")).open("wb") as file:
        file.write(b"1")
        file.truncate(51_000_000)
    body = """
        import glob, os
        assert glob.glob('*.bin') == ['large.bin'] and os.path.exists('../above.txt')
        names = 'large.bin', '.data/hidden.txt', '../above.txt'
        found = [open(name, 'rb').read(1) for name in names]
        open('large.bin', 'r+b').write(b'9')
        return {'g': sum(map(int, found))}
    """
    result = osadapter.run(function_study(folder.parent, body, samples=2), workers=1)
    assert result.sample_table["g"].tolist() == [7, 7]
    assert large.read_bytes()[:1] == b"1"
