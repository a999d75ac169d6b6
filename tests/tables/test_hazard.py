import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from osadapter.reliability import Fragility
from pytest import approx
from saving import STYLES, quick, save

from osadapter import InputError
from osadapter.motions.hazard import read_hazard
from osadapter.motions.hazard_columns import HazardKeys
from osadapter.tables.measures import Measure
from osadapter.tables.vocabulary import Quantity

PGA, SA = Measure(Quantity.PGA), Measure(Quantity.SA, 1.0, 0.05)
LEVELS = np.geomspace(0.03, 20, 12)
RATES = 1e-4 * LEVELS**-2.0
INTENSITIES = {
    1.0: ["PGA (g)", "pga_g", "PGA/g", "IM [g]", "Ground Motion (g)", "峰值加速度（g）"],
    980.665: ["PGA (gal)", "PGA [cm/s²]", "峰值加速度(厘米/秒²)", "地震动峰值加速度/gal"],
    9.80665: ["PGA (m/s2)", "Peak ground acceleration (m/s^2)", "加速度 (m·s⁻²)", "amax m/s/s"],
    100.0: ["PGA (%g)"],
}
EXCEEDANCES = [
    (
        lambda rate: rate,
        "annual rate|Annual Frequency of Exceedence|MAF|λ (1/yr)|年平均超越率|年发生率"
        "|rate per year|Mean annual rate of exceeding PGA|annual exceedance|1/return period"
        "|frequency",
    ),
    (lambda rate: 1 / rate, "Return period (years)|RP|Tr (yr)|重现期（年）|MRI|T (years)|重现期/a"),
    (lambda rate: 50 * rate, "rate in 50 years"),
    (lambda rate: rate, "Annual rate (1/return period)|λ = 1/Tr"),
    (lambda rate: 1000 * rate, "Annual rate (×10⁻³)|rate (1e-3)|rate per 1000 years|年发生率(‰)"),
    (lambda rate: 0.001 / rate, "Return period (kyr)|重现期(千年)|RP (×10^3 yr)"),
    (lambda rate: -1 / np.expm1(-rate), "AEP (1 in N)|1/AEP"),
    (
        lambda rate: -np.expm1(-rate),
        "annual probability of exceedance|AEP|年超越概率|PoE in 1 year",
    ),
    (lambda rate: -100 * np.expm1(-rate), "Annual probability (%)"),
    (
        lambda rate: -np.expm1(-50 * rate),
        "probability of exceedance in 50 years|50-year PoE|poe50|P(PGA > a) in 50 yr|50年超越概率"
        "|PoE (50 yrs)|exceedance in 50 years|poe_50yr|Prob. of exceedance / 50 years"
        "|设计使用年限50年超越概率|五十年超越概率|50年超越率|PoE in 50 years (from annual rate)",
    ),
    (
        lambda rate: -100 * np.expm1(-50 * rate),
        "PoE in 50 years (%)|50年超越概率（%）|% in 50 years|50-yr probability in per cent|PoE50 %",
    ),
    (lambda rate: -100 * np.expm1(-100 * rate), "100年内超越概率/%|百年超越概率(%)"),
]
FORMS = [(name, convert) for convert, names in EXCEEDANCES for name in names.split("|")]
UNITS = [(name, factor) for factor, names in INTENSITIES.items() for name in names]
CURVE = "0.1,1e-2\n0.3,1e-3\n1,1e-4\n"


def annual_rate(hazard):
    return Fragility(0.8, 0.4, np.eye(2), 9).annual_rate(hazard.intensity, hazard.rate)[0]


def read(folder, text, measure=PGA, name="curve.csv", **keys):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(text, "utf-8")
    return read_hazard(folder / name, HazardKeys(measure, **keys))


@quick
@given(st.sampled_from(UNITS), st.sampled_from(FORMS), STYLES, st.booleans())
def test_one_curve_in_any_form_gives_one_annual_rate(tmp_path_factory, unit, form, style, padded):
    levels, rates = LEVELS, RATES
    if padded:  # a plateau below, and zeros above
        levels, rates = np.r_[0, 0.01, levels, 30, 40], np.r_[rates[0], rates[0], rates, 0, 0]
    with np.errstate(divide="ignore"):
        columns = (levels * unit[1], form[1](rates))
    path = save(tmp_path_factory.mktemp("curve") / "a.csv", (unit[0], form[0]), columns, **style)
    hazard = read_hazard(path, HazardKeys(PGA))
    # For a power law the integral is k0 median^-k exp(k² β² / 2).
    assert annual_rate(hazard) == approx(1e-4 * 0.8**-2 * np.exp(2 * 0.4**2), 1e-4)
    assert hazard.how.warnings == ()


@quick
@given(st.sampled_from([1, 50, None]), st.integers(1, 3), st.sampled_from(range(3)))
def test_and_so_does_a_row_among_sites(tmp_path_factory, years, site, way):
    rows = [RATES * (1 if n == site else 3) for n in (1, 2, 3)]
    if years:
        head = f"#,,\"generated_by='OpenQuake', investigation_time={years}.0, imt='SA(1.0)'\"\n"
        head += "custom_site_id,lon,lat,depth," + ",".join(f"poe-{x:.9f}" for x in LEVELS)
        rows = [[0, *-np.expm1(-years * rates)] for rates in rows]
    else:
        head = "name,lon,lat," + ",".join(map(str, LEVELS))
    lines = [f"S {n},10.{n},45," + ",".join(map(str, row)) for n, row in enumerate(rows, 1)]
    choice = [site, f"s {site}", (10 + site / 10, 45.001)][way]
    folder, text = tmp_path_factory.mktemp("sites"), "\n".join([head, *lines])
    hazard = read(folder, text, SA, "SA1P0/curves.csv", site=choice)
    assert (hazard.rate, hazard.how.warnings) == (approx(RATES), ())
    with pytest.raises(InputError, match="3 sites, and choose one with hazard_site"):
        read(folder, text, SA)
    with pytest.raises(InputError, match="of Sa at 1 s, but the study's is PGA"):
        read(folder, text, PGA, "SA1P0/curves.csv", site=choice)


def test_real_files_of_openquake_and_the_usgs(records):
    folder = records.parent / "cases/tables"
    hazard = read_hazard(folder / "openquake_hazard.csv", HazardKeys(PGA, site=1))
    assert hazard.intensity == approx([0.1, 0.4, 0.6])
    assert 1 - np.exp(-hazard.rate) == approx([4.553861e-01, 5.754043e-02, 6.354517e-03])
    with pytest.raises(InputError, match="at least two levels"):
        read_hazard(folder / "openquake_hazard.csv", HazardKeys(PGA, site=(0.1, 0.0)))
    hazard = read_hazard(folder / "usgs_hazard.csv", HazardKeys(PGA, site="PEER S1-Area-Site2"))
    assert (hazard.intensity[3], hazard.rate[3], len(hazard.rate)) == (0.1, 1.43642379e-03, 18)
    assert "does not name its measure" in hazard.how.warnings[0]


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (CURVE, {}),
        ("1,1e-4\n0.3,1e-3\n0.1,1e-2", {}),
        ("Sa (g),rate\n" + CURVE, {}),
        ("For 200 gal with g = 9.81 m/s2\n" + CURVE, {}),
        ("RP,Sa (g)\n# checked\n# twice\n100,0.1\n1e3,0.3\n1e4,1", {}),
        ('"Sa(T=1.0 s, 5%) [g]",rate\n' + CURVE, {}),
        ("Sa(1s, 5%) (g),rate\n" + CURVE, {}),
        ("# Sa(1 s) (g)  annual rate\n" + CURVE.replace(",", " "), {}),
        ("Sa(1.0) (g) annual rate of exceedance\n" + CURVE.replace(",", " "), {}),
        ('Sa,Return period\ng,years\n0.1,100\n0.3,"1,000"\n1,"10,000"', {}),
        ("Sa (g),0.1,0.3,1\nannual rate,1e-2,1e-3,1e-4", {}),
        (",Sa (g),rate\n0,0.1,1e-2\n1,0.3,1e-3\n2,1,1e-4", {}),
        ("Sa (g),poe\n0.01,1\n0.1,0.39347\n0.3,0.048771\n1,0.0049875", {"years": 50}),
        ("In 50 years\nSa (g),poe\n0.1,39.347%\n0.3,4.8771%\n1,0.49875%", {}),
        ("Sa,rate\n98.0665,1e-2\n294.2,1e-3\n980.665,1e-4", {"units": "gal"}),
        ("RP,PGA (g),Sa 0.2 s (g),Sa 1 s (g)\n100,1,1,0.1\n1e3,2,2,0.3\n1e4,3,3,1", {}),
        ("Sa (g),16% rate,mean rate\n0.1,3,1e-2\n0.3,2,1e-3\n1,1,1e-4", {}),
        ("Sa (g),rate A,rate B\n0.1,3,1e-2\n0.3,2,1e-3\n1,1,1e-4", {"column": "rate B"}),
        ("Sa (g),PoE in 50 years,rate\n0.1,0.4,1e-2\n0.3,0.05,1e-3\n1,0.005,1e-4", {}),
        (
            "imt,iml (g),rate\nPGA,0.1,1\n"
            + CURVE.replace("\n", "\nSA(1.0),").join(["SA(1.0),", ""]),
            {},
        ),
        ("T (s),Sa (g),rate\n0.2,0.1,1\n0.2,1,0.1\n1,0.1,1e-2\n1,0.3,1e-3\n1,1,1e-4", {}),
        ("RP,PGA (g),0.2 s (g),1.0 s (g)\n100,1,1,0.1\n1e3,2,2,0.3\n1e4,3,3,1", {}),
        (
            "Sa (g),Mean + σ rate,Mean rate,Mean distance\n0.1,3,1e-2,3\n0.3,2,1e-3,2\n1,1,1e-4,1",
            {},
        ),
        ("# ag (m/s2) = 2.45\n# A life of 50 years\n" + CURVE, {"years": 1}),
        ("site,Sa (g),rate\nA,0.1,1\nB,0.1,1e-2\nB,0.3,1e-3\nB,1,1e-4", {"site": "B"}),
    ],
)
def test_layouts(tmp_path, text, keys):
    hazard = read(tmp_path, text, SA, **keys)
    assert (*hazard.intensity, *hazard.rate) == approx((0.1, 0.3, 1, 1e-2, 1e-3, 1e-4), 1e-4)
    assert hazard.how.warnings == ()


@pytest.mark.parametrize(
    ("heading", "warning"),
    [
        ("foo,rate", "'foo' says nothing known, so the column was read as PGA in g"),
        ("PGA (g),H", "'H' says nothing known, so the column was read as the annual rate"),
        ("PGA,rate", "'PGA' names no unit"),
    ],
)
def test_a_heading_that_tells_too_little_is_quoted(tmp_path, heading, warning):
    hazard = read(tmp_path, f"{heading}\n{CURVE}")
    assert (hazard.rate[0], warning in hazard.how.warnings[0]) == (1e-2, True)


@pytest.mark.parametrize(
    ("heading", "keys", "years"),
    [("两百年超越概率", {"years": 200}, 200), ("PoE in 5 kyr", {}, 5000)],
)
def test_long_spans_of_years(tmp_path, heading, keys, years):
    hazard = read(tmp_path, f"PGA (g),{heading}\n{CURVE}", **keys)
    assert hazard.rate[0] == approx(-np.log(0.99) / years)


def test_years_that_overrule_the_title_are_warned_of(tmp_path):
    text = f"Probability of exceedance in 50 years\nPGA (g),PoE\n{CURVE}"
    assert read(tmp_path, text, years=50).how.warnings == ()
    hazard = read(tmp_path, text, years=100)
    assert hazard.rate[0] == approx(-np.log(0.99) / 100)
    assert "speaks of 50 years" in hazard.how.warnings[0]


@pytest.mark.parametrize(
    ("text", "measure", "message"),
    [
        ("PGA (g),rate\n" + CURVE, SA, "of PGA, but the study's is Sa at 1 s"),
        ("PGA (g),rate\n" + CURVE, Measure(Quantity.EPA), "of PGA, but the study's is EPA"),
        ("# Period = 0.2 s\nSa (g),rate\n" + CURVE, SA, r"of Sa at 0\.2 s"),
        ("Sa(1 s; 2%) (g),rate\n" + CURVE, SA, "2% damped"),
        ("PGA (g),Annual rate (per 1000 years)\n" + CURVE, PGA, "more than one span"),
        *(
            (f"PGA (g),{heading}\n{CURVE}", PGA, "give hazard_years")
            for heading in (
                *("两百年超越概率", "一百五十年超越概率", "二十五年超越概率", "十一年超越概率"),
                *("五年发生率", "2千年超越概率", "rate per century", "rate in ten years"),
                *("PoE in two hundred and fifty years", "rate in 2.5 kyr"),
                *("rate in seven years", "forty-year rate", "rate per month"),
            )
        ),
        *(
            (f"PGA (g),{heading}\n0.1,1\n0.3,10\n1,100", PGA, "give the return periods in years")
            for heading in ("Return period (thousands of years)", "重现期(百年)", "重现期/万年")
        ),
        ("Ss (g),rate\n" + CURVE, SA, r"of Sa at 0\.2 s"),
        ("SA(200 ms),rate\n" + CURVE, SA, r"of Sa at 0\.2 s"),
        ("# 50-year hazard curve\n" + CURVE, PGA, "speaks of 50 years"),
        ("PGA (g),设计使用年限内超越概率\n" + CURVE, PGA, "give hazard_years"),
        ("PGA (g),Fault A rate,Total\n0.1,2,3\n0.2,1,2", PGA, "choose with hazard_column"),
        ("SA0P2,rate\n" + CURVE, SA, r"of Sa at 0\.2 s"),
        ("5 Hz spectral acceleration (g),rate\n" + CURVE, SA, r"of Sa at 0\.2 s"),
        ("谱加速度 T=2s (g),年超越率\n" + CURVE, SA, "of Sa at 2 s"),
        ("Sa (1 s; 2% damping) (g),rate\n" + CURVE, SA, "2% damped"),
        ("Hazard for Sa(0.5 s)\nSa (g),rate\n" + CURVE, SA, r"the line .* of Sa at 0\.5 s"),
        ("PGV (cm/s),rate\n" + CURVE, PGA, "another measure"),
        ("Sd (m),rate\n" + CURVE, PGA, "another measure"),
        ("IM (cm/s),rate\n" + CURVE, PGA, "another measure"),
        ("PGA (g),probability\n" + CURVE, PGA, "give hazard_years"),
        ("PGA (g),PoE in 50 years\n0.1,40\n0.3,5", PGA, "line 2: a probability of 40"),
        ("某工程 2024年\nSite 3a\nPGA (g),probability\n" + CURVE, PGA, "give hazard_years"),
        ("PGA (cm/s?),rate\n" + CURVE, PGA, "give hazard_units"),
        ("PGA (g x 100),rate\n" + CURVE, PGA, "give hazard_units"),
        ("PGA (g),rate 1,rate 2\n0.1,2,3\n0.2,1,2", PGA, "choose with hazard_column"),
        ("PGA (g),rate\n0.1,1e-2\n0.3,2e-2\n1,1e-4", PGA, "line 3: the rate must fall"),
        ("PGA (g),rate\n0.1,1e-2\n0.3,0\n1,1e-4", PGA, "line 4: the rate must fall"),
        ("PGA (g),rate\n0.1,1e-2\n0.1,1e-3\n1,1e-4", PGA, "line 3: the intensity of line 2"),
        ("PGA (g),rate\n0.1,n/a\n0.3,1e-3\n1,1e-4", PGA, "line 2: 'n/a'"),
        ("PGA (g),rate\nn/a,1e-2\n0.3,1e-3\n1,1e-4", PGA, "line 2: 'n/a'"),
        ("PGA (g),rate\n0.1,\n0.3,1e-3\n1,1e-4", PGA, "line 2: a value is missing"),
        ("PGA (g),rate\n0.1,1e-2\n0.3,1e-3\n1,", PGA, "line 4: a value is missing"),
        ("1e-2,0.1\n1e-3,0.3\n1e-4,1", PGA, "do not look like"),
        ("PGA probability in 50 years\n" + CURVE.replace(",", " "), PGA, "line 1: cannot tell"),
        ("T (s),Sa (g)\n0.1,1\n0.3,0.5\n1,0.2", SA, "a spectrum"),
    ],
)
def test_refusals(tmp_path, text, measure, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, measure)


@quick
@given(st.integers(0, 90), st.integers(0, 9), st.text('0.,;e-%\n" #g(', max_size=4), st.booleans())
def test_damage_never_gives_a_traceback(tmp_path_factory, at, cut, put, by_site):
    text = "Site A\nname,PGA (g),PoE in 50 years\na,0.1,0.4\na,0.3,0.05\na,1,0.005\na,2,0"
    if by_site:
        text = (
            "# investigation_time=50, imt='PGA'\nlon,lat,poe-0.1,poe-0.3,poe-1\n1,2,0.4,0.05,0.005"
        )
    try:
        hazard = read(tmp_path_factory.mktemp("damaged"), text[:at] + put + text[at + cut :])
    except InputError:
        return
    assert 0 < annual_rate(hazard) < np.inf


@pytest.mark.parametrize(
    "heading", ["AvgSA (g)", "Sa_avg (g)", "Average spectral acceleration (g)"]
)
def test_average_sa_is_a_measure_of_its_own(tmp_path, heading):
    text = f"{heading},annual rate\n0.1,1e-2\n1,1e-4\n"
    assert read(tmp_path, text, Measure(Quantity.AVERAGE_SA)).rate.tolist() == [1e-2, 1e-4]
    with pytest.raises(InputError, match="average Sa"):
        read(tmp_path, text, Measure(Quantity.SA, 1.0))
