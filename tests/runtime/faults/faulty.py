"""MultiPulse with faults. It follows script.json in its `folder`, and keeps a journal there.

The script {"fault": "kill", "at": 2, "times": 1} strikes once, at the third call since it was
written. Calls are counted in a file, so the count goes on through a restart.
"""

import json
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import grpc
import numpy as np
from grpc_health.v1 import health, health_pb2_grpc

from acg_host.contract import atomic_pb2 as pb
from acg_host.contract import wire
from acg_host.sdk.service import Service
from acg_plugins.multipulse import MultiPulse

SECRET = "words-for-the-vendor-only"


def with_path(reply, arcs):
    result = reply.results[0]
    count = len(result.found)
    result.found, result.proofs = b"\1" * count, b""
    result.solutions.lengths = np.full(count, len(arcs), "<i4").tobytes()
    result.solutions.items = np.array(arcs * count, "<i4").tobytes()


def with_proof(reply, proof, bound=0.0, empty=False):
    for result in reply.results:
        count = len(result.found)
        result.proofs = bytes([proof]) * count
        result.lower_bounds = np.full(count, bound, "<f8").tobytes()
        if empty:
            result.found = b""
            result.ClearField("solutions")


def garble(reply, fault):
    """The bytes to send instead. A fault that only Solve can have gives Check a bad verdict."""
    if fault == "not-protobuf":
        return b"\xff" * 9
    if fault == "oversized":
        return bytes(65 << 20)
    if fault == "extra-result":
        reply.results.add()
    elif isinstance(reply, pb.CheckResponse):
        reply.results[0].verdicts = b"\7" * len(reply.results[0].verdicts)
    elif fault in ("no-such-arc", "spoil"):
        with_path(reply, [1 << 30])
    elif fault == "negative-arc":
        with_path(reply, [-1])
    elif fault == "not-a-path":
        with_path(reply, [0, 0])
    elif fault == "ragged":
        reply.results[0].solutions.items += b"\0\0\0\0"
    elif fault == "nan":
        with_proof(reply, pb.PROOF_LOWER_BOUND, np.nan)
    elif fault == "no-such-proof":
        with_proof(reply, 9)
    elif fault == "empty-optimum":
        with_proof(reply, pb.PROOF_OPTIMAL, empty=True)
    elif fault == "contradiction":
        for result in reply.results:
            result.proofs = bytes(pb.PROOF_INFEASIBLE * found for found in result.found)
    else:
        raise ValueError(fault)
    return reply.SerializeToString()


class Faulty:
    def __init__(self, folder):
        self.folder, self.service = folder, Service(MultiPulse, {})
        self.running, self.spoiled = threading.Event(), False
        self.running.set()

    def note(self, event, **facts):
        with (self.folder / "journal").open("a") as journal:
            journal.write(json.dumps({"event": event, "pid": os.getpid(), **facts}) + "\n")

    def due(self):
        script = json.loads((self.folder / "script.json").read_text())
        with (self.folder / f"calls-{script['id']}").open("ab", buffering=0) as calls:
            calls.write(b".")
            call = calls.tell() - 1
        if not 0 <= call - script["at"] < script["times"]:
            return None, 0
        self.note("fault")
        return script["fault"], script["seconds"]

    def handle(self, method, request, context):
        self.note(method)
        answer = partial(getattr(self.service, method), request, context)
        if method not in ("Solve", "Check"):
            return answer().SerializeToString()
        fault, seconds = ("spoil", 0) if self.spoiled else self.due()
        garbage = fault and not self.misbehave(fault, seconds, context)
        self.running.wait()
        reply = answer()
        if fault == "overclaim" and method == "Solve":
            with_proof(reply, pb.PROOF_INFEASIBLE, empty=True)
        return garble(reply, fault) if garbage else reply.SerializeToString()

    def misbehave(self, fault, seconds, context):
        """False for a fault that is in the reply."""
        if fault == "kill":
            print(SECRET, flush=True)
            os.kill(os.getpid(), signal.SIGKILL)
        elif fault == "freeze":
            signal.raise_signal(signal.SIGSTOP)
        elif fault == "deadlock":  # health checks still pass
            self.running.clear()
        elif fault == "delay":
            time.sleep(seconds)
        elif fault in ("drop", "silence"):  # the proxy does it, at the next reply
            (self.folder / fault).touch()
        elif fault == "error":
            context.abort(grpc.StatusCode.INTERNAL, SECRET)
        elif fault == "flood":
            for stream in (sys.stdout, sys.stderr):
                stream.write("chatter\n" * (2 << 20))
        elif fault == "linger":
            self.note("lingering", left=context.time_remaining())
            context.add_callback(partial(self.note, "ended"))
            time.sleep(seconds)
        elif fault != "overclaim":
            self.spoiled = fault == "spoil"
            return False
        return True


def main():
    faulty = Faulty(Path(json.loads(os.environ[wire.SETTINGS_VARIABLE])["folder"]))
    service = pb.DESCRIPTOR.services_by_name["Atomic"]
    handlers = {
        method.name: grpc.unary_unary_rpc_method_handler(
            partial(faulty.handle, method.name), getattr(pb, method.input_type.name).FromString
        )
        for method in service.methods
    }
    generic = grpc.method_handlers_generic_handler(service.full_name, handlers)
    server = grpc.server(ThreadPoolExecutor(64), [generic])
    health_pb2_grpc.add_HealthServicer_to_server(health.HealthServicer(), server)
    server.add_insecure_port(os.environ[wire.ADDRESS_VARIABLE])
    server.start()
    sys.stdin.read()
    os._exit(0)


if __name__ == "__main__":
    main()
