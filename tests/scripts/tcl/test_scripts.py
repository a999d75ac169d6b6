"""A Tcl script does all that a Python one does."""

import os
import re
import shutil
from pathlib import Path

import pytest
from studies import command

import osadapter
from osadapter.core.problem import Program, Target
from osadapter.opensees.survey import Request
from osadapter.workers import Job, Pool

CASE = Path(__file__).parents[2] / "cases/tcl-script"
PIER = """
model basic -ndm 1
node 0 0; fix 0 1; node 1 0 -mass 1
uniaxialMaterial Elastic 1 $k; element zeroLength 1 0 1 -mat 1 -dir 1
"""
SHAKE = 'pattern UniformExcitation 1 1 -accel "Constant"; analysis Transient\n'


@pytest.fixture(scope="module")
def worker(tmp_path_factory):
    """Runs any text as model.tcl, in one worker, and gives a job's reply."""
    folder = tmp_path_factory.mktemp("tcl")
    (script := folder / "model.tcl").touch()
    (folder / "Data").mkdir()
    (folder / "Data/K.txt").write_text("25")
    (folder / "Data/Lib.tcl").write_text(
        "proc spring {k} {\n    set a 1\n    return [expr {$k / $b}]\n}"
    )
    targets = (Target("k"), Target("e", replaces=-29.5))
    with Pool(Program(script, "", "script", form="program", targets=targets), 1) as pool:

        def run(text, job="opensees.survey:survey", encoding="utf-8", **p):
            script.write_bytes(text.encode(encoding))
            payloads = {"survey": (p, Request(())), "trace": (p, True), "find": p}
            return pool.call(Job(f"osadapter.{job}", payloads[job.partition(":")[2]], 20))

        run.folder = folder
        yield run


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("set a 1\n\nset b [expr {$a / 0}]", "model.tcl, line 3: divide by zero\n  > set b"),
        ("foreach i {1 2} {\n  set a \\\n 1\n  puts $nope\n}", 'line 4: can\'t read "nope"'),
        ("source Data/Lib.tcl\nspring 4", 'Lib.tcl, line 3: can\'t read "b"'),
        ("set a 1\nif {$a} {\nputs a", "line 2: missing close-brace"),
        ("\nsource absent.tcl", 'line 2: couldn\'t read file "absent.tcl"'),
        (PIER + "catch {element fTruss 2 0 1}", "line 5: element fTruss is not translated"),
        (PIER + "\ncatch {database File a}", "line 6: database: neither Tcl nor"),
        (PIER + "pattern Plain 1 Linear {\n\n load 1 1 -const\n}", "line 7: load: today's"),
        (
            PIER + "proc p {} {\n pattern Plain 1 Linear {\n  load 7 1\n }\n}\np",
            "line 7: OpenSees refused the command",
        ),
        (
            PIER + "pattern Plain 1 {Spline 1} {}",
            "line 5: pattern Plain: the series 'Spline' is not",
        ),
        (PIER + "element forceBeamColumn 2 0 1 1 GaussQ 1", "integration is given in a way"),
        (PIER + "element dispBeamColumn 2 0 1 3 1 1 -rho 2", "the word '-rho' is not known"),
        (PIER + "recorder Collapse -ele 1", "it removes members"),
        (
            PIER + "recorder Drift -file d.out\nopen d.out",
            "line 6: open: d.out comes from a recorder",
        ),
        (
            "model basic -ndm 2\nelement zeroLength 1 1 2 -mat 1 -dir 2 -orient 0 1 0 1 0 0",
            "must lie to the left of the first",
        ),
        (
            "model basic -ndm 3\nsection Fiber 1 {}\nelement nonlinearBeamColumn 1 1 2 3 1 1",
            "line 3: element nonlinearBeamColumn: the fibre section 1 has no torsion",
        ),
        (PIER + "exit 3", "called exit(3)"),
        ("set a 1", "made no node"),
    ],
)
def test_a_fault_names_its_file_and_line(worker, text, message):
    reply = worker(text.replace("$k;", "4;"))
    assert reply.status != "ok"
    assert message in reply.message


@pytest.mark.parametrize(
    "lines",
    [
        "set k 4",
        "variable k 4; set k [expr $k * 1]",
        "proc f {} {set ::k 4.0}; f",
        "if {1} {set k [expr 2 * 2]} ;# set k 5",
    ],
)
def test_a_value_takes_the_place_of_the_scripts(worker, lines):
    reply = worker(
        f"{lines}\nnode [expr {{int($k)}}] [expr {{2*-29.5}}]".replace("node", NODE), k=7.5, e=3
    )
    assert reply.result().nodes == {7: (6.0,)}
    (own, typed) = (
        worker(f"{lines}\nset a -29.5", "scripts.playing:trace").value[0].assignments[::-1]
    )
    assert (own.own, own.line, own.text, typed.name, typed.own) == (4, 1, lines, "a", -29.5)


NODE = "model basic -ndm 1; node"


@pytest.mark.parametrize(
    ("encoding", "comment"), [("cp1252", "é µ ° }{"), ("gbk", "柱截面 運"), ("utf-8-sig", "梁")]
)
def test_windows_files(worker, encoding, comment):
    """In GBK, the last of those letters ends in a backslash."""
    text = (
        f"if 1 {{\r\n# {comment.replace('}{', '')}\r\nset f [open data\\\\k.TXT]\r\n}}\r\n"
        f"source DATA/lib.tcl\r\n{NODE} [gets $f] [string length {{{comment[0]}}}]\r\n\x1a"
    )
    assert worker(text, encoding=encoding).result().nodes == {25: (1.0,)}


def test_a_script_finds_its_own_folder_and_may_tidy_up(worker):
    text = "source [file join [file dirname [info script]] Data Lib.tcl]\n"
    assert worker(f"{text}{NODE} [llength [info procs spring]] 0; wipe; reset").result().nodes == {
        1: (0.0,)
    }


def test_steps_after_the_clock_is_set_back_are_warned_of(worker):
    text = f"set k 4{PIER}{SHAKE}analyze 30 0.01; loadConst -time 0\n"
    more, other = (
        worker(text + rest, "opensees.own_motion:find").result()
        for rest in ("analyze 200 0.01", "error {no such file}")
    )
    assert ("can call loadConst" in more.warnings[0], other.warnings) == (True, ())


def test_a_parameter_that_the_script_overwrites_is_warned_of(tmp_path):
    text = "set k 0.0; lassign {4 2} k n; set m 9" + PIER + SHAKE + "analyze 9 0.01"
    (tmp_path / "a.tcl").write_text(text.replace("-mass 1", "-mass $m"))
    study = {
        "model": {"script": str(tmp_path / "a.tcl"), "parameters": {"k": 5.0, "m": 2.0}},
        "responses": {"u": {"node": 1, "dof": 1, "quantity": "displacement"}},
        "limits": {"u": {"response": "u", "max": 0.01}},
    }
    warnings = osadapter.run(study, backend="opensees").warnings
    (idle,) = (one for one in warnings if "changes nothing" in one)
    assert "parameter 'k'" in idle


def test_what_a_script_writes_stays_in_its_own_folder(worker):
    before = sorted(worker.folder.rglob("*"))
    text = f"""
    cd {{{worker.folder}}}
    {NODE} [expr {{[file exists out] + 1}}] 0
    file mkdir out; file copy Data/K.txt out/k.txt; file delete Data/Lib.tcl
    foreach name {{out/k.txt Data/K.txt}} {{puts [open $name w] 0}}
    recorder Node -file Data/K.txt -node 1 -dof 1 disp
    recorder display "Model" 10 10 600 600 -wipe; prp 0 0 1; vup 0 1 0; display 1 5 10; after 90000
    exit
    """
    assert [list(worker(text).result().nodes) for _ in range(2)] == [[1], [1]]
    assert sorted(worker.folder.rglob("*")) == before
    assert (worker.folder / "Data/K.txt").read_text() == "25"


def test_a_loop_that_catches_errors_is_taken_over_and_measured(worker, tmp_path):
    (kept := tmp_path / "result.txt").write_text("the user's")
    text = f"""set k 4{PIER}{SHAKE}
    while {{[getTime] < 0.999}} {{
        catch {{analyze 1 0.01}}
        if {{[nodeDisp 1 1] > 9}} {{remove element 1}}
    }}
    puts [open {{{kept}}} w] [nodeDisp 1 1]
    wipe{PIER}{SHAKE}analyze 5 0.01
    """
    layout = worker(text).result()
    assert (layout.shakes, layout.next_motion) == (True, "model.tcl, line 16")
    (change,) = (one for one in layout.warnings if one.code == "change-not-repeated")
    assert "line 9" in change
    assert worker(text, "opensees.own_motion:find").result().ground.shape == (1, 101)
    assert kept.read_text() == "the user's"


def test_a_motions_file_may_be_absent_unless_it_is_needed(worker):
    text = (
        "set k 4"
        + PIER
        + SHAKE.replace("Constant", "Series -dt 1 -filePath no.txt")
        + "analyze 9 1"
    )
    assert worker(text).result().shakes
    assert "no.txt, was not found" in worker(text, "opensees.own_motion:find").message
    assert "no.txt was not found" in command("inspect", "model.tcl", cwd=worker.folder).stdout


@pytest.fixture
def portal(tmp_path, records):
    folder = shutil.copytree(CASE, tmp_path / "portal")
    shutil.copy(records.parent / "cases/tcl-script/motion.txt", folder)
    return folder


def test_the_portal_on_both_solvers(portal):
    for backend in ("opensees", "native"):
        result = osadapter.run(
            portal / "study.toml", backend=backend, overrides={"analysis.samples": 1}
        )
        assert result.responses["roof"].nominal == pytest.approx(0.062632, rel=0.002)


def test_a_study_from_inspect_and_what_makes_its_samples_stale(tmp_path):
    files = {
        "main.tcl": "source Parts.tcl\nset f [open m.txt]; set mass [expr {1.5 * [read $f]}]\n"
        + PIER.replace("-mass 1", "-mass $mass")
        + SHAKE.replace("Constant", "Series -dt 0.1 -filePath A.TXT")
        + "analyze 40 0.01",
        "parts.tcl": "set k 400.0",
        "m.txt": "1",
        "a.txt": "0 1 -1 2",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    done = command("inspect", "main.tcl", "--study", "study.toml", cwd=tmp_path)
    assert re.search(r"k = 400 +\(parts.tcl:1\)", done.stdout), done.stderr

    def computed():
        few = {"analysis.method": "monte-carlo", "analysis.samples": 2}
        return osadapter.run(
            tmp_path / "study.toml", tmp_path / "out", overrides=few
        ).evaluations.computed

    assert [computed(), computed()] == [2, 0]
    for name in ("parts.tcl", "m.txt", "a.txt"):
        (tmp_path / name).write_text(files[name] + "\n")
        assert computed() == 2, name


def test_without_tcl_the_error_and_the_doctor_say_how_to_get_it(tmp_path):
    (tmp_path / "tkinter.py").write_text("raise ImportError('No module named _tkinter')")
    (tmp_path / "a.tcl").write_text("wipe")
    for words in (["doctor"], ["inspect", "a.tcl"]):
        done = command(*words, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)})
        assert "python3-tk" in done.stdout + done.stderr
