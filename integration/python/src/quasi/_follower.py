import threading
import weakref
from pathlib import Path

from ._handle import Handle
from ._inbox import Inbox
from ._kafka import Config, Place, Topic
from ._readers import Reader, read_file
from ._result import Result


class Follower(Handle):
    """Keeps the newest result of `quasi stream`, from `kafka://host:port/topic` or from a file of JSON lines.

    A background thread reads, joins the parts of large results and drops repeats. It starts with the newest result
    that is already there, and waits for a topic or file that is not there yet.
    key names the population under `quasi stream --per key`. config holds confluent-kafka settings, such as TLS and
    SASL. timeout limits the wait for a broker at the start, in seconds.
    """

    def __init__(
        self, source: Place, *, key: str | None = None, config: Config | None = None, timeout: float = 30
    ) -> None:
        self._inbox = Inbox(key or "")
        stop = threading.Event()
        if topic := Topic.at(source, config):
            from ._connect import connect
            from ._topicreader import read_topic

            connect(topic, timeout)
            reader = read_topic(topic, key or "", stop)
        else:
            reader = read_file(Path(source), stop)
        thread = threading.Thread(target=_follow, args=(reader, self._inbox), name="quasi follower", daemon=True)
        thread.start()
        self._stop = weakref.finalize(self, _stop, stop, thread)

    def latest(self) -> Result | None:
        """Return the newest result at once, or None before the first. Raise QuasiError if reading has failed."""
        return self._inbox.latest()

    def wait(self, timeout: float | None = None) -> Result:
        """Return the newest result, once it is one that this follower has not returned before.

        Raise TimeoutError after timeout seconds.
        """
        return self._inbox.wait(timeout)

    def close(self) -> None:
        """Stop reading. `latest` goes on returning the last result."""
        self._stop()


def _follow(reader: Reader, inbox: Inbox) -> None:
    try:
        for texts in reader:
            inbox.offer(texts)
    except Exception as error:  # the optimizer's thread raises it
        inbox.end(error)
    else:
        inbox.end(None)
    finally:
        reader.close()


def _stop(stop: threading.Event, thread: threading.Thread) -> None:
    stop.set()
    if thread is not threading.current_thread():  # the garbage collector may run on any thread
        thread.join()
