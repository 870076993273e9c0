"""The steps of a suite's run, from its plan to its report. Airflow and the command line both call them."""
