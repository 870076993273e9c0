"""Runs community-detection algorithms on graphs and clusters, scores them and logs them to MLflow.

Trigger it with a suite, or choose datasets, algorithms, clusters and workers in the form. Every task
links to the run in MLflow and to its report.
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
