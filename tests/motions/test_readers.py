import csv

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from osadapter import InputError
from osadapter.motions import read_record

VALUES = np.round(0.3 * np.sin(np.arange(40) * 0.7), 4)
quick = settings(derandomize=True, max_examples=150, deadline=None, database=None)


def fields(values, form, count):
    rows = (values[i : i + count] for i in range(0, len(values), count))
    return "".join("".join(format(v, form) for v in row) + "\n" for row in rows)


def table(times, heading="time,acc (g)"):
    return heading + "\n" + "".join(f"{t:.3f},{v}\n" for t, v in zip(times, VALUES, strict=True))


GAL = VALUES * 980.665
CSV = table(np.arange(40) * 0.02)
AT2 = "PEER\nx\nACCELERATION IN UNITS OF G\nNPTS= 40, DT= .02 SEC\n" + fields(VALUES, "12.4E", 5)
FILES = {
    "table": CSV,
    "PEER AT2": AT2,
    "JMA CSV": "SITE CODE= 1\n SAMPLING RATE= 50Hz\n UNIT  = gal(cm/s/s)\n NS,EW,UD\n"
    + "".join(f"{v:.4f},0,1\n" for v in GAL),
    "CSMIP V2": "Chan  1: 90 Deg\n 40 points of accel data equally spaced at .020 sec, in cm/sec2."
    " (8f10.5)\n" + fields(GAL, "10.5f", 8) + "/&\n",
    "COSMOS": "Corrected acceleration (Format v01.20 with 1 text lines)\n"
    " 65 Real-header values follow on 13 lines, Format= (5F15.6)\n"
    + fields([1.0] * 61 + [20.0] * 4, "15.6f", 5)
    + " 40 acceleration pts, approx 1 secs, units=cm/sec2(04),Format=(2E15.6)\n"
    + fields(GAL, "15.6e", 2),
    "USGS SMC": "2 CORRECTED ACCELEROGRAM\n"
    + "*\n" * 10
    + fields([0] * 16 + [40] + [0] * 31, "10d", 8)
    + fields([50.0] * 50, "15.7E", 5)
    + fields(GAL, "10.5f", 8),
    "ESM ASCII": "SAMPLING_INTERVAL_S: 0.02\nNDATA: 40\nUNITS: cm/s^2\n" + fields(GAL, ".5f", 1),
    "CSMNC": "x\n" * 10 + "ACCELERATION UNIT: CM/SEC/SEC\n"
    "NO. OF POINTS: 40 EQUALLY SPACED INTERVALS OF: 0.02 SEC\n"
    + "x\n" * 4
    + fields(GAL, "14.6E", 8),
    "K-NET": "Origin Time\nSampling Freq(Hz) 50Hz\nDuration Time(s) 1\nDir. N-S\n"
    "Scale Factor 1(gal)/1000\n" + "x\n" * 12 + fields(GAL * 1000 + 77, "9.0f", 8),
}


def read(folder, text, encoding="utf-8", **options):
    (folder / "motion").write_bytes(text.encode(encoding))
    return read_record(folder / "motion", **options)


def test_real_files_read_as_their_manifest_says(records):
    with (records / "MANIFEST.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        plain = row["format"].startswith("plain")
        units = row["units_in_file"] if plain or row["file"] == "ELCENTRO.txt" else None
        dt = float(row["dt_s"]) if plain and "two" not in row["format"] else None
        record = read_record(records / row["file"], units, dt)
        found = (len(record.acceleration), record.dt, np.abs(record.acceleration).max())
        wanted = (int(row["npts"]), pytest.approx(float(row["dt_s"])))
        assert found == (*wanted, pytest.approx(float(row["pga_m_s2"]), rel=1e-3)), row["file"]
    assert "2688" in read_record(records / "ELCENTRO.txt", "gal").warnings[0]


@pytest.mark.parametrize("kind", FILES)
def test_each_format(tmp_path, kind):
    record = read(tmp_path, FILES[kind])
    assert (record.format, record.dt) == (kind, 0.02)
    expected = VALUES - (VALUES.mean() if kind == "K-NET" else 0)
    assert record.acceleration == pytest.approx(expected * 9.80665, abs=1e-4)


@quick
@given(
    encoding=st.sampled_from(
        ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "gbk", "shift_jis", "cp1252"]
    ),
    end=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n", "\n\n"]),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
    exponent=st.sampled_from("eED"),
    start=st.integers(0, 1),
    dt=st.sampled_from([0.02, 0.005, 1 / 128]),
)
def test_any_way_of_saving_a_table(tmp_path_factory, encoding, end, marks, exponent, start, dt):
    rows = [f"{(i + start) * dt:.3f}|{v:.4e}".replace("e", exponent) for i, v in enumerate(VALUES)]
    rows = [row.replace(".", marks[1]).replace("|", marks[0]) for row in rows]
    title = "Séisme" if encoding == "cp1252" else "地震波"
    text = end.join([title, f"time{marks[0]}acc (g)", *rows[:9], "# a comment", *rows[9:]])
    record = read(tmp_path_factory.mktemp("saved"), text, encoding)
    assert record.dt == pytest.approx(dt, rel=1e-9)
    assert record.acceleration == pytest.approx(VALUES * 9.80665)


def test_a_title_may_begin_with_a_year(tmp_path):
    record = read(tmp_path, "1940 Imperial Valley, north-south\n1995,Kobe earthquake\n" + CSV)
    assert record.acceleration == pytest.approx(VALUES * 9.80665)


def test_the_index_that_pandas_writes_is_no_channel(tmp_path):
    table = pd.DataFrame({"time (s)": np.arange(40) * 0.02, "acc (g)": VALUES})
    assert read(tmp_path, table.to_csv()).acceleration == pytest.approx(VALUES * 9.80665)


def test_the_time_column_may_come_last(tmp_path):
    record = read(tmp_path, "acc (g),time\n0.1,0\n-0.2,0.02\n0,0.04")
    assert (record.dt, *record.acceleration) == pytest.approx((0.02, 0.980665, -1.96133, 0))


def test_a_workbook_with_channels(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["t (ms)", "NS (g)", "EW (gal)"])
    for i, value in enumerate(VALUES.tolist()):
        book.active.append([10 * i, 0, value])
    book.save(tmp_path / "motion.xlsx")
    record = read_record(tmp_path / "motion.xlsx", channel="ew")
    assert (record.dt, record.acceleration) == (0.01, pytest.approx(VALUES / 100))
    assert "implausible" in record.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CSV.replace(" (g)", ""), "does not state its units"),
        ("acc (g)\n" + fields(VALUES, ".4f", 1), "give dt"),
        (table(np.delete(np.arange(41), 20) * 0.02), "line 22: the time column is uneven"),
        (CSV.replace(str(VALUES[5]), "NaN"), "line 7: 'NaN'"),
        (CSV.replace("acc (g)", "velocity (cm/s)"), "velocity"),
        (AT2.replace("ACCELERATION", "DISPLACEMENT"), "line 3: velocity or displacement"),
        (AT2.replace("40,", "50,"), "50 values are declared"),
        (CSV.replace("0.000,", "oops,"), "line 2: 'oops'"),
        ("acc (g), dt = 0.02\n0.1\n#N/A\n0.2", "line 3: '#N/A'"),
        (CSV.replace("0.000,0.0", "0.000,0.0,instrument started"), "line 2: 'instrument started'"),
        ("40\n0.02\n" + fields(VALUES, ".4f", 1), "line 1: 40 is the number of points"),
        (" \n", "empty"),
        ("\x01\x02\x03", "binary"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@quick
@given(
    kind=st.sampled_from(list(FILES)),
    at=st.integers(0, 700),
    cut=st.integers(0, 900),
    put=st.text(max_size=3),
)
def test_damage_never_gives_a_traceback(tmp_path_factory, kind, at, cut, put):
    try:
        record = read(
            tmp_path_factory.mktemp("damaged"), FILES[kind][:at] + put + FILES[kind][at + cut :]
        )
    except InputError:
        return
    assert np.isfinite(record.acceleration).all()
