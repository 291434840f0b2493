"""A small virtual machine with a real CAN stack and real serial drivers; see tests/guest."""
import contextlib
import select
import subprocess

from support import BUILD, ROOT, Rig, background, command

SECONDS = 300
SET_UP = """
for name in vcan0 vcan1; do ip link add $name mtu 72 up type vcan; done
for name in can0 can1; do ip link set $name up type can bitrate 500000; done
until [ -e /dev/ttyUSB0 ]; do sleep 0.2; done
"""


class Guest(Rig):
    """A rig whose commands run in the guest."""

    def __init__(self, folder, machine):
        super().__init__(folder)
        self.machine = machine
        self.console = b""

    def await_status(self):
        while b"guest: " not in self.console or not self.console.endswith(b"\n"):
            ready = select.select([self.machine.stdout], [], [], SECONDS)[0]
            more = self.machine.stdout.read(4096) if ready else b""
            assert more, f"the guest did not answer: {self.console}"
            self.console += more
        status, self.console = int(self.console.split(b"guest: ")[1].split()[0]), b""
        return status

    def execute(self, words):
        script = self.fresh(".sh")
        script.write_text(
            f"cd {self.folder}; export PATH=/usr/bin:/usr/sbin:/bin:/sbin\n"
            f"{command(*words)} >{script}.out 2>{script}.err"
        )
        self.machine.stdin.write(f"{script}\n".encode())
        status = self.await_status()
        return subprocess.CompletedProcess(
            words, status, open(f"{script}.out").read(), open(f"{script}.err").read()
        )

    def shell(self, text):
        done = self.execute(["sh", "-ec", text])
        assert done.returncode == 0, done
        return done.stdout

    @contextlib.contextmanager
    def background(self, text):
        """Gives the file that gets its output."""
        log = self.fresh(".log")
        process = int(self.shell(f"setsid {command('sh', '-c', text)} >{log} 2>&1 & echo $!"))
        try:
            yield log
        finally:
            self.shell(
                f"kill -TERM -{process} || true; while kill -0 {process}; do sleep 0.05; done"
            )


@contextlib.contextmanager
def booted(folder):
    """Its ttyUSB0 (FTDI) and ttyS1 (16550) end in the sockets ftdi.wire and uart.wire."""
    image = BUILD / "guest"
    subprocess.run([ROOT / "tests/guest/prepare.sh", image], check=True)
    with background(
        "qemu-system-x86_64",
        "-accel",
        "tcg",
        "-smp",
        2,
        "-m",
        1024,
        "-nic",
        "none",
        "-no-reboot",
        "-display",
        "none",
        "-monitor",
        "none",
        "-serial",
        "stdio",
        "-kernel",
        image / "kernel",
        "-initrd",
        image / "initramfs",
        "-append",
        f"console=ttyS0 quiet panic=-1 mitigations=off work={folder}",
        "-virtfs",
        "local,path=/,mount_tag=root,security_model=none,readonly=on,multidevs=remap",
        "-virtfs",
        f"local,path={folder},mount_tag=work,security_model=none",
        "-object",
        "can-bus,id=bus",
        *["-device", "kvaser_pci,canbus=bus"] * 2,
        "-chardev",
        "socket,id=ftdi,path=ftdi.wire,server=on,wait=off",
        "-usb",
        "-device",
        "usb-serial,chardev=ftdi,always-plugged=on",
        "-serial",
        "unix:uart.wire,server=on,wait=off",
        cwd=folder,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
    ) as machine:
        guest = Guest(folder, machine)
        guest.await_status()
        guest.shell(SET_UP)
        yield guest
