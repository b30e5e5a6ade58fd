"""Reaches a broker, or says why it cannot."""

import time

from confluent_kafka import KafkaError, KafkaException
from confluent_kafka.admin import AdminClient

from ._errors import QuasiError
from ._kafka import Topic

_FIRST_TRY_SECONDS = 0.5


def connect(topic: Topic, timeout: float) -> AdminClient:
    """Return a client that has reached a broker. A refused login ends the wait at once."""
    causes: list[KafkaError] = []
    admin = AdminClient(topic.settings({"error_cb": causes.append, "log_level": 2}))
    deadline, patience = time.monotonic() + timeout, _FIRST_TRY_SECONDS
    while True:
        try:
            admin.list_topics(topic.name, max(0, min(patience, deadline - time.monotonic())))
            return admin
        except KafkaException as error:
            admin.poll(0)  # hands the causes to error_cb
            for cause in causes:
                if cause.code() == KafkaError._AUTHENTICATION:
                    raise QuasiError(f"Kafka at {topic.brokers} refused the login: {cause.str()}") from None
            if time.monotonic() >= deadline:
                cause_text = _explain(causes, error.args[0], topic)
                raise QuasiError(f"cannot reach Kafka at {topic.brokers}: {cause_text}") from None
        patience *= 2  # a distant broker needs longer than the first try


def _explain(causes: list[KafkaError], last: KafkaError, topic: Topic) -> str:
    telling = [cause.str() for cause in causes if cause.code() != KafkaError._ALL_BROKERS_DOWN]
    # The client takes a closed connection for routine, and may then report only that all brokers are down.
    text = telling[0] if telling else "the broker closed the connection" if causes else last.str()
    hung_up = "disconnect" in text.lower() if telling else bool(causes)
    if hung_up and not any(key.startswith("sasl.") for key in topic.config):
        text += "; it may expect a login or TLS, which go in config as security.protocol and sasl.*"
    return text
