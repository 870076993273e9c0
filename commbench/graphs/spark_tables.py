"""Spark DataFrames, without importing PySpark."""

from typing import Any


def is_spark_frame(source: Any) -> bool:
    """Of classic Spark or of Spark Connect."""
    kinds = type(source).__mro__
    return any(kind.__name__ == "DataFrame" and kind.__module__.startswith("pyspark.sql") for kind in kinds)


def spark_frame(spark: Any, table: Any) -> Any:
    """A pandas table of integers and ids as a DataFrame. An id that is no integer becomes its text."""
    texts = [name for name in table if table[name].dtype == object]
    table = table.assign(**{name: table[name].map(str) for name in texts})
    schema = ", ".join(f"{name} {'string' if name in texts else 'long'}" for name in table)
    if not len(table) or spark.version.startswith("3."):  # it takes Arrow only by a setting of the session
        rows = list(zip(*(table[name].tolist() for name in table), strict=True))
        return spark.createDataFrame(rows, schema)
    import pyarrow as pa

    columns = {name: pa.array(table[name], pa.string() if name in texts else pa.int64()) for name in table}
    return spark.createDataFrame(pa.table(columns), schema)
