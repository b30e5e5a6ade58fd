"""Builds quasi and starts a broker, each when a test first needs it."""

import os
import secrets
import subprocess

import pytest
from confluent_kafka.admin import AdminClient, NewTopic
from support import PATIENCE, ROOT, needs


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("QUASI_TEST_STRICT"):
        report.outcome = "failed"
        report.longrepr = f"QUASI_TEST_STRICT forbids this skip: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def programs():
    """The folder of the programs built from this checkout."""
    needs("go")
    folder = ROOT / ".cache" / "bin"
    environment = os.environ | {"GOBIN": str(folder), "CGO_ENABLED": "0"}
    subprocess.run(
        ["go", "install", "./cmd/quasi", "./internal/testing/testbroker/serve"], cwd=ROOT, env=environment, check=True
    )
    return folder


@pytest.fixture
def command(programs, monkeypatch):
    """Makes the package and the shell use the quasi of this checkout."""
    monkeypatch.setenv("PATH", str(programs), prepend=os.pathsep)
    monkeypatch.setenv("QUASI_BINARY", str(programs / "quasi"))


class Broker:
    def __init__(self, address):
        self.address = address
        self.config = {"bootstrap.servers": address}
        self.admin = AdminClient(self.config)

    def url(self, topic):
        return f"kafka://{self.address}/{topic}"

    def new_name(self):
        return "t" + secrets.token_hex(6)

    def topic(self, partitions=1, config=None, name=None):
        name = name or self.new_name()
        self.admin.create_topics([NewTopic(name, partitions, config=config or {})])[name].result(PATIENCE)
        return name


@pytest.fixture(scope="session")
def broker(programs):
    """Apache Kafka on loopback. The server ends when its standard input closes."""
    needs("java", "mvn")
    with subprocess.Popen([programs / "serve"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server:
        address = server.stdout.readline().strip()
        assert address, "the broker did not start"
        yield Broker(address)


@pytest.fixture
def stream(command):
    """Starts `quasi stream` with some flags, and stops it when the test ends."""
    processes = []
    yield lambda *flags: processes.append(subprocess.Popen(["quasi", "stream", *map(str, flags)]))
    for process in processes:
        process.terminate()
    assert [process.wait(PATIENCE) for process in processes] == [0] * len(processes)
