"""Components, patterns and PEER downloads."""

import shutil
import zipfile

import numpy as np
import pytest
from flat import run
from pytest import approx

from osadapter import InputError
from osadapter.motions import read_record
from osadapter.motions.excitation import Excitation
from osadapter.motions.shaking import GroundMotions

G = 9.80665
PEAKS = {"000": 0.1, "090": 0.2, "-UP": 0.3}
LIST = """
 -- Summary of Metadata of Selected Records --
Result ID, Record Sequence Number, Scale Factor, Earthquake Name, Initial-search Scale Factor, \
Horizontal-1 Acc. Filename, Horizontal-2 Acc. Filename, Vertical Acc. Filename
1, 7, 1.5, "Quake, North", 9, RSN7_A000.AT2, RSN7_A090.AT2 , RSN7_A-UP.AT2
2, 8, 2.0, "Quake", 9, RSN8_A000.AT2, RSN8_A090.AT2 ,  -----

 These records are unscaled
   ,AT2 = Acceleration
"""


def at2(path, peak, component=""):
    path.parent.mkdir(exist_ok=True)
    head = f"x\nQuake, 1/1/2000, Site, {component}\nACCELERATION IN UNITS OF G\n"
    path.write_text(f"{head}NPTS= 3, DT= .02 SEC\n0 {peak} 0\n")
    return path


@pytest.fixture
def folder(tmp_path):
    for number in (7, 8):
        for end, peak in list(PEAKS.items())[: 10 - number]:
            at2(tmp_path / f"peer/RSN{number}_A{end}.AT2", peak, end.strip("-"))
    (tmp_path / "peer/_SearchResults.csv").write_text(LIST)
    shutil.make_archive(tmp_path / "peer", "zip", tmp_path, "peer")
    return tmp_path


def shaken(folder, vertical=3, **keys):
    """The peaks in g, by record and direction, and the warnings."""
    shaking = GroundMotions(Excitation(**keys), folder, 1, vertical)
    peaks = [
        shaking.ground(np.array([n]))[0, :, 1] * shaking.level / G for n in range(shaking.count)
    ]
    assert np.abs(peaks).ravel() * G == approx([one.pga for one in shaking.applied])
    return np.round(peaks, 9).tolist(), " ".join(shaking.warnings)


@pytest.mark.parametrize(
    ("name", "component", "vertical"),
    [
        *((f"a{end}.AT2", "", True) for end in ("-UP", "DWN", "_V", "--V", "_z", ".UD2", "_竖向")),
        *((name, "", True) for name in ("RSN1_X_HECVER.AT2", "RSN1_X_HVSCUP.AT2", "a.HNZ.txt")),
        *(("a.AT2", code, True) for code in ("UP", "DWN", "V", "UP (USGS STATION 1)", "HNZ")),
        *(
            (name, "", False)
            for name in (
                "backup.txt",
                "river.txt",
                "a_ver2.txt",
                "a_down_sampled.txt",
                "Z_city_ns.txt",
            )
        ),
        *(("a.AT2", code, False) for code in ("90", "E", "Upland, 0", "V Ranch, 90")),
    ],
)
def test_a_record_knows_whether_it_is_vertical(tmp_path, name, component, vertical):
    assert read_record(at2(tmp_path / name, 0.1, component)).vertical is vertical


@pytest.mark.parametrize(
    "names", ["UD,NS,EW", "Z,X,Y", "V,L,T", "竖向,南北,东西", "acc_z,acc_x,acc_y"]
)
def test_a_file_with_all_components(tmp_path, names):
    (tmp_path / "a.csv").write_text(f"in g\ntime,{names}\n0,0,0,0\n0.02,0.3,0.1,0.2\n0.04,0,0,0")
    assert shaken(tmp_path, record="a.csv")[0] == [[0.1]]
    assert shaken(tmp_path, record="a.csv", direction=3) == ([[0.3]], "")
    assert shaken(tmp_path, record="a.csv", direction=[1, 2, 3]) == ([[0.1, 0.2, 0.3]], "")
    assert shaken(tmp_path, 2, record="a.csv", direction=[1, 2, 3])[0] == [[0.1, 0.3, 0.2]]
    assert "a vertical component shakes" in shaken(tmp_path, record="a.csv", channel=1)[1]


def test_a_pattern_keeps_the_components_that_suit_the_direction(folder):
    peaks, warnings = shaken(folder, record="peer/*.AT2")
    assert peaks == [[0.1], [0.2], [0.1], [0.2]]
    assert "horizontal: RSN7_A-UP.AT2" in warnings
    assert "scale factors in _SearchResults.csv were not applied" in warnings
    assert shaken(folder, record="peer/*.AT2", direction=2, vertical=2)[0] == [[0.3]]
    assert "a vertical component shakes" in shaken(folder, record="peer/*-UP.AT2")[1]
    with pytest.raises(InputError, match="matches only vertical"):
        shaken(folder, record="peer/RSN7_A-*")


def test_each_record_may_have_a_scale(folder):
    suite = [{"file": "peer/RSN7_A000.AT2", "scale": -2}, {"file": "peer/*090.AT2", "scale": 3}]
    assert shaken(folder, record=suite, scale=0.5)[0] == [[-0.1], [0.3], [0.3]]
    peaks, warnings = shaken(folder, record=suite, pga=0.4)
    assert (peaks, "overrules the scale factors of 3" in warnings) == ([[-0.4], [0.4], [0.4]], True)


@pytest.mark.parametrize("name", ["peer", "peer.zip", "peer/_SearchResults.csv", "*.zip", "."])
def test_a_peer_download(folder, name):
    assert shaken(folder, record=name) == ([[0.15], [0.2]], "")
    assert shaken(folder, record=name, direction=[1, 2]) == ([[0.15, 0.3], [0.2, 0.4]], "")
    both = [{"file": name}, {"file": name, "channel": 2, "scale": 10}]
    assert shaken(folder, record=both)[0] == [[0.15], [0.2], [3], [4]]
    peaks, warnings = shaken(folder, 2, record=name, direction=[1, 2])
    assert (peaks, "lacks component 3 of RSN8" in warnings) == ([[0.15, 0.45]], True)


def test_components_of_different_earthquakes_are_not_paired(folder):
    swapped = [[{"file": "peer", "channel": 2}, {"file": "peer", "channel": 1}]]
    assert shaken(folder, record=swapped, direction=[1, 2])[0] == [[0.3, 0.15], [0.4, 0.2]]
    (folder / "peer/RSN7_A000.AT2").unlink()
    (folder / "peer/RSN8_A090.AT2").unlink()
    with pytest.raises(InputError, match="RSN7 and RSN8 would shake the model together"):
        shaken(folder, record=swapped, direction=[1, 2])


def test_the_real_list_of_a_download(tmp_path, records):
    shutil.copy(records.parent / "cases/tables/peer_SearchResults.csv", tmp_path)
    for path in records.glob("RSN*.AT2"):
        shutil.copy(path, tmp_path)
    shaking = GroundMotions(Excitation(record=".", direction=[1, 2, 3]), tmp_path, 1)
    assert [one.pga for one in shaking.applied] == approx([4.73882, 4.5534, 3.791223], 1e-5)
    assert "20 of the 21 records" in shaking.warnings[0]


def test_a_zip_is_limited_once_unpacked_and_writes_nothing(folder):
    before = set(folder.parent.rglob("*"))
    with zipfile.ZipFile(folder / "peer.zip", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("../../escaped.AT2", "x")
        archive.writestr(f"{folder}/absolute.AT2", "x")
    assert shaken(folder, record="peer.zip")[0] == [[0.15], [0.2]]
    assert set(folder.parent.rglob("*")) == before
    with zipfile.ZipFile(folder / "peer.zip", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("peer/RSN9.AT2", b"0 " * 26_000_000)
    with pytest.raises(InputError, match="unpacked, it is larger than the limit of 50 MB"):
        shaken(folder, record="peer.zip")


def test_what_is_no_download_is_refused(folder):
    (folder / "peer.zip").write_bytes((folder / "peer.zip").read_bytes()[:-40])
    with pytest.raises(InputError, match="not a sound zip"):
        shaken(folder, record="peer.zip")
    (folder / "peer/_SearchResults.csv").write_text(LIST.replace("2.0", "two"))
    with pytest.raises(InputError, match="line 5: a scale factor"):
        shaken(folder, record="peer")
    (folder / "peer/_SearchResults.csv").unlink()
    with pytest.raises(InputError, match="holds no _SearchResults"):
        shaken(folder, record="peer")


@pytest.mark.parametrize(
    ("top", "files"),
    [("0.0, 3.0", "000 -UP"), ("0.0, 3.0, 0.0", "000 -UP"), ("0.0, 0.0, 3.0", "000 090")],
)
def test_the_vertical_is_told_from_the_model(folder, top, files):
    count = top.count(",") + 1
    text = f"""\
        import openseespy.opensees as ops
        ops.model('basic', '-ndm', {count}, '-ndf', {count})
        ops.node(0, *[0.0] * {count}); ops.fix(0, *[1] * {count})
        ops.node(1, {top}, '-mass', *[1.0] * {count}); ops.uniaxialMaterial('Elastic', 1, 100.0)
        ops.element('zeroLength', 1, 0, 1, '-mat', *[1] * {count}, '-dir', *range(1, {count + 1}))
    """
    result = run(folder, text, excitation={"record": "peer.zip", "direction": [1, 2]})
    names = [motion["name"] for motion in result["motions"][:2]]
    assert names == [f"RSN7_A{end}.AT2" for end in files.split()]
    assert str(folder / "peer.zip") in result.hashes
