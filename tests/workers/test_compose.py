"""docker-compose.yml, without a container engine: validated, and its command lines started."""

import base64
import json
import os
import re
import shutil
import subprocess
import sys
import urllib.error
import urllib.request
from pathlib import Path
from unittest.mock import patch

import httpx2
import psutil
import pytest
import yaml
from sqlalchemy import update

from pricecycle.common.programs import find_program
from pricecycle.store.engine import writing
from pricecycle.store.models.base import now
from pricecycle.store.models.cluster import ScheduleRow
from tests.support.cli import call
from tests.support.cluster import QUICK, until
from tests.support.reference import ROOT
from tests.support.servers import free_port
from tests.support.webhooks import Webhook

FILE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(FILE.read_text())["services"]
PASSWORDS = {f"{name}_PASSWORD": f"secret{name}" for name in ("POSTGRES", "REDIS", "FLOWER")}


def test_the_file_is_valid_and_no_password_has_a_default(tmp_path):
    for name in PASSWORDS:
        assert f"\n{name}=\n" in (ROOT / ".env.example").read_text()
        assert set(re.findall(rf"\${{?{name}(..)", FILE.read_text())) == {":?"}
    command = ["docker-compose"] if shutil.which("docker-compose") else ["docker", "compose"]
    if not shutil.which(command[0]) or subprocess.call([*command, "version"]):
        pytest.skip("needs docker-compose, which `make tools` installs")
    shutil.copy(FILE, tmp_path)  # away from the .env of whoever runs the tests

    def check(passwords):
        environment = passwords | {"PATH": os.environ["PATH"], "HOME": str(Path.home())}
        options = {"cwd": tmp_path, "env": environment, "capture_output": True, "text": True}
        return subprocess.run([*command, "config", "-q"], **options)

    valid, refused = check(PASSWORDS), check({})
    assert valid.returncode == 0, valid.stderr
    assert refused.returncode != 0
    assert "set it in .env" in refused.stderr


def test_services_are_on_loopback_checked_and_not_root():
    dockerfile = (ROOT / "Dockerfile").read_text()
    assert re.findall(r"^USER (.*)", dockerfile, re.MULTILINE) == ["10001"]
    for name, service in SERVICES.items():
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
        assert "healthcheck" in service or name == "migrate"
        assert service.get("build") == "." or service["user"] == name
    assert not {"ports", "container_name"} & SERVICES["worker"].keys()
    copied = " ".join(re.findall(r"^COPY ([^-].*) \S+$", dockerfile, re.MULTILINE)).split()
    assert set(copied) == set(re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.M))
    assert all((ROOT / source).exists() for source in copied)


class Localised:
    """The file's services, with its variables filled in, and loopback in place of its network."""

    def __init__(self, cluster, **variables):
        self.flower_port, self.web_port = free_port(), free_port()
        passwords = {"POSTGRES_PASSWORD": cluster.postgres.password}
        self._variables = PASSWORDS | passwords | {"REDIS_PASSWORD": cluster.redis.password}
        self._variables |= QUICK | {"PRICECYCLE_LEASE_SECONDS": ""} | variables
        self._places = {
            "postgres:5432/pricecycle": cluster.url.rpartition("@")[2],
            "redis:6379": f"127.0.0.1:{cluster.redis.port}",
            "0.0.0.0": "127.0.0.1",
            "8000": str(self.web_port),
            "5555": str(self.flower_port),
        }

    def _fill(self, text):
        places = "|".join(map(re.escape, self._places))
        text = re.sub(places, lambda place: self._places[place[0]], text)
        return re.sub(
            r"\$\{(\w+):(?:-([^}]*)|\?[^}]*)\}",
            lambda found: self._variables.get(found[1], found[2]),
            text,
        )

    def environment(self, name):
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        stated = SERVICES[name]["environment"].items()
        return {key: self._fill(value) for key, value in stated} | {"PATH": path}

    def command(self, name):
        return list(map(self._fill, SERVICES[name]["command"]))

    def probe(self, name):
        program, *arguments = map(self._fill, SERVICES[name]["healthcheck"]["test"][1:])
        with patch.dict(os.environ, self.environment(name)):
            if program == "pricecycle":
                return call(*arguments).status
            return subprocess.call([program, *arguments])

    def flower(self, path, login=f"admin:{PASSWORDS['FLOWER_PASSWORD']}"):
        headers = {"Authorization": f"Basic {base64.b64encode(login.encode()).decode()}"}
        url = f"http://127.0.0.1:{self.flower_port}{path}"
        with urllib.request.urlopen(urllib.request.Request(url, headers=headers)) as answer:
            return answer.read().decode()


def test_the_services_own_command_lines_carry_out_a_scheduled_run(cluster):
    with Webhook() as webhook:
        stack = Localised(cluster, PRICECYCLE_WEBHOOK=webhook.url, PRICECYCLE_PROCESSES="1")
        names = ("migrate", "flower", "worker", "scheduler")
        migrate, *started = [cluster.spawn(stack.command(n), stack.environment(n)) for n in names]
        assert migrate.wait() == 0, cluster.log_of(migrate)
        for process in started:
            cluster.ready(process)
        assert [stack.probe(name) for name in names[1:]] == [0, 0, 0]

        limits = ("--approve-max-move", "20%", "--stale-after", 36_500)
        cluster.cli("schedule", "add", "weekly", "--cron", "0 3 29 2 *", *limits)
        with writing(cluster.engine) as connection:
            connection.execute(update(ScheduleRow).values(next_due=now()))
        (report,) = until(lambda: webhook.reports)
        assert (report["status"], report["approval"]) == ("succeeded", "approved")
        cluster.assert_undisturbed(report["run_id"])
        assert len(cluster.cli("runs", "list", "--json").json) == 2
        cluster.cli("health")

    def solves():
        tasks = json.loads(stack.flower("/api/tasks")).values()
        return [task["kwargs"] for task in tasks if task["name"] == "pricecycle.solve"]

    assert f"'run': {report['run_id']}, 'category': '" in until(solves)[0]
    with pytest.raises(urllib.error.HTTPError, match="401"):
        stack.flower("/tasks", login="admin:wrong")
    until(lambda: "broker_url" in stack.flower("/api/workers?refresh=1"))
    seen = [stack.flower(page) for page in ("/broker", "/api/workers")]
    seen += [" ".join(psutil.Process(process.pid).cmdline()) for process in started]
    for process in started:
        process.terminate()
    assert [process.wait() for process in started] == [0, 0, 0]
    seen += map(cluster.log_of, started)
    for password in (cluster.postgres.password, cluster.redis.password, "secretFLOWER"):
        assert password not in " ".join(seen)


@pytest.mark.slow
def test_the_app_hands_its_runs_to_the_workers(cluster):
    stack = Localised(cluster, PRICECYCLE_PROCESSES="1")
    cluster.cli("user", "add", "ann", "--role", "analyst")
    headers = {"Authorization": f"Bearer {cluster.cli('user', 'token', 'ann').out.strip()}"}
    web, worker = (cluster.spawn(stack.command(n), stack.environment(n)) for n in ("web", "worker"))
    cluster.ready(worker)
    cluster.ready(web, "The app is at")
    assert stack.probe("web") == 0
    with httpx2.Client(
        base_url=f"http://127.0.0.1:{stack.web_port}/api/v1", headers=headers
    ) as api:
        run_id = api.post("runs", timeout=120).json()["run_id"]
        until(lambda: api.get(f"runs/{run_id}", timeout=120).json()["status"] == "succeeded")
        checks = api.get("health", timeout=120).json()["checks"]
        assert {"store", "broker", "workers"} <= {one["check"] for one in checks if one["ok"]}
    assert f"run_id={run_id}" in cluster.log_of(worker)
    cluster.assert_undisturbed(run_id)


def test_redis_gets_its_password_out_of_sight(cluster):
    port, service = free_port(), SERVICES["redis"]
    *shell, script = service["command"]
    script = script.replace("$$", "$").replace("save", f"bind 127.0.0.1\nport {port}\nsave")
    path = f"{Path(find_program('redis-server')).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {"REDISCLI_AUTH": "hunter2", "PATH": path}
    server = cluster.ready(cluster.spawn([*shell, script], environment), "Ready to accept")
    probe = service["healthcheck"]["test"][1].replace("redis-cli", f"redis-cli -p {port}")
    assert subprocess.call(probe, shell=True, env=environment) == 0
    assert subprocess.call(probe, shell=True, env={"PATH": path}) == 1
    assert "hunter2" not in " ".join(psutil.Process(server.pid).cmdline())
