import csv
import json
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import ceapnb
from ceapnb.beyond.cli import main
from ceapnb.model import Signal, white_noise

POLE = 0.95 * np.exp(1j)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    t = 0.001 * np.arange(1000)
    ring = 3 * np.exp(-2 * t) * np.cos(2 * np.pi * 7 * t + 0.5)
    np.savetxt("ring.csv", np.c_[t, ring], delimiter=",", header="t,v", comments="")
    np.savetxt("bare.txt", ring)
    np.savetxt("two.txt", white_noise((20, 2), 0, real=True))
    np.save("runs.npy", Signal.of([POLE], [5], 30).replicates(0.3, 4))

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_fit_prints_a_table_with_units(run):
    status, out, err = run("fit ring.csv")
    assert (status, err) == (0, "")
    assert "columns read as time, value" in out and "1 real oscillation" in out
    assert "frequency (Hz)" in out and "\n7 ± " in out and "  3 ± " in out


def test_fit_says_so_where_no_dt_was_given(run):
    out = run("fit bare.txt")[1]
    assert "cycles/sample" in out and "No dt was given" in out and "Hz" not in out
    assert "\n7 ± " in run("fit bare.txt --dt 0.001")[1]


def test_fit_json_is_all_that_reaches_standard_output(run):
    status, out, err = run("fit ring.csv --json --plot --dt 0.002")
    document = json.loads(out)
    assert (document["format"], document["format_version"], document["order"]) == (
        "ceapnb-fit",
        1,
        2,
    )
    (component,) = document["components"]
    found = [component[key] for key in ("frequency", "decay_rate", "amplitude", "phase")]
    assert found == pytest.approx([3.5, 1, 3, 0.5])
    assert "replaces the file's" in document["warnings"][0] and "warning: --dt" in err
    assert plt.imread("ring-fit.png").std() > 0


def test_unknown_errors_are_null_in_json(run):
    Path("four.txt").write_text("1\n0.3\n0.7\n0.2\n")
    document = json.loads(run("fit four.txt --order 2 --json")[1], parse_constant=pytest.fail)
    assert document["sigma"] is None and document["pole_errors"] == [None, None]


def test_density_draws_around_the_fitted_pole_or_in_a_given_region(run):
    document = json.loads(run("density runs.npy --json --grid 32")[1])
    assert document["method"] == "diffusion" and Path("runs-density.png").exists()
    assert abs(complex(*document["peaks"][0]) - POLE) < 0.02
    out = run("density runs.npy --json --region -1 1 -0.5 1 --method pilot --out a.svg")[1]
    assert json.loads(out)["region"] == [-1, 1, -0.5, 1] and "<svg" in Path("a.svg").read_text()


def test_the_function_and_the_command_choose_the_same_region(run):
    document = json.loads(run("density runs.npy --json --method closed-form")[1])
    result = ceapnb.estimate_density(np.load("runs.npy"), method="closed-form")
    assert document["region"] == list(result.region) and abs(result.peaks[0] - POLE) < 0.02
    assert document["bandwidths"] == pytest.approx([result.sigma**2 / 4])


def test_reproduce_writes_four_figures_and_their_numbers(reproduced):
    figures = json.loads((reproduced / "results.json").read_text())["figures"]
    assert "4/4" in (reproduced / "log").read_text("utf-8")
    assert [len(figure["true_poles"]) for figure in figures] == [3, 2, 3, 2]
    for figure in figures:
        panel = figure["panels"]["diffusion"]
        assert plt.imread(reproduced / figure["file"]).std() > 0 and min(panel["bandwidths"]) > 0
        assert (
            np.linalg.norm(np.subtract(figure["true_poles"], panel["peaks"][0]), axis=1).min()
            < 0.07
        )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fit missing.csv", "missing.csv: No such file"),
        ("fit .", "directory"),
        ("fit two.txt --plot a.png", "--columns re,im"),
        ("fit ring.csv --order 501", "above n/2"),
        ("fit ring.csv --dt 0", "dt"),
        ("fit ring.csv --sigma nan", "sigma"),
        ("fit ring.csv runs.npy", "same length"),
        ("fit ring.csv --plot ring.csv", "input file"),
        ("fit ring.csv --plot a.doc", ".png"),
        ("fit ring.csv --plot nowhere/a.png", "no folder"),
        ("fit ring.csv --csv ring.csv", "input file"),
        ("fit ring.csv --csv nowhere/a.csv --plot", "no folder"),
        ("fit ring.csv --csv . --plot", "is a folder"),
        ("fit ring.csv --csv a.png --plot a.png", "both name"),
        ("fit ring.csv --csv -", "name of a file"),
        ("fit ring.csv --ordr 2", "unrecognized"),
        ("one-or-two runs.npy", "--near"),
        ("one-or-two runs.npy --near 0.7 --plot", "--near is 0.7, beyond the Nyquist"),
        ("one-or-two runs.npy --near -0.3 --plot", "give --near 0.15"),
        ("one-or-two runs.npy --near 0.16 --draws 0", "--draws must"),
        ("one-or-two ring.csv --near 7", "no noise"),
        ("density runs.npy --region 1 0 0 1", "inverted"),
        ("density runs.npy --grid 9999", "limit"),
        ("reproduce --out ring.csv", "is a file"),
        ("", "required"),
    ],
)
def test_bad_input_ends_in_one_line_and_changes_nothing(run, line, cause):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, out, err = run(line)
    assert status and not out and err.count("\n") == 1 and cause in err
    assert before == {path: path.read_bytes() for path in Path().iterdir()}


def test_a_link_to_an_input_is_not_written_through(run):
    Path("link.png").symlink_to("ring.csv")
    assert "input file" in run("fit ring.csv --plot link.png")[2]


def test_a_failed_write_leaves_the_old_file_whole(run, monkeypatch):
    Path("a.png").write_text("old")

    def disk_full(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", disk_full)
    assert "No space left" in run("fit ring.csv --plot a.png")[2]
    assert Path("a.png").read_text() == "old" and not list(Path().glob(".*"))


def test_the_new_options_reach_the_fit_and_its_json(run):
    line = "fit ring.csv --json --start 100 --stop 900 --band 5 9 --noise white"
    document = json.loads(run(line)[1])
    assert (document["start"], document["stop"], document["band"]) == (100, 900, [5, 9])
    (row,) = document["components"]
    assert row["amplitude"] == pytest.approx(3 * np.exp(-0.2), rel=1e-4)
    assert row["quality_factor"] == pytest.approx(3.5 * np.pi, rel=1e-4)


def test_a_band_of_a_long_record_is_drawn_in_frequency_and_decay_rate(run):
    t = 1e-4 * np.arange(20_000)
    line = np.exp(-2 * t) * np.cos(2 * np.pi * 440 * t) + 5 * np.cos(2 * np.pi * 900 * t)
    np.save("long.npy", line + 0.3 * white_noise(t.shape, 0, real=True))
    assert "--stop" in (error := run("density long.npy")[2]) and "--band" in error
    document = json.loads(run("density long.npy --dt 1e-4 --band 435 445 --grid 48 --json")[1])
    assert document["peak_frequencies"][0] == pytest.approx(440, abs=0.3)
    assert document["peak_decay_rates"][0] == pytest.approx(2, abs=1)
    assert np.angle(complex(*document["peaks"][0])) == pytest.approx(0.088 * np.pi, rel=1e-3)


def test_a_region_may_have_exponents_and_a_bandwidth_may_be_a_number(run):
    line = "density runs.npy --json --grid 16 --region -1e-1 1 -1 1 --sigma 0.5 --bandwidth 2"
    document = json.loads(run(line)[1])
    assert (document["region"][0], document["bandwidths"]) == (-0.1, [0.5])


def test_messages_name_flags_and_not_python(run):
    assert "columns=" not in run("fit two.txt")[2]
    assert "no time step" not in run("fit bare.txt --dt 0.001")[1]
    assert "--sigma must" in run("fit bare.txt --sigma 0")[2]
    np.save("wide.npy", Signal.of([POLE], [5], 20).replicates(0.3, 40).T)
    error = run("fit wide.npy --order 1")[2]
    assert "--time-axis 0" in error and "data.T" not in error


def test_a_replaced_plot_keeps_its_mode_and_its_link(run):
    Path("real.png").touch(0o600)
    Path("link.png").symlink_to("real.png")
    assert run("fit runs.npy --plot link.png")[0] == 0
    assert Path("link.png").is_symlink() and Path("real.png").stat().st_mode & 0o777 == 0o600
    assert plt.imread("real.png").std() > 0


def test_one_or_two_gives_the_functions_result_as_a_table_and_as_json(run):
    t = 0.001 * np.arange(300)
    pair = np.exp(-5 * t) * (np.cos(2 * np.pi * 120 * t) + np.cos(2 * np.pi * 122 * t))
    np.save("pair.npy", pair + 0.05 * white_noise(t.shape, 0, real=True))
    line = "one-or-two pair.npy --dt 0.001 --near 121 --draws 19 --seed 4 --start 5 --stop 290"
    status, out, _ = run(line + " --plot")
    assert status == 0 and "near 121 Hz? p = 0.05" in out and "does not prove" in out
    assert plt.imread("pair-one-or-two.png").std() > 0

    document = json.loads(run(line + " --band 100 140 --noise white --json")[1])
    assert (document["format"], document["format_version"]) == ("ceapnb-one-or-two", 1)
    assert (document["p_value"], document["draws"], document["seed"]) == (0.05, 19, 4)
    two = document["two"]
    assert (two["start"], two["stop"], two["band"]) == (5, 290, [100, 140])
    misses = np.array(two["frequencies"])[document["pair"]] - [-122, -120, 120, 122]
    assert (np.abs(misses) < 3 * np.array(two["frequency_errors"])).all()


def test_csv_holds_the_rows_of_the_fit_to_the_last_digit(run):
    status, out, err = run("fit runs.npy --csv modes.csv --plot")
    assert status == 0 and "Order 1" in out and "wrote modes.csv" in err
    with Path("modes.csv").open() as file:
        rows = [{k: float(v) if v else None for k, v in r.items()} for r in csv.DictReader(file)]
    assert rows == ceapnb.fit(np.load("runs.npy")).rows() and Path("runs-fit.png").exists()

    np.save("noise.npy", white_noise((100,), 0))
    assert run("fit noise.npy --csv modes.csv")[0] == 0
    assert Path("modes.csv").read_text() == ",".join(rows[0]) + "\n"


def test_csv_is_not_written_over_standard_input_or_an_instruments_file(run, monkeypatch):
    with Path("ring.csv").open() as file:
        monkeypatch.setattr("sys.stdin", file)
        assert "input file" in run("fit - --csv ring.csv")[2]
    Path("scan").mkdir()
    Path("scan/fid").write_text("data")
    assert "input file" in run("fit scan --csv scan/fid")[2]


def test_channels_are_fitted_and_tested_with_amplitudes_of_their_own(run):
    t = 0.001 * np.arange(300)
    sizes = np.array([1, -2, 1])
    sensors = np.outer(np.exp(-5 * t) * np.cos(2 * np.pi * 120 * t), sizes)
    sensors += 0.02 * white_noise(sensors.shape, 0, real=True)
    np.savetxt("beam.csv", np.c_[t, sensors], delimiter=",", header="t,ch1,ch2,ch3", comments="")

    document = json.loads(run("fit beam.csv --amplitudes separate --json")[1])
    assert (document["amplitude_kind"], document["order"]) == ("separate", 2)
    assert np.array(document["record_amplitudes"])[:, 0, 0] == pytest.approx(sizes / 2, abs=0.02)
    line = "one-or-two beam.csv --amplitudes separate --near 120 --draws 19 --json"
    assert json.loads(run(line)[1])["two"]["amplitude_kind"] == "separate"
    assert json.loads(run("fit runs.npy --json")[1])["amplitude_kind"] == "shared"


def test_the_even_part_of_a_scan_with_mixed_steps_is_fitted(run):
    t = np.concatenate([0.001 * np.arange(50), 0.05 + 0.004 * np.arange(100)])
    np.savetxt("scan.csv", np.c_[t, np.exp(-9 * t)], delimiter=",", header="t,v", comments="")
    assert run("fit scan.csv")[0] == 1
    for stretch, dt in [
        ("--stop 50", 0.001),
        ("--start 50", 0.004),
        ("--start -60 --stop -5", 0.004),
    ]:
        status, out, err = run(f"fit scan.csv --json {stretch}")
        document = json.loads(out)
        assert (status, err, document["warnings"]) == (0, "", [])
        assert [document["dt"], *document["decay_rates"]] == pytest.approx([dt, 9])


@pytest.mark.parametrize("options", ["", "--region 0 1 0.4 1.2", "--amplitudes separate"])
def test_the_density_of_scans_that_cancel_has_its_peak_in_hertz(run, options):
    turns = 1j ** np.arange(4)[:, None]
    np.save("scans.npy", 5 * turns * POLE ** np.arange(30) + 0.3 * white_noise((4, 30), 0))
    status, out, _ = run(f"density scans.npy --dt 0.001 --grid 32 --json {options}")
    document = json.loads(out)
    assert (status, document["amplitude_kind"]) == (0, "separate")
    assert document["peak_frequencies"][0] == pytest.approx(1000 / (2 * np.pi), abs=3)
    assert document["version"] == ceapnb.__version__
