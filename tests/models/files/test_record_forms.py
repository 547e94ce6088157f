"""Records of several channels, and plain ones. Each simulated file must give back the values that it was made of."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.errors import InputError, StudyWarning
from models.files.record import read_channels, read_record
from models.structure import GRAVITY
from models.uncertainty.motion.records import Records
from tests.conftest import ROOT
from tests.examples import workbook

TIME = 0.01 * np.arange(120)
EAST, UP, NORTH = (
    np.round(size * TIME * np.sin(rate * TIME + 1), 3) for size, rate in ((200, 13), (50, 29), (150, 17))
)


def across(values, per_line, form="{:10.3f}", separator=""):
    lines = (separator.join(map(form.format, values[i : i + per_line])) for i in range(0, len(values), per_line))
    return "".join(f"{line}\n" for line in lines)


def csmip(number, direction, values, form="{:10.3f}", ending="  (UNITS: {})"):
    text = f"CORRECTED ACCELEROGRAM   SIMULATED       CHAN  {number}: {direction}     FROM\nUNCORRECTED DATA\n"
    text += "    1    1    3    0\n      .041      .630\n"
    for quantity, unit, scale in (("ACCEL", "CM/SEC/SEC", 1), ("VELOC", "CM/SEC", 0.1), ("DISPL", "CM", 0.01)):
        text += f"  {len(values)} POINTS OF {quantity} DATA EQUALLY SPACED AT  .010 SEC.{ending.format(unit)}\n"
        text += across(scale * values, 8, form)
    return f"{text}/&  ----------  END OF DATA FOR CHANNEL  {number}  ----------\n"


def cosmos(direction, values, quantity="acceleration", unit="cm/sec2(04)"):
    reals = np.full(100, -999.0)
    reals[[33, 61]] = 0.02, 10  # the raw record's step in s, and that of this series in ms
    return (
        f"Corrected {quantity}    (Format v01.20 with 13 text lines)\nSta Chan   1:{direction} (Rcrdr Chan  1)\n"
        f" 100 Real-header values follow on  20 lines, Format= (5F15.6)\n{across(reals, 5, '{:15.6f}')}"
        '   1 Comment line(s) follow, each starting with a "|":\n| Simulated\n'
        f"     {len(values)} {quantity} pts, approx    1 secs, units={unit},Format=(1E15.6)\n"
        f"{across(values, 1, '{:15.6e}')}End-of-data for {quantity}\n"
    )


CSMIP = csmip(1, " 90 DEG", EAST) + csmip(2, "UP", UP) + csmip(3, "  0 DEG", NORTH)
COSMOS = cosmos(" 90 deg", EAST) + cosmos(" 90 deg", UP, "velocity") + cosmos("Up", UP) + cosmos("360 deg", NORTH)
CSMNC = (
    "000AAA000000000000\nSIMULATED\nCOMP. EW\nUNCORRECTED ACCELERATION          UNIT: CM/SEC/SEC\n"
    "NO. OF POINTS:  120  EQUALLY SPACED INTERVALS OF:  0.01  SEC\nPRE-EVENT TIME:  0  SEC\nCSMNC\n\n"
) + across(EAST, 8, "{:14.6E}")
COLUMN = across(EAST, 1)
PAIRS = np.column_stack([TIME, EAST]).ravel()
THREE = np.column_stack([EAST, NORTH, UP]).ravel()
STATED = {"dt": 0.01, "units": "gal"}


def saved(folder, text):
    (folder / "r").write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / "r"


@pytest.mark.parametrize(
    ("name", "points", "dt", "peaks"),
    [
        ("ce36456p_CE36456.V2", [3251, 3250, 3250], 0.02, [2.67957, 0.94805, 2.56231]),
        ("AKBMR.BNZ.acc.V2c", [42000], 0.005, [0.06852]),
    ],
)
def test_real_records(records, name, points, dt, peaks):
    """As their data centres list them."""
    channels = read_channels(records / name)
    assert [(len(record.acceleration), record.dt) for record in channels] == [(count, dt) for count in points]
    assert [record.peak for record in channels] == pytest.approx(peaks, rel=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        CSMNC,
        csmip(1, "H1", EAST).lower(),
        csmip(1, "H1", EAST, "{:8.3f}", ", in {}. (8f8.3)"),
        cosmos("Other", EAST),
        "A simulated record\n120 points at equal spacing of 0.01 sec\n8 points across in a row\nThe units are (gal)\n"
        + across(EAST, 8),
        "Acceleration in units of gal\nTime step: 10 ms\n" + across(EAST, 5),
        "# dt=0.01, units=cm/s^2\n" + COLUMN,
        "Sampling rate: 100 Hz\nPGA (g): 0.2\nacc (cm/s2)\n" + COLUMN,
        "单位：cm/s²，时间间隔：0.01s，点数：120\n" + COLUMN,
        "units: gal\n120 0.01\n" + COLUMN,
        "units: gal\n0.01\n120\n" + across(EAST, 7),
        "Units: gal\ntime,acc\n" + across(PAIRS, 2, "{:.3f}", ","),
        "Units: gal\n" + across(PAIRS, 6),
        "NPTS=120, DT=0.01\nunits: gal\n" + COLUMN,
        workbook([["About"]], [["dt (s)", 0.01], ["unit", "gal"], *([value] for value in EAST)]),
    ],
    ids=range(15),
)
def test_a_file_gives_the_step_and_the_unit_that_it_states(tmp_path, text):
    record = read_record(saved(tmp_path, text))
    assert record.dt == pytest.approx(0.01) and record.acceleration == pytest.approx(EAST / 100)
    with pytest.warns(StudyWarning) as caught:
        assert read_record(tmp_path / "r", 0.02, "g").peak == record.peak
    assert all(any(words in str(one.message) for one in caught) for words in ("given 0.02 s", "given g"))


@pytest.mark.parametrize(
    "text",
    [
        "120\n" + COLUMN,
        "120\n" + across(EAST, 5),
        "120\n" + across(PAIRS, 2),
        "120\n" + across(PAIRS, 2, "{:.3f}", ","),
        "120 points\n" + COLUMN,
        *(across(EAST, per_line) for per_line in (2, 3, 5, 7)),
        across(EAST, 5, "{:13.6E}"),
        across(EAST, 6, "{:.3f}", ","),
        across(EAST, 4, "{:.3f}", ";").replace(".", ",").replace(",000", ",0"),
        workbook([[120], *([value] for value in EAST)]),
        workbook(EAST.reshape(-1, 5).tolist()),
    ],
    ids=range(14),
)
def test_plain_numbers_in_any_layout(tmp_path, text):
    assert read_record(saved(tmp_path, text), **STATED).acceleration == pytest.approx(EAST / 100)


def test_noise_along_the_rows_is_read_with_a_warning(tmp_path):
    noise = np.round(np.random.default_rng(0).normal(size=400), 3)
    with pytest.warns(StudyWarning, match="row after row"):
        assert read_record(saved(tmp_path, across(noise, 5)), **STATED).acceleration == pytest.approx(noise / 100)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("150\n" + COLUMN, "row 1: 150 looks like the count"),
        ("150 0.01\n" + across(EAST, 5), "row 1: 150 looks like the count"),
        ("0.02\n" + COLUMN, "row 1: 0.02 could be the time step"),
        ("150 points\n" + COLUMN, "120 points where its header promises 150"),
        (across(THREE, 3), "3 columns"),
        (across(np.column_stack([EAST, NORTH, UP, -EAST]).ravel(), 4), "4 columns"),
        (across(np.column_stack([TIME, EAST, NORTH, UP]).ravel(), 4), "4 columns"),
        (across(EAST[:50], 5) + across(EAST[50:54], 5) + across(EAST[54:], 5), "row 11, column 5"),
        (across(EAST, 5, "{:14.6E}")[:-5], "cut off inside its last number"),
        ("dt = 0.02\n" + across(PAIRS, 2), "step of 0.01 s, but its header states 0.02 s"),
        ("dt = 0.02, 100 samples per second\n" + COLUMN, "ambiguous"),
        ("Units: g or gal\n" + COLUMN, "ambiguous"),
        ("Units: 0.001 g\n" + COLUMN, "ambiguous"),
        ("In units of g/10\n" + COLUMN, "ambiguous"),
        ("Ground velocity\nof the test\n" + across(EAST, 5), "does not describe an acceleration"),
        (CSMNC.replace("ACCELERATION", "VELOCITY"), "holds velocity"),
        (cosmos("Up", UP, "displacement"), "holds corrected displacement"),
        (cosmos("Up", UP, unit="counts(50)"), "raw counts"),
        (cosmos("Up", UP).replace("approx    1", "approx   24"), "do not last"),
        ("Uncorrected Accelerogram Data\n" + COLUMN, "uncorrected CSMIP"),
    ],
    ids=range(20),
)
def test_a_doubtful_record_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_record(saved(tmp_path, text), **STATED)


@pytest.mark.parametrize("text", [CSMIP, COSMOS], ids=["CSMIP", "COSMOS"])
def test_channels_go_to_their_directions(tmp_path, text):
    path = saved(tmp_path, text)
    (tmp_path / "suite.csv").write_text("x\nr\n")

    def shaking(**keys):
        (motion,) = Records(**keys).motions(0).motions
        return 100 * np.array([motion.acceleration(direction) for direction in range(len(motion.histories))])

    usual = pytest.approx(np.array([EAST, NORTH, UP]))
    with pytest.warns(StudyWarning, match="3 channels"):
        assert shaking(files=[path]) == usual
    assert shaking(files=[path] * 3) == usual and shaking(table=tmp_path / "suite.csv") == usual
    assert shaking(files=[path], channels=[3, 1]) == pytest.approx(np.array([NORTH, EAST]))
    assert abs(shaking(files=[path], pga=[3, 2, 1])).max(axis=1) == pytest.approx([300, 200, 100])
    assert read_record(path, channel=2).acceleration == pytest.approx(UP / 100)
    with pytest.raises(InputError, match="no channel 4"):
        shaking(files=[path], channels=[4])
    with pytest.raises(InputError, match=r"6 channels.*uncertainty\.channels"):
        shaking(files=[saved(tmp_path, 2 * text)])


@settings(max_examples=200)
@given(st.sampled_from([CSMIP, COSMOS, CSMNC, "120 0.01\n" + across(EAST, 5, "{:14.6E}")]), st.integers(1, 20_000))
def test_a_cut_file_gives_whole_channels_or_a_clear_error(tmp_path_factory, text, length):
    with suppress(InputError):
        channels = read_channels(saved(tmp_path_factory.mktemp("cut"), text[: length % len(text)]), units="gal")
        for record, values in zip(channels, (EAST, UP, NORTH), strict=False):
            assert record.acceleration == pytest.approx(values / 100)


@settings(max_examples=100)
@given(st.sampled_from([CSMIP, COSMOS, CSMNC, across(PAIRS, 4)]), st.randoms(use_true_random=False))
def test_lines_out_of_place_never_give_a_traceback(tmp_path_factory, text, random):
    lines = text.splitlines(keepends=True)
    for _ in range(3):
        lines.insert(random.randrange(len(lines)), lines.pop(random.randrange(len(lines))))
    with suppress(InputError):
        channels = read_channels(saved(tmp_path_factory.mktemp("moved"), "".join(lines)), **STATED)
        assert all(record.dt == pytest.approx(0.01) and record.peak < GRAVITY for record in channels)


def test_the_example_in_the_manual(tmp_path):
    page = (ROOT / "docs/ground-motion.md").read_text("utf-8")
    record = read_record(saved(tmp_path, page.partition("```text\n")[2].partition("```")[0]))
    assert (len(record.acceleration), record.dt, record.peak) == pytest.approx((15, 0.02, 0.0136 * GRAVITY))
