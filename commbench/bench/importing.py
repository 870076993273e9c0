"""Bringing in the results that other tools made, as trials without a time."""

from commbench.errors import cause_of
from commbench.formats.options import ReadOptions
from commbench.loading import loader, store
from commbench.results.plan import Imported, record_of
from commbench.results.records import DatasetRecord, TrialRecord
from commbench.results.result_file import write_result
from commbench.results.run_folder import RunFolder


def import_result(imported: Imported, dataset: DatasetRecord, folder: RunFolder) -> TrialRecord:
    try:
        graph = store.open_graph(dataset.store_key)
        result, notes = loader.read_result(imported.file, graph, ReadOptions(**imported.options))
    except Exception as error:
        return record_of(imported, status="failed", error=cause_of(error))
    record = record_of(
        imported,
        status="finished",
        store_key=dataset.store_key,
        result_file=str(write_result(result, folder.communities).relative_to(folder.path)),
        communities=len(result),
        notes=notes,
    )
    record.kind = "partition" if (result.memberships == 1).all() else "cover"
    return record
