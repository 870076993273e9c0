"""`commbench up` as people use it. The tests share one stack, and the last one stops it."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import pairwise
from types import SimpleNamespace

import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

import commbench
from commbench.results.records import find_run, read_run
from commbench.results.run_folder import RunFolder
from commbench.support import settings

pytestmark = pytest.mark.airflow

UP = [sys.executable, "-P", "-m", "commbench", "up"]
SMALL = {"algorithms": ["lpa"], "repeats": 1, "retakes": 0, "metrics": ["nmi"], "louvain": False}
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
def stack(tmp_path_factory, free_ports, webhook, own_algorithm):
    *ports, no_proxy_there = free_ports(3)
    with pytest.MonkeyPatch.context() as patch, ExitStack() as files:
        patch.setenv("COMMBENCH_HOME", str(tmp_path_factory.mktemp("up")))
        patch.setenv("COMMBENCH_NOTIFY_URL", f"http://127.0.0.1:{webhook.server_port}/")
        files.enter_context(own_algorithm())
        write_suite("nightly", datasets=["karate"])
        flags = ["--json", "--airflow-port", str(ports[0]), "--mlflow-port", str(ports[1])]
        # Like any real proxy, this one cannot reach our loopback: nothing listens there.
        environment = {name: value for name, value in os.environ.items() if name.lower() != "no_proxy"}
        environment["http_proxy"] = f"http://127.0.0.1:{no_proxy_there}"
        with subprocess.Popen([*UP, *flags], stdout=subprocess.PIPE, text=True, env=environment) as process:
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
        context = browser.new_context(viewport={"width": 1500, "height": 1000}, locale="en-US")
        context.set_default_timeout(BROWSER_PATIENCE_MS)
        yield context.new_page()
        browser.close()


@pytest.fixture(scope="module")
def picture(tmp_path_factory):
    """Keeps a screenshot in pytest's folder. Those in docs/images come from there."""
    folder = tmp_path_factory.mktemp("pictures")
    return lambda shown, name: shown.screenshot(path=folder / f"{name}.png", animations="disabled")


@pytest.fixture(scope="module")
def endless_run(airflow, wait_for):
    endless = write_suite("endless", datasets=["lfr:n=20000"], algorithms=["slpa"], repeats=1000)
    folder = RunFolder.of(airflow.run_id(airflow.trigger(suite=endless)))
    wait_for((folder.path / "logs" / "session-0.log").exists, "the trial")
    return folder


def log_in(page, stack, path):
    page.goto(stack.airflow + path)
    page.locator("input[name=username]").fill(stack.user)
    page.locator("input[name=password]").fill(stack.password)
    page.locator("button[type=submit]").click()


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


def test_from_the_form_to_the_answer(stack, airflow, page, wait_for, picture):
    log_in(page, stack, "/dags/benchmark")
    page.get_by_test_id("trigger-dag-button").click()
    expect(page.locator("#element_clusters")).not_to_contain_text("local")
    for field, value in (("datasets", "karate"), ("algorithms", "pleiden"), ("algorithms", "lpa")):
        page.locator(f"#element_{field} input").first.fill(value)
        page.get_by_role("option", name=value, exact=True).click()
    page.locator("label:has(input[name=element_compare])").click()
    picture(page, "form")
    page.get_by_test_id("trigger-dag-submit").click()
    page.wait_for_url("**/runs/*")
    landing = page.url
    page.goto("about:blank")  # the UI's polling would slow the run down
    path = airflow.path_of(airflow.dag_runs("benchmark")[0])
    assert airflow.final_state(path) == "success"
    assert {"fetch karate", "run local x1, x2"} < airflow.tasks(path).keys()
    run_id = airflow.run_id(path)

    page.goto(landing)
    expect(page.get_by_text(re.compile("karate: run (pleiden|lpa)"))).to_be_visible()
    picture(page, "answer")
    table, report = (
        page.get_by_role("link", name=name, exact=True).get_attribute("href") for name in ("MLflow", "Report")
    )
    links = airflow.ask("GET", f"{path}/taskInstances/summarise/links")["extra_links"]
    assert (links["MLflow table"], links["Report"]) == (table, report)
    assert f"/runs/{run_id}" in links["MLflow run"]

    shown, errors = opened_from_the_menu(page, "Report"), []
    page.close()
    shown.on("console", lambda message: message.type == "error" and errors.append(message.text))
    shown.on("pageerror", lambda error: errors.append(str(error)))
    shown.wait_for_url(report)
    shown.reload()
    expect(shown.locator("h1")).to_have_text("compare karate")
    expect(shown.get_by_role("link", name="Open in MLflow")).to_have_attribute("href", table)
    with shown.expect_download() as download:
        shown.get_by_role("link", name="trials.csv").first.click()
    assert run_id in download.value.path().read_text()
    assert errors == []
    shown.context.clear_cookies()
    shown.reload()
    expect(shown.locator("input[name=password]")).to_be_visible()


def test_links_to_mlflow_open_a_table_of_scores(stack, page, picture):
    record = read_run(find_run())
    for name, address in (("all-trials", stack.mlflow), ("mlflow", record.links["MLflow"])):
        page.goto("about:blank")
        page.goto(address)
        for metric in ("ami", "process_seconds", "speedup"):
            cell = page.locator(f".ag-cell[col-id='metrics.`{metric}`']").first
            expect(cell).to_have_text(re.compile(r"\d"))
            expect(cell).to_be_in_viewport()
        longest = page.get_by_text("pleiden on karate, local x2, seed 4")
        expect(longest).to_be_visible()
        assert longest.evaluate("name => name.scrollWidth <= name.clientWidth")
        picture(page, name)
    longest.click()
    expect(page.get_by_role("tab", name="Model metrics")).to_be_visible()
    expect(page.get_by_role("link", name="Runs", exact=True).first).to_be_visible()
    expect(page.get_by_role("link", name="Judges")).to_have_count(0)
    picture(page, "trial")
    page.get_by_role("link", name="compare karate").first.click()
    expect(page.get_by_text("commbench detect karate")).to_be_attached()
    expect(page.get_by_role("link", name="Open in Airflow")).to_have_attribute(
        "href", record.links["Airflow"]
    )
    picture(page, "parent")
    page.goto(
        stack.mlflow.partition("#")[0]
        + page.get_by_role("link", name="Open the report").get_attribute("href")
    )
    expect(page.frame_locator("iframe").locator("h1")).to_have_text("compare karate")
    picture(page, "artifact")


def test_every_service_is_healthy_and_the_form_offers_the_users_algorithm(airflow):
    assert {part["status"] for part in airflow.ask("GET", "/monitor/health").values()} == {"healthy"}
    fields = airflow.ask("GET", "/dags/benchmark/details")["params"]
    assert "stripes" in fields["algorithms"]["schema"]["examples"]


def test_a_name_that_is_in_no_list_is_refused(airflow):
    refusal = airflow.send("POST", "/dags/benchmark/dagRuns", logical_date=None, conf={"datasets": ["karat"]})
    assert refusal.status_code == 400
    assert "'karat' is not one of" in refusal.text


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


def test_nightly_fails_on_a_regression_and_tells_the_hook(stack, airflow, webhook, wait_for, page, picture):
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
    rival = airflow.trigger(suite=write_suite("rival", datasets=["lesmis"], algorithms=["stripes"]))
    assert (airflow.final_state(path), airflow.final_state(rival)) == ("failed", "success")
    assert [name for name, task in airflow.tasks(path).items() if task["state"] != "success"] == ["compare"]
    nights = airflow.dag_runs("nightly")  # soon after 02:00, unpausing also starts that night's run
    assert {airflow.final_state(airflow.path_of(night)) for night in nights} == {"failed"}
    wait_for(lambda: len(webhook.messages) >= len(nights), "the notifications")
    assert len(webhook.messages) == len(nights)
    note = airflow.ask("GET", path)["note"]
    for text in (*(message["text"] for message in webhook.messages), airflow.log(path, "compare"), note):
        assert "Slower: lpa on karate, local x1" in text
        assert "Less accurate: lpa on karate, local x1: nmi" in text

    both = [*airflow.tasks(path).values(), *airflow.tasks(rival).values()]
    spans = sorted((task["start_date"], task["end_date"]) for task in both if task["task_id"] != "plan")
    assert all(earlier[1] <= later[0] for earlier, later in pairwise(spans)), "the pool keeps DAG runs apart"

    log_in(page, stack, "/")
    history = opened_from_the_menu(page, "Runs and history")
    expect(history.locator("#runs")).to_contain_text("rival")
    for alarm in ("Slower", "Less accurate"):
        expect(history.locator("#history a.alarm", has_text=alarm)).to_have_count(len(nights))
    picture(history, "history")
    history.locator("#history a.alarm").last.click()
    expect(history.locator("h1")).to_have_text("nightly")


def test_a_dag_run_failed_by_hand_between_tasks_ends_its_mlflow_run(airflow, mlflow, wait_for):
    path = airflow.trigger(suite=write_suite("abandoned", datasets=["karate"]))
    run_id = airflow.run_id(path)
    airflow.ask("PATCH", "/dags/benchmark", is_paused=True)
    wait_for(lambda: not airflow.ask("GET", "/pools/commbench")["occupied_slots"], "a gap between tasks")
    assert mlflow.run(run_id)["info"]["status"] == "RUNNING"
    airflow.ask("PATCH", path, state="failed")
    wait_for(lambda: mlflow.run(run_id)["info"]["status"] == "KILLED", "the end of the MLflow run")
    airflow.ask("PATCH", "/dags/benchmark", is_paused=False)


def test_a_mistake_fails_at_once_and_says_why_without_a_trace(airflow, endless_run):
    path = airflow.trigger(graph="/no/such/graph.txt")
    assert airflow.final_state(path) == "failed"
    assert endless_run.state() == "open"
    assert airflow.tasks(path)["plan"]["try_number"] == 1
    log = airflow.log(path, "plan")
    for text in (log, airflow.ask("GET", path)["note"]):
        assert re.search(r"/no/such/graph\.txt\W+no such", text)
    assert "frames" not in log


def test_ctrl_c_stops_everything_even_in_the_middle_of_a_trial(stack, endless_run, wait_for):
    started = processes_of(stack)
    stack.process.send_signal(signal.SIGINT)
    assert stack.process.wait(600) == 0
    wait_for(lambda: not alive(started), "the end of every process")
    assert endless_run.state() == "killed"
