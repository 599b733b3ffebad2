"""Invented DATASUS files, and a real FTP server on loopback that can be made to misbehave."""

import os
import struct
import threading
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from pyftpdlib.authorizers import DummyAuthorizer
from pyftpdlib.handlers import FTPHandler
from pyftpdlib.ioloop import IOLoop
from pyftpdlib.servers import FTPServer

from pam_core.sources.datasus import retrying
from pam_core.sources.datasus.fetching import fetch_exams, order_exams
from pam_core.sources.datasus.server import EQUIPMENT_FOLDER, PRODUCTION_FOLDER
from pam_core.sources.public.cache import data_dir

RIO_BRANCO, XAPURI, CRUZEIRO = "1200401", "1200708", "1200203"
UNIT = {
    "CNES": "0000001",
    "CODUFMUN": RIO_BRANCO[:6],
    "TP_UNID": "05",
    "TIPEQUIP": "1",
    "CODEQUIP": "02",
    "QT_EXIST": "  12",
    "QT_USO": "  12",
    "IND_SUS": "1",
    "COMPETEN": "202501",
}
EXAM = {
    "PA_UFMUN": RIO_BRANCO[:6],
    "PA_MVM": "202401",
    "PA_CMP": "202401",
    "PA_PROC_ID": "0204030188",
    "PA_MUNPCN": XAPURI[:6],
    "PA_QTDAPR": "     300",
    "PA_CNSMED": "PERSONAL",
}


def dbf(rows, end=b"\r"):
    """Each row is a dict of texts; one with the key "*" is marked as deleted."""
    widths = {name: max(len(row[name]) for row in rows) for name in rows[0] if name != "*"}
    header = struct.pack("<B3xIHH20x", 3, len(rows), 33 + 32 * len(widths), 1 + sum(widths.values()))
    header += b"".join(struct.pack("<11sc4xB15x", name.encode(), b"C", width) for name, width in widths.items())
    records = ("* "["*" not in row] + "".join(row[name].ljust(widths[name]) for name in widths) for row in rows)
    return header + end + "".join(records).encode() + b"\x1a"


def dbc(table):
    """A PKWare stream of literals: a 0 bit before each byte, and then the mark of the end."""
    start = struct.unpack_from("<H", table, 8)[0]
    literals = np.unpackbits(np.frombuffer(table[start:], np.uint8)[:, None], axis=1, bitorder="little")
    bits = np.concatenate([np.pad(literals, ((0, 0), (1, 0))).ravel(), [1] + [0] * 7 + [1] * 8])
    return table[:start] + bytes(4) + b"\0\x06" + np.packbits(bits, bitorder="little").tobytes()


def units_file(*changes):
    return dbc(dbf([UNIT | change for change in changes or [{}]]))


def exams_file(month, *changes):
    return dbc(dbf([EXAM | {"PA_MVM": month, "PA_CMP": month} | change for change in changes or [{}]]))


def publish(root, name, content):
    path = Path(root, EQUIPMENT_FOLDER if name.upper().startswith("EQ") else PRODUCTION_FOLDER, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def exams(on_progress=None):
    return fetch_exams(order_exams("AC", 2024, on_progress), on_progress)


def files_kept():
    return {path.name for path in data_dir().rglob("*") if path.is_file() and path.suffix != ".lock"}


def set_patience(monkeypatch, **changes):
    """No pauses, and limits that no machine is slow enough to reach, but for the `changes`."""
    usual = {"notice": 600, "silence": 600, "first_pause": 0, "longest_pause": 0, "unreached": 0, "no_progress": 600}
    monkeypatch.setattr(retrying, "patience", lambda: retrying.Patience(**usual | changes))


@contextmanager
def ftp_server(root):
    """Serves `root` at `.url`, and lists each download as (name, offset) in `.sent`.

    `.faults` are the ways in which the next downloads go wrong, and `.listing_faults` the next listings: "cut" halfway,
    "stall" halfway until `.wake` is set, "mute", a reply such as "421 Busy.", or None. A function among them is called
    first. `.greetings` and `.size_faults` take only the last three. `.refused` has the replies to commands that the
    server lacks, and `.connections` those that are open.
    """

    class Handler(FTPHandler):
        authorizer = DummyAuthorizer()
        auth_failed_timeout = 0

        def handle(self):
            server.connections.add(self)
            self.unless(server.greetings, super().handle)

        def close(self):
            server.connections.discard(self)
            super().close()

        def pre_process_command(self, line, cmd, arg):
            if cmd in server.refused:
                self.respond(server.refused[cmd])
            else:
                super().pre_process_command(line, cmd, arg)

        def ftp_RETR(self, file):
            server.sent.append((Path(file).name, self._restart_position))
            rest = Path(file).read_bytes()[self._restart_position :]
            self.unless(server.faults, partial(super().ftp_RETR, file), rest)

        def ftp_NLST(self, path):
            server.listings += 1
            names = "".join(f"{name}\r\n" for name in sorted(os.listdir(path))).encode()
            self.unless(server.listing_faults, partial(super().ftp_NLST, path), names)

        def ftp_SIZE(self, path):
            self.unless(server.size_faults, partial(super().ftp_SIZE, path))

        def unless(self, faults, answer, content=b""):
            fault = faults.pop(0) if faults else None
            fault = fault() if callable(fault) else fault
            if fault in ("cut", "stall"):
                self.respond("150 Here it comes.")
                self.halves(content[: len(content) // 2], content[len(content) // 2 :] if fault == "stall" else None)
            elif fault is None:
                answer()
            elif fault != "mute":
                self.respond(fault)

        def halves(self, first, second):
            if self.data_channel is None or (not first and second and not server.wake.is_set()):
                self.call_later(0.01, self.halves, first, second)
            elif first:
                self.data_channel.socket.settimeout(60)
                self.data_channel.socket.sendall(first)
                self.halves(b"", second)
            else:
                self.data_channel.socket.sendall(second or b"")
                self.data_channel.close()
                self.respond("226 Done." if second else "426 Cut.")

    Handler.authorizer.add_anonymous(str(root))
    server, closing = FTPServer(("127.0.0.1", 0), Handler, ioloop=IOLoop()), threading.Event()
    server.faults, server.sent, server.url = [], [], f"ftp://127.0.0.1:{server.address[1]}/"
    server.greetings, server.listing_faults, server.size_faults, server.refused = [], [], [], {}
    server.listings, server.connections, server.wake = 0, set(), threading.Event()

    def serve():
        while not closing.is_set():
            server.ioloop.loop(0.02, blocking=False)
        server.close_all()

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield server
    finally:
        closing.set()
        thread.join()
