"""Invented DATASUS files, and a real FTP server on loopback that can be made to misbehave."""

import struct
import threading
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from pyftpdlib.authorizers import DummyAuthorizer
from pyftpdlib.handlers import FTPHandler
from pyftpdlib.ioloop import IOLoop
from pyftpdlib.servers import FTPServer

from pam_core.sources.datasus.server import EQUIPMENT_FOLDER, PRODUCTION_FOLDER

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


@contextmanager
def ftp_server(root):
    """Serves `root` at `.url`, and lists each download as (name, offset) in `.sent`.

    `.faults` are the ways in which the next downloads go wrong: "cut" halfway, "stall", "refuse" or None.
    """

    class Handler(FTPHandler):
        authorizer = DummyAuthorizer()
        auth_failed_timeout = 0

        def ftp_RETR(self, file):
            fault = server.faults.pop(0) if server.faults else None
            server.sent.append((Path(file).name, self._restart_position))
            if fault == "refuse":
                self.respond("421 Too many users.")
            elif fault == "cut":
                rest, self._restart_position = Path(file).read_bytes()[self._restart_position :], 0
                self.push_dtp_data(rest[: len(rest) // 2], cmd="RETR")
            elif fault != "stall":
                super().ftp_RETR(file)

    Handler.authorizer.add_anonymous(str(root))
    server, closing = FTPServer(("127.0.0.1", 0), Handler, ioloop=IOLoop()), threading.Event()
    server.faults, server.sent, server.url = [], [], f"ftp://127.0.0.1:{server.address[1]}/"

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
