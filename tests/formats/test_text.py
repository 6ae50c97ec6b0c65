import json
import tracemalloc
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_fjsp as fjsp
from gpu_fjsp.datasets import catalog
from tests.support import cli, write

CLEAN = "2 3 1.5\n2 2 1 4 3 5 1 2 3\n1 2 1 2 3 6\n"
STAFFED = "2 2 3\n1 2 1 2 1 5 2 6 2 1 3 4\n1 1 2 2 1 7 3 8\n"
DIAMOND = "5 4 2\n0 1\n0 2\n1 3\n2 3\n1 0 5\n1 0 6\n1 1 7\n1 1 8\n1 0 9\n"


def read(text, **options):
    return fjsp.read(write("shop.txt", text), **options)


def times(shop):
    return [[dict(operation.times) for operation in job.operations] for job in shop.jobs]


def test_the_clean_file():
    assert times(read(CLEAN)) == [[{"1": 4, "3": 5}, {"2": 3}], [{"1": 2, "3": 6}]]


@pytest.mark.parametrize(
    "variant",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(" ", "\t"),
        CLEAN.replace("\n", "  \n\n"),
        CLEAN.replace(" 1.5", ""),
        CLEAN.replace("1.5", "1,5"),
        CLEAN.replace("5 1 2", "5\n  1 2"),
        CLEAN.replace(" 4 ", " 4.0 "),
        "# a comment\n" + CLEAN.replace("6\n", "6 # the last job"),
        "My small shop\n" + CLEAN,
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        ("# Müller\n" + CLEAN).encode("cp1252"),
    ],
)
def test_the_way_it_was_saved_changes_nothing(variant):
    assert read(variant) == read(CLEAN)


def test_a_fraction_is_not_truncated():
    assert fjsp.solve(read("1 1\n1 1 1 1.9\n")).makespan == 1.9


@pytest.mark.parametrize("machine", ["0", "2"])
def test_machines_keep_their_numbers_in_the_output(machine):
    assert fjsp.solve(read(f"1 2 1\n1 1 {machine} 7\n")).schedule.operations[0].machine == machine


def test_the_count_tells_the_kind_of_setup_matrix():
    jobs = "2 1\n2 1 1 1 1 1 1\n1 1 1 1\n"
    by_job, by_operation = read(jobs + "0 1\n2 0\n"), read(jobs + "0 1 2\n3 0 4\n5 6 0\n")
    assert (by_job.setup_by, by_job.setups.machines["1"].matrix.tolist()) == (
        "job",
        [[0, 1], [2, 0]],
    )
    assert (by_operation.setup_by, by_operation.setup_mode) == ("operation", "anticipatory")
    assert read(jobs + "0 1\n2 0\n", setup_mode="attached").setup_mode == "attached"


@pytest.mark.parametrize(
    "text",
    [
        "# two jobs\n2 2\n0 5 1 6\n1 7 0 8\n",
        " +++++\n instance tiny\n +++++\n 2 2\n0 5 1 6\n1 7 0 8\n",
        "Nb of jobs, Nb of Machines\n2 2 11 12 20 10\nTimes\n5 6\n7 8\nMachines\n0 1\n1 0\n",
        "4 2 2\n0 1\n2 3\n1 0 5\n1 1 6\n1 1 7\n1 0 8\n",
        '{"machines": 2, "jobs":'
        '[[[{"machine": 0, "processing": 5}], [{"machine": 1, "processing": 6}]],'
        '[[{"machine": 1, "processing": 7}], [{"machine": 0, "processing": 8}]]]}',
    ],
)
def test_the_other_dialects(text):
    assert times(read(text)) == [[{"0": 5}, {"1": 6}], [{"1": 7}, {"0": 8}]]


def test_each_worker_has_a_time_on_each_machine():
    shop = read(STAFFED)
    assert (shop.workers, shop.attendance) == (("W1", "W2", "W3"), {})
    assert times(shop) == [
        [{"1": {"W1": 5, "W2": 6}, "2": {"W3": 4}}],
        [{"2": {"W1": 7, "W3": 8}}],
    ]
    assert read("1 1 2\n1 1 1 1 0 5\n", format="fjs-workers").workers == ("W0", "W1")


def test_a_damaged_first_job_is_explained_as_one_with_workers_when_the_format_is_named():
    with pytest.raises(fjsp.InputError, match="line 2: there is no worker 4: the header has 3"):
        read(STAFFED.replace("3 4", "4 4"), format="fjs-workers")


def test_arcs_fork_and_merge_and_jobs_are_the_connected_parts():
    shop = read(DIAMOND)
    assert times(shop) == [[{"0": 5}, {"0": 6}, {"1": 7}, {"1": 8}], [{"0": 9}]]
    assert shop.precedence.predecessors == [[], [0], [0], [1, 2], []]


def test_arcs_against_the_numbering_are_followed():
    shop = read("3 2 1\n2 0\n1 0\n1 0 5\n1 0 6\n1 0 7\n")
    assert times(shop) == [[{"0": 6}, {"0": 7}, {"0": 5}]]
    assert shop.precedence.predecessors == [[], [], [0, 1]]


def test_two_readings_that_differ_name_the_option_that_decides():
    both = "2 2\n1 2 2 1\n2 1 1 2\n"
    with pytest.raises(fjsp.InputError, match="--format orlib or --format taillard"):
        read(both)
    assert read(both, format="orlib") != read(both, format="taillard")

    unclear = "1 2\n1 1 1 5\n3\n4\n"
    with pytest.raises(fjsp.InputError, match="--first-machine"):
        read(unclear)
    assert read(unclear, first_machine=0).setups.machines["1"].matrix.tolist() == [[4]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN.replace("2 3\n", "2 3 9\n"), "line 2: a number is left over"),
        (CLEAN + "7\n", "line 4: 1 number left over"),
        (CLEAN[:-3], "line 3: the file ends where a processing time should be"),
        (CLEAN.replace("3 6", "4 6"), "line 3: there is no machine 4"),
        (CLEAN.replace("1 4", "0 4"), "there is no machine 3 among 3 machines numbered from 0"),
        (CLEAN.replace(" 6", " six"), "line 3: expected a processing time: 'six' is not a number"),
        (CLEAN.replace(" 6", " -6"), "line 3: .* not a time"),
        (CLEAN.replace(" 6", " 1,234"), "line 3: .*--decimal"),
        (STAFFED.replace("3 8", "4 8"), "line 3: there is no worker 4: the header has 3"),
        (STAFFED.replace("1 7", "0 7"), "line 2: there is no worker 3 among 3 .* from 0"),
        (STAFFED.replace("3 8", "1 8"), "line 3: worker 1 has two different times"),
        (STAFFED.replace("2 2 1 7 3 8", "2 0"), "line 3: a machine's number of workers must be"),
        (STAFFED.replace("1 1 2 2", "1 1 3 2"), "line 3: there is no machine 3"),
        (STAFFED[:-3], "line 3: the file ends where a processing time should be"),
        (STAFFED + "7\n", "line 4: a number is left over"),
        (DIAMOND.replace("2 3\n", "2 9\n"), "line 5: .* with operations from 0 to 4"),
        (DIAMOND[:-3], "line 10: the file ends where a processing time should be"),
        (DIAMOND.replace("0 2\n", "3 0\n"), "cycle: operation 0 → operation 1 → operation 3 → "),
        (DIAMOND.replace("0 2\n", "2 2\n"), "cycle: operation 2 → operation 2"),
        ("", "is empty"),
        (b"\x89PNG\0\0\0\0\xff\xfe\x00\xd8", "neither text"),
    ],
)
def test_an_error_names_the_file_the_line_and_the_cause(text, cause):
    with pytest.raises(fjsp.InputError, match=f"^shop.txt: .*{cause}"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "1000000000 5\n1 1 1 1\n",
        "1 1000000000\n1 1 1 1\n",
        "1 1\n1000000000 1 1 1\n",
        "[" * 100_000,
    ],
    ids=["jobs", "machines", "claimed operations", "nesting"],
)
def test_a_claim_past_the_limits_is_refused_without_allocating_for_it(text):
    read(CLEAN)
    tracemalloc.start()
    with pytest.raises(fjsp.InputError, match="exceed the limit"):
        read(text)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40 * 2**20


def test_too_many_real_operations_are_refused_before_the_rest_is_read():
    with pytest.raises(fjsp.InputError, match="250,020 operations exceed the limit"):
        read("13000 1\n" + ("20" + " 1 1 5" * 20 + "\n") * 12_501 + "never reached")
    job = {"operations": [None] * 20}
    with pytest.raises(fjsp.InputError, match="260,000 operations exceed the limit"):
        read(json.dumps({"version": 1, "machines": ["m"], "jobs": [job] * 13_000}))


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.fjs").open("wb") as file:
        file.truncate(2**31)
    with pytest.raises(fjsp.InputError, match="bytes exceed the limit"):
        fjsp.read("huge.fjs")


def test_a_hundred_thousand_operations_are_within_the_limits():
    assert read("5000 20\n" + ("20" + " 2 1 5 20 7" * 20 + "\n") * 5000).operation_count == 100_000


@pytest.mark.parametrize(
    ("name", "reading"),
    [
        ("mk01_tabs_crlf.fjs", (10, 6, 55)),
        ("orb7_zero_time.fjs", (10, 10, 100)),
        ("orb7_stray_token.fjs", "line 11: a number is left over"),
        ("sfjs02_zero_based.txt", (2, 2, 4)),
        ("naderi9_zero_based_hdr3.fjs", (30, 15, 204)),
        ("schedulinglab_sfjs01.json", (2, 2, 4)),
        ("scheduleopt_fattahi1.json", (2, 2, 4)),
        ("fajsp_fattahi2.txt", (2, 2, 4)),
        ("yfjs03_dag_comments.txt", (6, 7, 24)),
        ("taillard_misnamed.txt", (20, 15, 300)),
    ],
)
def test_files_as_people_publish_them(wild, name, reading):
    if isinstance(reading, str):
        with pytest.raises(fjsp.InputError, match=reading):
            fjsp.read(wild / name)
    else:
        shop = fjsp.read(wild / name)
        assert (shop.job_count, shop.machine_count, shop.operation_count) == reading


@pytest.mark.parametrize("name", ["schedulinglab_sfjs01.json", "scheduleopt_fattahi1.json"])
def test_a_dialect_is_matched_to_its_bounds_by_content(wild, name):
    assert catalog.best_known(fjsp.read(wild / name)) == 66


SAMPLES = [
    STAFFED,
    DIAMOND,
    CLEAN + "0 1\n1 0\n" * 3,
    "4 2 2\n0 1\n2 3\n1 0 5\n1 1 6\n1 1 7\n1 0 8\n",
    "job,operation,machine,time,due\nA,1,saw,4,9\nA,2,mill,3,\n",
    "Job;Op;M1;M2\nA;1;4,5;-\n;2;1;2\n",
    (catalog.BUNDLED / "example.json").read_text(),
    '{"operations": [{"operation": 0, "machine": 0, "duration": 2}], "precedences": []}',
]
SPLINTERS = st.sampled_from(
    [*'\n ,;"-.0129[]{}:#\0é', "1e999", "9" * 30, "null", "true", "job", "\\ud800", "NaN"]
)


@settings(max_examples=600)
@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 4), SPLINTERS), max_size=4),
)
@pytest.mark.filterwarnings("ignore::gpu_fjsp.InputWarning")
def test_any_damage_gives_an_instance_or_a_clear_error(text, edits):
    for place, removed, inserted in edits:
        index = int(place * len(text))
        text = text[:index] + inserted + text[index + removed :]
    try:
        assert read(text).operation_count > 0
    except fjsp.InputError as error:
        assert str(error).startswith("shop.txt: ")


@pytest.mark.parametrize("name", ["Müller", "旋盤", "½", "×÷", "ÀÉÎ", "a\u200bb"])
def test_a_short_file_keeps_its_names_in_every_encoding(name):
    text = f"job,operation,machine,time\nA,1,{name},5\n"
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"):
        if text.encode(encoding, "replace").decode(encoding) == text:
            assert fjsp.read(write("shop.csv", text.encode(encoding))).machines == (name,)


def test_another_encoding_is_read_when_named_and_never_guessed():
    write("shop.csv", "job,operation,machine,time\nA,1,Řezačka Ťuk,5\n".encode("cp1250"))
    assert fjsp.read("shop.csv", encoding="windows-1250").machines == ("Řezačka Ťuk",)
    for plan in ("plan.json", "plan.csv"):  # ours are UTF-8, whatever the instance is
        cli("solve", "shop.csv", "--encoding", "cp1250", "--algorithm", "spt", "--out", plan)
        cli("check", "shop.csv", plan, "--encoding", "cp1250")
    for encoding, cause in (
        (None, "--encoding"),
        ("utf-8", "neither text in utf-8"),
        ("x", "unknown"),
    ):
        with pytest.raises(fjsp.InputError, match=cause):
            fjsp.read("shop.csv", encoding=encoding)


@pytest.mark.parametrize(
    ("note", "end", "encoding"),
    [
        ("a\x1db", "", "utf-8"),
        ("\x1b", "", "ascii"),
        ("", "\x1a\x1a", "ascii"),
        ("", "", "utf-32-le"),
    ],
)
def test_control_characters_and_unmarked_utf_32_are_text(note, end, encoding):
    text = f"job,operation,machine,time,note\nA,1,saw,3,{note}\n{end}"
    Path("shop.csv").write_bytes(text.encode(encoding))
    assert fjsp.read("shop.csv").machines == ("saw",)


def test_rows_in_windows_1252_under_a_marked_header_are_read():
    header, rows = "job,operation,machine,time\n", "A,1,Säge,3\n"
    Path("shop.csv").write_bytes(header.encode("utf-8-sig") + rows.encode("cp1252"))
    assert fjsp.read("shop.csv").machines == ("Säge",)
