"""The owner, who hears by two routes: the boat's own webhook, and MQTT to a shore."""

import time
from contextlib import contextmanager
from dataclasses import dataclass

from edge.config.mqtt import BrokerSettings, MqttSettings
from edge.config.notify import NotifySettings
from edge.shore.alerts.recipients import Recipient
from edge.shore.station import Shore
from edge.simulation.broker import LocalBroker
from tests.support.shore import Inbox

PATIENCE_S = 15


def happens(condition, within_s=PATIENCE_S):
    """Threads and sockets work in real time, which is far slower than the boat's."""
    until_s = time.monotonic() + within_s
    while not (met := condition()) and time.monotonic() < until_s:
        time.sleep(0.01)
    return bool(met)


@dataclass
class Owner:
    tables: dict  # for the vessel file
    shore: Shore
    from_boat: Inbox
    from_shore: Inbox


@contextmanager
def owner_ashore(folder):
    with LocalBroker() as broker, Inbox() as from_boat, Inbox() as from_shore:
        link = {"host": broker.host, "port": broker.port, "tls": False}
        tables = {
            "mqtt": MqttSettings(**link, vessel_id="month"),
            "notify": NotifySettings(url=from_boat.url),
        }
        told = [Recipient(from_shore.apprise_url, "the benchmark")]
        with Shore(BrokerSettings(**link), folder / "shore.sqlite", recipients=told) as shore:
            assert shore.wait_until_subscribed(PATIENCE_S)
            yield Owner(tables, shore, from_boat, from_shore)
