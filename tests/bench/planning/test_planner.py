import pytest

from commbench.bench.planning.planner import make_plan
from commbench.bench.planning.suite import Suite, suite_files
from commbench.errors import InputError, LimitError


@pytest.fixture
def plan(tmp_path):
    def plan(text, **options):
        (tmp_path / "mine.yaml").write_text(text)
        return make_plan(tmp_path / "mine.yaml", **options)

    return plan


def test_the_grid_is_a_product_and_single_machine_algorithms_run_once(plan):
    planned = plan("""
datasets: [karate, {name: lfr, lfr: {n: 500, mu: [0.1, 0.3]}}]
algorithms:
  - {name: lpa, params: {mode: [sync, semi-sync]}}
  - louvain
clusters: [local, spark-local]
workers: [1, 2]
""")
    assert [dataset.name for dataset in planned.datasets] == ["karate", "lfr(mu=0.1)", "lfr(mu=0.3)"]
    assert {session.label: len(session.trials) for session in planned.sessions} == {
        "local x1, x2": 15,
        "spark-local x1": 6,
        "spark-local x2": 6,
    }
    assert len({trial.id for trial in planned.trials}) == 27
    assert [session.label for session in planned.without_java().sessions] == ["local x1, x2"]


def test_a_parameter_can_follow_the_worker_count(plan):
    planned = plan(
        "datasets: karate\nalgorithms: {name: pdicca, params: {blocks: $workers}}\nworkers: [2, 3]"
    )
    assert [(trial.workers, trial.params["blocks"]) for trial in planned.trials] == [(2, 2), (3, 3)]
    assert {trial.variant for trial in planned.trials} == {"pdicca(blocks=$workers)"}


def test_experiments_inherit_and_full_replaces(plan):
    text = """
algorithms: lpa
full: {workers: [1, 8]}
experiments:
  - datasets: karate
  - datasets: lesmis
    algorithms: plpac
    full: {datasets: com-youtube}
"""

    def trials(**options):
        return sorted((t.dataset, t.algorithm, t.workers) for t in plan(text, **options).trials)

    assert trials() == [("karate", "lpa", 1), ("lesmis", "plpac", 1)]
    assert trials(full=True) == [
        ("com-youtube", "plpac", 1),
        ("com-youtube", "plpac", 8),
        ("karate", "lpa", 1),
        ("karate", "lpa", 8),
    ]


def test_cluster_settings_are_axes(plan):
    planned = plan("datasets: karate\nalgorithms: lpa\nclusters: {name: spark-local, memory: [1g, 2g]}")
    assert [session.profile.memory for session in planned.sessions] == ["1g", "2g"]


def test_files_are_found_beside_the_suite_and_equal_names_stay_apart(plan, tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "edges.txt").write_text("1 2\n")
    planned = plan("datasets: [a/edges.txt, b/edges.txt]\nalgorithms: lpa")
    assert {dataset.name: dataset.source for dataset in planned.datasets} == {
        "edges.txt": str(tmp_path / "a" / "edges.txt"),
        "edges.txt #2": str(tmp_path / "b" / "edges.txt"),
    }


@pytest.mark.parametrize(
    ("last_line", "message"),
    [
        ("worker: 2", "did you mean 'workers'"),
        ("workers: [1, 0]", "greater than or equal to 1"),
        ("repeats: many", "repeats: .*'many'"),
        ("clusters: spark-locl", "did you mean 'spark-local'"),
        ("clusters: {name: spark-local, memry: 1g}", "did you mean 'memory'"),
        ("metrics: [nmi, modularty]", "did you mean 'modularity'"),
        ("sources: sample:x", "sample:N needs a whole number"),
        ("experiments: [{datasets: footbal}]", "did you mean 'football'"),
        ("experiments: [{datasets: missing.csv}]", "missing.csv"),
        ("experiments: [{datasets: {lfr: {n: 10, k: 30}}}]", "lfr:n=10,k=30"),
        ("experiments: [{algorithms: plapc}]", "did you mean 'plpac'"),
        ("experiments: [{algorithms: {name: lpa, params: {mod: sync}}}]", "did you mean 'mode'"),
        ("experiments: [{algorithms: {name: cpm, params: {k: 2}}}]", "k: .*3"),
        ("experiments: [{algorithms: {name: lpa, sources: all}}]", "takes no sources"),
    ],
)
def test_mistakes_fail_before_any_work_with_line_and_cause(plan, home, last_line, message):
    with pytest.raises(InputError, match=rf"mine\.yaml, line 3: .*{message}"):
        plan(f"datasets: karate\nalgorithms: lpa\n{last_line}\n")
    assert not (home / "runs").exists()


@pytest.mark.parametrize("text", ["", "- karate", "just words", "datasets: karate"])
def test_a_file_that_is_no_suite_is_refused(plan, text):
    with pytest.raises(InputError, match=r"mine\.yaml, line 1"):
        plan(text)


def test_a_huge_grid_is_refused_without_being_listed(plan):
    axis = list(range(2, 1000))
    with pytest.raises(LimitError, match="the limit is 20,000"):
        plan(f"datasets: karate\nalgorithms: lpa\nworkers: {axis}\nseeds: {axis}")


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize("suite", suite_files())
def test_every_shipped_suite_plans(suite, full):
    assert make_plan(suite, full=full).trials


def test_an_algorithm_without_a_seed_runs_once_unless_its_sources_are_drawn(plan):
    planned = plan("""
datasets: karate
seeds: [5, 6, 7]
algorithms: [lpa, cpm, fastgreedy, lcd-mc, {name: clauset, sources: all}]
""")
    seeds = {
        name: [trial.seed for trial in planned.trials if trial.algorithm == name]
        for name in ("lpa", "cpm", "fastgreedy", "lcd-mc", "clauset")
    }
    assert seeds == {"lpa": [5, 6, 7], "cpm": [5], "fastgreedy": [5], "lcd-mc": [5, 6, 7], "clauset": [5]}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("rank_by: amy", "line 3: unknown metric 'amy'"),
        ("rank_by: overlapping_nodes", "neither more nor less"),
        ("rank_by: louvain_ami\nlouvain: false", "needs Louvain's communities"),
    ],
)
def test_a_score_that_cannot_rank_is_refused(plan, keys, message):
    with pytest.raises(InputError, match=message):
        plan(f"datasets: karate\nalgorithms: lpa\n{keys}")


def test_an_optional_key_left_empty_means_its_default(tmp_path):
    keys = Suite.model_fields.keys() - {"datasets", "algorithms", "clusters"}
    (tmp_path / "same.yaml").write_text(
        "".join(f"{key}:\n" for key in keys)
        + "datasets: {graph: karate, name: , sample_seed: , with: , largest_component: }\n"
        + "algorithms: {name: lpa, params: }\nclusters: {name: spark-local, memory: , conf: }\n"
    )
    bare = {"name": "same", "datasets": "karate", "algorithms": "lpa", "clusters": "spark-local"}
    assert make_plan(tmp_path / "same.yaml") == make_plan(bare)
