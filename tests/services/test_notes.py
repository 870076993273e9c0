from commbench.services.notes import merged, note_of
from commbench.services.tasks import answer_note

LINKS = {"Report": "http://127.0.0.1:1/report.html"}


def test_the_first_line_has_the_links_and_the_answer(trial, record):
    rivals = [
        trial(name, [1.0], metrics={"ami": ami}, uses_seed=False) for name, ami in (("a", 0.9), ("b", 0.5))
    ]
    run = record([*rivals, trial("c")], links={"MLflow": "http://m/table", "Airflow": "http://a/run"})
    first, *rest = answer_note(run, "http://a").split("\n\n")
    assert "[Report](http://a/commbench/reports/abc/report.html) · [MLflow](http://m/table) · " in first
    assert "1 of 3 trials failed. graph: most accurate is a, fastest not named (too few repeats)." in first
    assert "broke" in rest[0]
    assert "Most accurate: a (ami 0.900)." in rest


def test_a_name_stays_text():
    note = note_of({}, "a_b_ [x](y)\n\n<b>", ["# c", "---"])
    assert note.split("\n\n") == [r"**commbench:** a\_b\_ \[x\](y) \<b\>", r"\# c", r"\---"]


def test_what_a_person_wrote_is_kept_through_every_try():
    once = merged(note_of(LINKS, "first", ["line"] * 500), "mine\n\n---\n\nall of it")
    assert 900 < len(once) <= 1000
    assert (
        merged(note_of(LINKS, "second"), once)
        == note_of(LINKS, "second") + "\n\n---\n\nmine\n\n---\n\nall of it"
    )
    assert merged(note_of(LINKS, "third"), "x" * 990) == "x" * 990


def test_one_long_line_is_cut_after_its_links():
    note = merged(note_of(LINKS, "word " * 500), None)
    assert len(note) <= 1000
    assert LINKS["Report"] in note
