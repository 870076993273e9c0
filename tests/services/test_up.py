"""`commbench up` as people use it. The tests share one stack, and the last one stops it."""

import json
import re
import shutil
import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import pairwise
from types import SimpleNamespace
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

import commbench
from commbench.results.run_folder import RunFolder
from commbench.support import settings

pytestmark = pytest.mark.airflow

UP = [sys.executable, "-P", "-m", "commbench", "up"]
SMALL = {"algorithms": ["lpa"], "repeats": 1, "metrics": ["nmi"], "louvain": False}
BROWSER_PATIENCE_MS = 90_000


@pytest.fixture(scope="module")
def webhook():
    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            server.messages.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.messages = []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def stack(tmp_path_factory, free_ports, webhook):
    ports = free_ports(2)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COMMBENCH_HOME", str(tmp_path_factory.mktemp("up")))
        patch.setenv("COMMBENCH_NOTIFY_URL", f"http://127.0.0.1:{webhook.server_port}/")
        write_suite("nightly", datasets=["karate"])
        flags = ["--json", "--airflow-port", str(ports[0]), "--mlflow-port", str(ports[1])]
        with subprocess.Popen([*UP, *flags], stdout=subprocess.PIPE, text=True) as process:
            try:
                yield SimpleNamespace(process=process, ports=ports, **json.loads(process.stdout.readline()))
            finally:
                process.terminate()


@pytest.fixture(scope="module")
def airflow(stack, connect_airflow):
    return connect_airflow(stack.airflow, stack.password)


@pytest.fixture(scope="module")
def mlflow(stack, connect_mlflow):
    return connect_mlflow(stack.mlflow)


@pytest.fixture
def page(unavailable):
    if not (chromium := shutil.which("chromium")):
        unavailable("needs chromium")
    expect.set_options(timeout=BROWSER_PATIENCE_MS)
    with sync_playwright() as playwright:
        only_loopback = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(
            executable_path=chromium, args=[only_loopback, "--no-proxy-server"], timeout=BROWSER_PATIENCE_MS
        )
        context = browser.new_context(viewport={"width": 1400, "height": 1200}, locale="en-US")
        context.set_default_timeout(BROWSER_PATIENCE_MS)
        yield context.new_page()
        browser.close()


def write_suite(name, **keys):
    path = settings.home() / "suites" / f"{name}.yaml"
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(SMALL | keys))
    return str(path)


def opened_from_the_menu(page, name):
    page.get_by_role("button", name="Browse").click()
    with page.context.expect_page() as opened:
        page.get_by_role("menuitem", name=name).click()
    return opened.value


def processes_of(stack):
    return psutil.Process(stack.process.pid).children(recursive=True)


def alive(processes):
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def jvm_at_work(stack):
    """Spark's JVM, the process of its trials and Airflow's task."""
    for process in processes_of(stack):
        with suppress(psutil.Error):
            if "org.apache.spark.deploy.SparkSubmit" in process.cmdline() and process.name() == "java":
                for parent in process.parents():
                    if "commbench.bench.running.trial_server" in parent.cmdline():
                        return process, parent, parent.parent()
    return None


def test_a_port_in_use_is_named(home):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = subprocess.run([*UP, "--airflow-port", str(port)], capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr == f"commbench: port {port} is in use; choose another with --airflow-port\n"


def test_only_two_ports_are_open_and_both_on_loopback(stack):
    listening = set()
    for process in processes_of(stack):
        with suppress(psutil.NoSuchProcess):
            listening |= {tuple(each.laddr) for each in process.net_connections() if each.status == "LISTEN"}
    assert listening == {("127.0.0.1", port) for port in stack.ports}


def test_a_second_stack_on_the_same_home_is_refused(stack, free_ports):
    first, second = map(str, free_ports(2))
    done = subprocess.run([*UP, "--airflow-port", first, "--mlflow-port", second], capture_output=True)
    assert done.returncode == 2
    assert b"already running" in done.stderr


def test_from_the_form_to_mlflow_and_the_report(stack, airflow, page, wait_for):
    page.goto(f"{stack.airflow}/dags/benchmark")
    page.locator("input[name=username]").fill(stack.user)
    page.locator("input[name=password]").fill(stack.password)
    page.locator("button[type=submit]").click()
    all_runs = opened_from_the_menu(page, "MLflow")
    expect(all_runs.get_by_role("link", name="Runs", exact=True).first).to_be_visible()
    all_runs.close()
    page.goto(f"{stack.airflow}/dags/benchmark")
    page.get_by_test_id("trigger-dag-button").click()
    page.locator("#element_datasets input").first.fill("karate")
    page.get_by_role("option", name="karate").click()
    page.get_by_label("Remove louvain").click()
    page.get_by_label("Remove plpac").click()
    page.get_by_test_id("trigger-dag-submit").click()
    path = airflow.path_of(wait_for(lambda: airflow.dag_runs("benchmark"), "the DAG run")[0])
    page.goto("about:blank")  # the UI's polling would slow the run down
    assert airflow.final_state(path) == "success"
    assert {"fetch karate", "run local x1, x2"} < airflow.tasks(path).keys()

    run_page = stack.airflow + path.replace("dagRuns", "runs")
    page.goto(f"{run_page}/tasks/run/mapped/1/details")
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="MLflow run").click()
    tracking = opened.value
    back = tracking.get_by_role("link", name="Open in Airflow")
    expect(back).to_have_attribute("href", run_page)
    tracking.get_by_role("link", name="lpa on karate, local x2").click()
    for metric in ("nmi", "process_seconds", "speedup"):
        expect(tracking.get_by_role("link", name=metric, exact=True)).to_be_visible()
    tracking.close()

    report, errors = page.context.new_page(), []
    report.on("console", lambda message: message.type == "error" and errors.append(message.text))
    report.on("pageerror", lambda error: errors.append(str(error)))
    report.goto(page.get_by_role("link", name="Report", exact=True).get_attribute("href"))
    for shown in (report, opened_from_the_menu(page, "Report")):
        expect(shown.locator("body")).to_contain_text("karate")
        assert urlsplit(shown.url).path == f"/commbench/reports/{airflow.run_id(path)}/report.html"
    assert errors == []

    page.context.clear_cookies()
    report.reload()
    expect(report.locator("input[name=password]")).to_be_visible()


def test_wrong_values_are_refused_with_their_cause(airflow):
    refusal = airflow.send("POST", "/dags/benchmark/dagRuns", logical_date=None, conf={"datasets": ["karat"]})
    assert refusal.status_code == 400
    assert "'karat' is not one of" in refusal.text
    path = airflow.trigger(graph="/no/such/graph.txt")
    assert airflow.final_state(path) == "failed"
    assert airflow.tasks(path)["plan"]["try_number"] == 1
    assert re.search(r"/no/such/graph\.txt\W+no such", airflow.log(path, "plan"))


@pytest.mark.spark
def test_a_killed_task_leaves_nothing_behind_and_its_retry_no_duplicate(
    java, stack, airflow, mlflow, wait_for
):
    broken = settings.home() / "broken.gml"
    broken.write_text("graph [ node [ id 1 ] edge [ source 1")
    datasets = [{"graph": str(broken), "name": "{{ 6 * 7 }}"}, "karate"]
    path = airflow.trigger(suite=write_suite("faults", datasets=datasets, clusters=["spark-local"]))
    run_id = airflow.run_id(path)
    jvm, trials, task = wait_for(lambda: jvm_at_work(stack), "Spark", 0.2)
    airflow.ask("PATCH", "/dags/benchmark", is_paused=True)  # holds the retry back
    task.kill()
    wait_for(lambda: mlflow.run(run_id)["info"]["status"] == "KILLED", "the end of the MLflow run")
    wait_for(lambda: not alive([jvm, trials]), "the end of the JVM")
    airflow.ask("PATCH", "/dags/benchmark", is_paused=False)

    assert airflow.final_state(path) == "failed"
    tasks = airflow.tasks(path)
    assert tasks["run spark-local x1"]["try_number"] == 2
    states = [tasks[name]["state"] for name in ("fetch {{ 6 * 7 }}", "fetch karate", "evaluate", "summarise")]
    assert states == ["failed", "success", "success", "failed"]
    assert "broken.gml" in airflow.log(path, "summarise")
    assert mlflow.run(run_id)["info"]["status"] == "FAILED"
    assert sorted(child["info"]["status"] for child in mlflow.children(run_id)) == ["FAILED", "FINISHED"]


def test_nightly_fails_on_a_regression_and_tells_the_hook(airflow, webhook, wait_for):
    better = commbench.run("nightly", quiet=True)
    better.trials[0].metrics["nmi"] += 0.05
    better.trials[0].repeats[0].seconds["process"] /= 1000
    for night in range(1, 12):
        copy = better.model_copy(update={"started": better.started - timedelta(days=night)})
        RunFolder.of(f"night{night}").save_results(copy)
    shutil.rmtree(RunFolder.of(better.run_id).path)

    scheduled = airflow.ask("PATCH", "/dags/nightly", is_paused=False)["next_dagrun_run_after"]
    assert scheduled.endswith("T02:00:00Z")
    path = airflow.trigger("nightly")
    rival = airflow.trigger(suite=write_suite("rival", datasets=["lesmis"]))
    assert (airflow.final_state(path), airflow.final_state(rival)) == ("failed", "success")
    assert [name for name, task in airflow.tasks(path).items() if task["state"] != "success"] == ["compare"]
    nights = airflow.dag_runs("nightly")  # soon after 02:00, unpausing also starts that night's run
    assert {airflow.final_state(airflow.path_of(night)) for night in nights} == {"failed"}
    wait_for(lambda: len(webhook.messages) >= len(nights), "the notifications")
    assert len(webhook.messages) == len(nights)
    for text in (*(message["text"] for message in webhook.messages), airflow.log(path, "compare")):
        assert "Slower: lpa on karate, local x1" in text
        assert "Less accurate: lpa on karate, local x1: nmi" in text

    both = [*airflow.tasks(path).values(), *airflow.tasks(rival).values()]
    spans = sorted((task["start_date"], task["end_date"]) for task in both)
    assert all(earlier[1] <= later[0] for earlier, later in pairwise(spans)), "the pool keeps DAG runs apart"


def test_a_dag_run_failed_by_hand_between_tasks_ends_its_mlflow_run(airflow, mlflow, wait_for):
    path = airflow.trigger(suite=write_suite("abandoned", datasets=["karate"]))
    run_id = airflow.run_id(path)
    airflow.ask("PATCH", "/dags/benchmark", is_paused=True)
    wait_for(lambda: not airflow.ask("GET", "/pools/commbench")["occupied_slots"], "a gap between tasks")
    assert mlflow.run(run_id)["info"]["status"] == "RUNNING"
    airflow.ask("PATCH", path, state="failed")
    wait_for(lambda: mlflow.run(run_id)["info"]["status"] == "KILLED", "the end of the MLflow run")
    airflow.ask("PATCH", "/dags/benchmark", is_paused=False)


def test_ctrl_c_stops_everything_even_in_the_middle_of_a_trial(stack, airflow, wait_for):
    endless = write_suite("endless", datasets=["lfr:n=20000"], algorithms=["slpa"], repeats=1000)
    folder = RunFolder.of(airflow.run_id(airflow.trigger(suite=endless)))
    wait_for((folder.path / "logs" / "session-0.log").exists, "the trial")
    started = processes_of(stack)
    stack.process.send_signal(signal.SIGINT)
    assert stack.process.wait(600) == 0
    wait_for(lambda: not alive(started), "the end of every process")
    assert folder.state() == "killed"
