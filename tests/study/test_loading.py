import pytest

from osadapter import InputError, load_study

STUDY = """title = "八层框架"
[model]
builtin = "oil-damper-frame"
[variables]
rho1 = { distribution = "Lognormal", mean = 2548, cov = 0.05 }
[excitation]
record = "motion.csv"
[analysis]
samples = 10
"""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk"])
def test_files_as_windows_saves_them(tmp_path, encoding):
    (tmp_path / "s.toml").write_bytes(STUDY.replace("\n", "\r\n").encode(encoding))
    assert load_study(tmp_path / "s.toml").title == "八层框架"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("samples", "smaples", "analysis.smaples: unknown key. Did you mean 'samples'"),
        ("= 10", "= 10_000_000_000", "analysis.samples: .*2000000"),
        ("= 10", "= true", "analysis.samples: true or false"),
        ("Lognormal", "lognromal", "variables.rho1: .*Did you mean 'lognormal'"),
        ("0.05", "-0.05", "variables.rho1: cov or std must be above 0"),
        ("samples = 10", "method = 'montecarlo'", "analysis.method: .*Did you mean 'monte-carlo'"),
        ("motion.csv", r"data\records.csv", "excitation.record: a backslash"),
        ("motion.csv", r"C:\data\x.csv", "(?s)not valid TOML.*single quotes"),
    ],
)
def test_an_error_names_the_file_and_the_key(tmp_path, old, new, message):
    (tmp_path / "s.toml").write_text(STUDY.replace(old, new), "utf-8")
    with pytest.raises(
        InputError, match=message.replace("(?s)", "(?s:)").replace(".*", r"[\s\S]*")
    ) as caught:
        load_study(tmp_path / "s.toml")
    assert "s.toml" in str(caught.value)


def test_setting_a_key_replaces_its_rival():
    study = load_study("oil-damper-frame", {"excitation.record": "a.at2", "variables.rho1.std": 9})
    assert (study.excitation.synthetic, study.variables["rho1"].cov) == (None, None)
