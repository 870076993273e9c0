"""Runs community-detection algorithms on graphs and clusters, scores them and logs them to MLflow.

Trigger it with a suite, or choose graphs in the form; `compare` says which algorithm to run on one. When
a run ends, its note holds the answer, with links to the report and to MLflow.
"""

from airflow.sdk import DAG

from commbench.dags._form import benchmark_fields
from commbench.dags._steps import TASK_DEFAULTS, benchmark_steps

with DAG(
    "benchmark",
    description="Time and score community-detection algorithms",
    doc_md=__doc__,
    schedule=None,
    is_paused_upon_creation=False,
    params=benchmark_fields(),
    default_args=TASK_DEFAULTS,
    tags=["commbench"],
) as dag:
    benchmark_steps()
