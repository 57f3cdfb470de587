#!/usr/bin/env python3
"""Counts the TLDs that `whois-parser route` finds a server for, with IANA's data served on loopback.

Usage: routes.py COMMAND FOLDER LEAST. The folder holds IANA's `dns.json`, and `iana-whois.tsv`
with each TLD and its WHOIS server.
"""

import json
import shutil
import socketserver
import subprocess
import sys
import tempfile
import threading
from pathlib import Path


def serve_iana(servers: dict[str, str]) -> str:
    class Handler(socketserver.StreamRequestHandler):
        def handle(self) -> None:
            tld = self.rfile.readline().decode().strip()
            self.wfile.write(f"domain: {tld}\nwhois: {servers[tld]}\nstatus: ACTIVE\nsource: IANA\n".encode())

    server = socketserver.TCPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return f"127.0.0.1:{server.server_address[1]}"


def main(command: str, folder: Path, least: int) -> int:
    rows = (folder / "iana-whois.tsv").read_text().splitlines()[1:]
    servers = dict(row.split("\t") for row in rows)
    with tempfile.TemporaryDirectory() as home:
        # A fresh copy in the cache stands in for the download.
        bootstrap = Path(home, ".cache/rdap")
        bootstrap.mkdir(parents=True)
        shutil.copyfile(folder / "dns.json", bootstrap / "dns.json")
        flags = ["--input", "-", "--format", "jsonl", "--rate", "10000", "--iana-server", serve_iana(servers)]
        names = "".join(f"example.{tld}\n" for tld in servers)
        run = subprocess.run([command, "route", *flags], input=names, capture_output=True, text=True, env={"HOME": home})
    records = [json.loads(line) for line in run.stdout.splitlines()]
    routed = sum(bool(record["servers"]) for record in records)
    print(f"{routed} of {len(servers)} TLDs have a route")
    return int(len(records) != len(servers) or routed < least)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2]), int(sys.argv[3])))
