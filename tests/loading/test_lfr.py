import subprocess
import sys

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from commbench.errors import InputError, LimitError
from commbench.loading.lfr import VERSION, LfrSpec, generate

SETTINGS = [
    *(f"n=100,k=10,maxk=20,minc=20,maxc=30,on=4,mu={mu}" for mu in (0.1, 0.4, 0.8)),
    *(f"n={n},k=25,maxk=50,minc=20,maxc=50,mu={mu}" for n in (500, 5000) for mu in (0.1, 0.5, 0.75)),
    *(
        f"n=1000,k={k},maxk=50,minc={low},maxc={high},mu={mu}"
        for k, low, high in ((10, 10, 50), (10, 20, 100), (20, 20, 100))
        for mu in (0.1, 0.5, 0.9)
    ),
    "n=5000,k=10,maxk=50,minc=10,maxc=50,mu=0.1,on=2500,om=8",
    "n=1000,on=1000,om=4",
    "n=1000,k=25,maxk=50,minc=20,maxc=50,mu=0",
    "n=1000,mu=1",
    "n=128,k=16,maxk=16,minc=32,maxc=32,mu=0.25",
    "n=300,k=3,maxk=5,minc=4,maxc=6,t1=1,t2=2",
    "n=20000,k=10,maxk=2000,minc=20,maxc=4000,t1=2.5,t2=2",
]


def assert_meets(spec, graph):
    """Measures everything anew, from the edges and the truth."""
    homes = [set() for _ in range(graph.nodes)]
    for number, members in enumerate(graph.truth):
        for node in members:
            homes[node].add(number)
    u, v, _ = graph.edge_arrays()
    mixing = np.mean([homes[a].isdisjoint(homes[b]) for a, b in zip(u.tolist(), v.tolist(), strict=True)])
    degree = 2 * graph.edges / graph.nodes
    # The notes count edges as generated, so they differ if a loop or a repeat had to be dropped.
    assert graph.notes == pytest.approx({"mu": spec.mu, "realised_mu": mixing, "mean_degree": degree})
    assert mixing == pytest.approx(spec.mu, abs=0.02)
    assert degree == pytest.approx(spec.k, rel=0.05)
    assert graph.degrees.max() <= spec.maxk
    assert spec.minc <= graph.truth.sizes.min() <= graph.truth.sizes.max() <= spec.maxc
    assert sorted(map(len, homes)) == [1] * (spec.n - spec.on) + [spec.om] * spec.on


@pytest.mark.parametrize("text", SETTINGS)
def test_graph_meets_its_spec(text):
    spec = LfrSpec.from_text(f"lfr:{text}")
    graph = generate(spec)
    assert_meets(spec, graph)
    assert graph.name == spec.canonical()
    assert graph.degrees.min() >= 1


@given(
    n=st.integers(100, 600),
    k=st.integers(4, 12),
    spread=st.integers(0, 12),
    minc=st.integers(12, 20),
    mu=st.floats(0, 1),
    on=st.integers(0, 100),
    om=st.integers(2, 4),
    seed=st.integers(0, 2**70),
)
def test_any_reasonable_spec_is_met(spread, **values):
    spec = LfrSpec(**values, maxk=values["k"] + spread, maxc=30)
    assume(spec.mu < 0.7 or spec.n > 200)
    assert_meets(spec, generate(spec))


def test_degrees_and_sizes_follow_their_power_laws():
    graph = generate(LfrSpec(n=30000, k=15, maxk=128, minc=32, maxc=256, t1=2, t2=1))
    # Each doubling holds half as many nodes at exponent 2, and as many communities at exponent 1.
    degrees = np.histogram(graph.degrees, [15.5, 31.5, 63.5, 127.5])[0]
    sizes = np.histogram(graph.truth.sizes, [32, 64, 128, 256])[0]
    assert degrees[1:] / degrees[:-1] == pytest.approx([0.5, 0.5], abs=0.03)
    assert sizes[1:] / sizes[:-1] == pytest.approx([1, 1], abs=0.08)


def test_node_numbers_give_nothing_away():
    graph = generate(LfrSpec(n=5000))
    labels = graph.truth.labels()
    assert np.mean(labels[1:] == labels[:-1]) < 0.03
    assert abs(np.corrcoef(graph.ids, graph.degrees)[0, 1]) < 0.05


def test_the_seed_fixes_the_graph():
    first, again, other = (generate(LfrSpec(n=300, on=10, seed=seed)) for seed in (1, 1, 2))
    assert (first.digest, first.truth) == (again.digest, again.truth)
    assert first.digest != other.digest
    assert (VERSION, first.digest) == (1, "bb92dc269a01a7fb911a8e5f7f6ce542"), "raise VERSION with any change"


def test_canonical_text_ignores_spelling():
    spec = LfrSpec.from_text("lfr: mu=.30, n=500,k=25.0,t1=2,om=0,")
    assert spec.canonical() == "lfr:n=500,k=25,maxk=50,minc=20,maxc=100,mu=0.3,seed=1"
    full = LfrSpec(k=12.5, t1=2.5, t2=2, on=7, om=3, mu=1e-7)
    assert LfrSpec.from_text(full.canonical()) == full


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("n", "expected KEY=VALUE"),
        ("n=500,n=600", "n is given twice"),
        ("maxkk=3", "did you mean 'maxk'"),
        ("n=ten", "n: input should be a valid integer"),
        ("mu=1.5", "mu: input should be less"),
        ("mu=nan", "mu: input should be"),
        ("k=60", "k=60 is more than maxk=50"),
        ("k=2", "k=2 is too small"),
        ("n=100,maxk=100", "must be less than n"),
        ("n=60", "maxc=100 is more than n=60"),
        ("minc=200", "minc=200 is more than maxc"),
        ("on=2000", "on=2000 is more than n"),
        ("on=5,om=1", "at least 2 communities"),
        ("on=1,om=90", "90 or more communities"),
        ("n=100,minc=60,maxc=70", "cannot be divided"),
        ("maxc=30,mu=0.1", "needs 45 neighbours in its community"),
        ("n=100,maxk=90,minc=50,maxc=50,mu=0.9", "neighbours outside"),
    ],
)
def test_impossible_parameters_are_refused(text, cause):
    with pytest.raises(InputError, match=f"^lfr:{text}: .*{cause}"):
        LfrSpec.from_text(f"lfr:{text}")


def test_a_spec_that_no_draw_meets_is_an_error():
    with pytest.raises(InputError, match="found no such graph"):
        generate(LfrSpec(n=50, k=10, maxk=10, minc=10, maxc=10, mu=0))


def test_a_graph_beyond_memory_is_refused():
    with pytest.raises(LimitError, match="GB of memory"):
        generate(LfrSpec(n=2_000_000_000, k=1000, maxk=1000, maxc=2000))


def test_checking_a_spec_needs_no_numba():
    code = (
        "import sys, commbench.loading.lfr as m; m.LfrSpec.from_text('lfr:'); print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
