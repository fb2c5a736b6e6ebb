"""A real mail server on loopback, with its own configuration and certificate; and invented e-mails to fill it."""

import os
import shutil
import socket
import ssl
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from email.message import EmailMessage
from email.policy import SMTP
from pathlib import Path

import pytest
import trustme
from imapclient import IMAPClient

HOST = "127.0.0.1"
SECRET = "Zq7wXv9"  # the part of the password that no quoting changes
PASSWORD = f'k "\\{SECRET}'  # with all that IMAP must quote
RUSSIAN_USER, RUSSIAN_PASSWORD = "russian@example.org", "пароль-Ёж"
EVENING = datetime(2025, 2, 28, 18, 0, tzinfo=UTC)  # just after the Far Eastern championship

_CONFIGURATION = """
base_dir = {home}/run
state_dir = {home}/state
log_path = {home}/log
protocols = imap
listen = {host}
ssl = required
ssl_cert = <{home}/server.pem
ssl_key = <{home}/server.pem
auth_failure_delay = 0
default_login_user = {login_user}
default_internal_user = {user}
default_internal_group = {group}
first_valid_uid = 1
mail_location = maildir:~/mail
mail_fsync = never
passdb {{
  driver = passwd-file
  args = {home}/users
}}
passdb {{
  driver = passwd-file
  args = username_format=%d {home}/users
}}
userdb {{
  driver = static
  args = uid={user} gid={group} home={home}/homes/%u
}}
namespace inbox {{
  inbox = yes
  separator = /
  mailbox "Нежелательное" {{
    special_use = \\Junk
  }}
  mailbox "Неотправленное" {{
    special_use = \\Drafts
  }}
}}
service anvil {{
  chroot =
  unix_listener anvil-auth-penalty {{
    mode = 0
  }}
}}
service imap-login {{
  chroot =
  service_count = 0
  inet_listener imap {{
    port = 0
  }}
  inet_listener imaps {{
    port = {port}
  }}
}}
"""


def free_port():
    with socket.create_server((HOST, 0)) as listener:
        return listener.getsockname()[1]


class Dovecot:
    """Any user at example.org exists, with `PASSWORD` and an empty mailbox."""

    def __init__(self, home):
        self.home, self.port, self.trusted = home, free_port(), home / "authority.pem"
        authority = trustme.CA()
        authority.cert_pem.write_to_path(self.trusted)
        authority.issue_cert(HOST).private_key_and_cert_chain_pem.write_to_path(home / "server.pem")
        self.context = ssl.create_default_context(cafile=self.trusted)


@contextmanager
def started():
    program = shutil.which("dovecot") or shutil.which("dovecot", path="/usr/sbin")
    if not program or not Path("/usr/lib/dovecot/imap").exists():
        pytest.skip("Debian's dovecot-imapd is not installed")
    version = subprocess.run([program, "--version"], capture_output=True, text=True, check=True).stdout
    if not version.startswith("2.3"):
        pytest.skip(f"the tests' configuration is for Dovecot 2.3, and this is {version.strip()}")
    import grp
    import pwd

    # Dovecot refuses to read mail as root, and pytest's own folders are closed to other users.
    owner = pwd.getpwnam("dovecot") if os.getuid() == 0 else pwd.getpwuid(os.getuid())
    with tempfile.TemporaryDirectory(prefix="imap-", ignore_cleanup_errors=True) as scratch:
        home = Path(scratch)
        home.chmod(0o755)
        (home / "homes").mkdir()
        os.chown(home / "homes", owner.pw_uid, owner.pw_gid)
        server = Dovecot(home)
        users = f"example.org:{{PLAIN}}{PASSWORD}\n{RUSSIAN_USER}:{{PLAIN}}{RUSSIAN_PASSWORD}\n"
        (home / "users").write_text(users, encoding="utf-8")
        configuration = _CONFIGURATION.format(
            home=home,
            host=HOST,
            port=server.port,
            user=owner.pw_name,
            group=grp.getgrgid(owner.pw_gid).gr_name,
            login_user="dovenull" if os.getuid() == 0 else owner.pw_name,
        )
        (home / "dovecot.conf").write_text(configuration, encoding="utf-8")
        with subprocess.Popen(
            [program, "-F", "-c", home / "dovecot.conf"], start_new_session=True
        ) as process:
            try:
                _wait_for(server.port, process)
                yield server
            finally:
                process.terminate()


def _wait_for(port, process):
    for _try in range(200):
        with suppress(OSError), socket.create_connection((HOST, port)):
            return
        assert process.poll() is None, "Dovecot has stopped"
        time.sleep(0.05)
    raise TimeoutError("Dovecot does not answer")


class Box:
    """One user's mailbox, as the mail page sees it."""

    def __init__(self, dovecot, user):
        self.dovecot, self.user, self.server = dovecot, user, f"{HOST}:{dovecot.port}"
        self.account = self.server, user, PASSWORD
        self.page = IMAPClient(HOST, dovecot.port, ssl_context=dovecot.context, timeout=30)
        self.page.login(user, PASSWORD)

    def deliver(self, *mails, folder="INBOX", at=EVENING):
        if not self.page.folder_exists(folder):
            self.page.create_folder(folder)
        for data in mails:
            self.page.append(folder, data, msg_time=at)

    def contents(self, folder):
        """Each e-mail's flags and bytes, by its UID."""
        self.page.select_folder(folder, readonly=True)
        found = self.page.fetch(self.page.search(), ["FLAGS", "BODY.PEEK[]"])
        self.page.unselect_folder()
        return {uid: (set(told[b"FLAGS"]), told[b"BODY[]"]) for uid, told in found.items()}

    def empty(self, folder, into=None):
        self.page.select_folder(folder)
        if into:
            self.deliver(folder=into)
            self.page.copy(self.page.search(), into)
        self.page.delete_messages(self.page.search())
        self.page.close_folder()


class Line:
    """A relay to the server that counts the bytes coming from it, and is cut after `limit` of them."""

    def __init__(self, dovecot, limit=float("inf")):
        self._listener, self._port, self._limit = socket.create_server((HOST, 0)), dovecot.port, limit
        self.server, self.carried = f"{HOST}:{self._listener.getsockname()[1]}", 0
        threading.Thread(target=self._relay, daemon=True).start()

    def _relay(self):
        with (
            self._listener,
            self._listener.accept()[0] as client,
            socket.create_connection((HOST, self._port)) as server,
        ):
            threading.Thread(target=self._to_server, args=(client, server), daemon=True).start()
            with suppress(OSError):
                while self.carried < self._limit and (
                    data := server.recv(min(4096, self._limit - self.carried))
                ):
                    self.carried += len(data)
                    client.sendall(data)
                client.shutdown(socket.SHUT_RDWR)
                server.shutdown(socket.SHUT_RDWR)

    @staticmethod
    def _to_server(client, server):
        with suppress(OSError):
            while data := client.recv(4096):
                server.sendall(data)


def mail(subject="", text="73!", files=(), sender="lev@example.org", **headers):
    """An e-mail's bytes. `files` are `{name: bytes or text}`."""
    message = EmailMessage(SMTP)
    usual = {"From": sender, "To": "panel@example.org", "Subject": subject, "Date": EVENING}
    for name, value in (usual | {name.replace("_", "-"): value for name, value in headers.items()}).items():
        message[name] = value
    message.set_content(text)
    for name, data in dict(files).items():
        data = data.encode() if isinstance(data, str) else data
        message.add_attachment(data, "application", "octet-stream", filename=name)
    if files:
        message.set_boundary("=_parts")
    return message.as_bytes()


def with_log(log, **more):
    call = log.partition("CALLSIGN: ")[2].split()[0]
    return mail(call, files={f"{call}.log": log}, sender=f"{call.lower()}@example.org", **more)
