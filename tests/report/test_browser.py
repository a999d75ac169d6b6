import os
import shutil

import pytest
from selenium import webdriver
from studies import NORMAL, function_study

import osadapter

NAME = "=首层<script>document.title='x'</script>$_"


@pytest.mark.skipif(not shutil.which("chromedriver"), reason="needs Chromium and its driver")
def test_the_report_shows_names_as_text_and_its_figures_load(tmp_path):
    study = function_study(tmp_path, "return {'g': [1, 2 + sum(p.values())]}")
    study |= {"title": NAME, "variables": {NAME: NORMAL}, "limits": {NAME: study["limits"]["g"]}}
    result = osadapter.run(study, tmp_path / "out")
    assert f",'{NAME}," in (tmp_path / "out/samples.csv").read_text("utf-8")
    assert NAME in osadapter.load_result(tmp_path / "out").sample_table
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    flags = ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync"]
    flags += ["disable-background-networking", "disable-component-update"]
    for flag in flags + ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(
        options, webdriver.ChromeService(shutil.which("chromedriver"))
    ) as browser:
        browser.get((tmp_path / "out/report.html").as_uri())
        assert browser.title == browser.find_element("tag name", "td").text == NAME
        assert browser.find_element("id", "answer").text == " ".join(
            repr(result).split("\n\n")[0].split()
        )
        assert "6.3e-04" in browser.find_element("id", "answer").text
        widths = browser.execute_script("return [...document.images].map(i => i.naturalWidth)")
        assert len(widths) == 4
        assert not browser.find_elements("class name", "fault")
        assert browser.execute_script("return document.body.scrollWidth <= innerWidth")
        assert all(widths)
