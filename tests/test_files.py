"""The sources that fw.io reads and the files that it writes: their kinds, encodings and faults."""

import codecs
import doctest
import gzip
import io
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time

import numpy as np
import pytest
from oracles import run_python

pytestmark = pytest.mark.one_build

on_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and signals")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "numbers.txt"


def wrapped(data, encoding, **options):
    return io.TextIOWrapper(io.BytesIO(data), encoding, **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff", "\ufeff\ufeff"])
@pytest.mark.parametrize(
    "text",
    ["3\n5 -7 0\n", "\r\n 3\r\n+5\t-007  0 \r\n\x1a", "3\r5\r-7\r0", "\xa03 5\u202f-7 0\x1a\r\n"],
)
def test_every_source_in_every_encoding(fw, monkeypatch, path, encoding, mark, text):
    data = (mark + text).encode(encoding)
    path.write_bytes(data)
    monkeypatch.setattr(sys, "stdin", wrapped(data, "cp1252"))
    with open(path, "rb") as binary, open(path, "rb", 0) as raw:
        sources = [None, data, bytearray(data), memoryview(data), path, str(path), binary, raw]
        sources += [io.StringIO(mark + text), wrapped(data, encoding), wrapped(data, "utf-8")]
        sources += [gzip.GzipFile(fileobj=io.BytesIO(gzip.compress(data)))]
        for source in sources:
            reader = fw.io.Reader(source)
            count = reader.integer()
            values = reader.integers(count)
            reader.finish()
            assert (type(count), values.dtype, values.tolist()) == (int, np.int64, [5, -7, 0])
        assert not binary.closed


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_large_file_is_read_from_where_it_stands(fw, monkeypatch, path, encoding):
    count = 1 << 19
    data = ("123456789 " * count + "2.5").encode(encoding)
    path.write_bytes(b"skipped\n" + data)
    with open(path, "rb") as binary, open(path, encoding="utf-8") as text:
        binary.readline()
        text.buffer.readline()
        monkeypatch.setattr(sys, "stdin", text)
        readers = [fw.io.Reader(binary), fw.io.Reader()]
    path.write_bytes(data)
    for reader in *readers, fw.io.Reader(path):
        assert (reader.integers(count) == 123456789).all()
        assert reader.floats().tolist() == [2.5]


def test_a_text_file_keeps_the_encoding_that_it_was_opened_with(fw, monkeypatch):
    for encoding in "latin-1", "utf-32", "cp037":
        assert fw.io.Reader(wrapped("\xc3\xa9".encode(encoding), encoding)).word() == "\xc3\xa9"
    monkeypatch.setattr(sys, "stdin", wrapped(b"1\xa02", "cp1252"))
    assert fw.io.Reader().integers().tolist() == [1, 2]


@pytest.mark.parametrize(
    "data",
    [b"1\n\xe9", "1 5".encode("utf-16")[:-1], "1 5".encode("utf-32"), gzip.compress(b"1", mtime=0)],
)
def test_what_is_not_text_is_refused(fw, data):
    for source in data, wrapped(data, "utf-8", errors="surrogateescape"):
        with pytest.raises(ValueError, match="not text in UTF-8 or UTF-16"):
            fw.io.Reader(source)


def test_what_is_no_source_or_no_file_is_refused(fw, monkeypatch, path):
    for source in 0, ["1 2"]:
        with pytest.raises(TypeError, match="pass a path, bytes, an open file"):
            fw.io.Reader(source)
    with pytest.raises(OSError) as caught:
        fw.io.Reader("1 2 3")
    assert "pass text.encode()" in caught.value.__notes__[0]
    for file in path, str(path):
        with pytest.raises(TypeError, match="pass an open file"):
            fw.io.write([1], file)
    monkeypatch.setattr(sys, "stdin", None)
    with pytest.raises(ValueError, match="no standard input"):
        fw.io.Reader()


def test_a_reader_keeps_its_own_copy_of_a_buffer(fw):
    data = bytearray(b"1 2")
    reader = fw.io.Reader(data)
    data[:] = b"no"
    assert reader.integers().tolist() == [1, 2]


def test_standard_streams_may_be_replaced(fw, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("1 2\n"))
    monkeypatch.setattr(sys, "stdout", io.StringIO())
    fw.io.write(fw.io.Reader().integers())
    assert sys.stdout.getvalue() == "1 2\n"
    monkeypatch.setattr(sys, "stdout", None)
    fw.io.write([1, 2])


@pytest.mark.parametrize("first", ["input()", "next(sys.stdin)", "sys.stdin.buffer.readline()"])
@pytest.mark.parametrize("count", [3, 30_000])
def test_a_process_may_mix_in_input_and_print(first, count):
    program = f"""
import sys, fastwalsh as fw
print(int({first}), end=" ")
x = fw.io.Reader().integers()
fw.io.write(x)
print("then")
fw.io.write(x, sys.stdout.buffer)
print("last")
"""
    line = " ".join(map(str, range(count))) + "\n"
    process = run_python("-c", program, input="7\n" + line)
    assert (process.stderr, process.stdout) == ("", f"7 {line}then\n{line}last\n")


def test_reading_and_writing_arrays_needs_no_core():
    program = """
import importlib.util, sys
sys.modules["fastwalsh"] = importlib.util.module_from_spec(importlib.util.find_spec("fastwalsh"))
import fastwalsh.io as io  # without whatever the package's own module may import
io.write(io.Reader().integers(2))
print([name for name in sys.modules if name.startswith(("fastwalsh._core", "fastwalsh._driver"))])
"""
    assert run_python("-c", program, input="1 2").stdout == "1 2\n[]\n"


def test_docstrings(fw):
    failed, attempted = doctest.testmod(fw.io, globs={"fw": fw})
    assert attempted and not failed


def test_a_star_import_does_not_hide_pythons_io(fw):
    assert "io" not in fw.__all__


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp037"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_text_file_gets_what_print_would_give_it(fw, encoding, newline):
    x = np.arange(30_000).reshape(-1, 3)
    ours, theirs = (wrapped(b"", encoding, newline=newline) for _ in range(2))
    for file in ours, theirs:
        print("first", file=file)
    fw.io.write(x, ours, sep="\xa7")
    for row in x.tolist():
        print(*row, sep="\xa7", file=theirs)
    assert ours.detach().getvalue() == theirs.detach().getvalue()


def test_wrappers_of_files(fw):
    for make in tempfile.NamedTemporaryFile, tempfile.SpooledTemporaryFile:
        for mode, expected in ("w+", "1 2\n"), ("w+b", b"1 2\n"):
            with make(mode=mode) as file:
                fw.io.write([1, 2], file)
                file.seek(0)
                assert file.read() == expected
                file.seek(0)
                assert fw.io.Reader(file).integers().tolist() == [1, 2]
    binary = io.BytesIO()
    fw.io.write([1, 2], codecs.getwriter("utf-16-be")(binary))
    assert binary.getvalue() == "1 2\n".encode("utf-16-be")


class Narrow(io.RawIOBase):
    """Takes seven bytes at a time, until it is full."""

    def __init__(self, room):
        self.data, self.room = b"", room

    def write(self, data):
        taken = bytes(data[: min(7, self.room - len(self.data))])
        self.data += taken
        return len(taken) or None


def test_a_raw_file_may_take_a_part_at_a_time(fw):
    file = Narrow(1000)
    fw.io.write(range(100), file)
    assert file.data.decode() == " ".join(map(str, range(100))) + "\n"
    with pytest.raises(BlockingIOError):
        fw.io.write(range(100), Narrow(10))


@on_posix
@pytest.mark.parametrize(("kind", "buffering"), [("b", 0), ("b", -1), ("t", -1)])
def test_pipes_that_do_not_block_lose_nothing(fw, kind, buffering):
    x, (source, sink) = np.arange(200_000), os.pipe()
    options = {"encoding": "utf-8"} if kind == "t" else {}
    for end in source, sink:
        os.set_blocking(end, False)

    def send():
        with open(sink, "w" + kind, buffering, **options) as file:
            for half in np.split(x, 2):
                time.sleep(0.02)  # so that the reader finds the pipe empty
                fw.io.write(half, file)

    sender = threading.Thread(target=send)
    sender.start()
    with open(source, "r" + kind, buffering, **options) as file:
        assert np.array_equal(fw.io.Reader(file).integers(), x)
        assert not os.get_blocking(source)
    sender.join()


@on_posix
def test_a_broken_pipe_is_an_error_as_for_print(fw):
    source, sink = os.pipe()
    os.close(source)
    with open(sink, "wb", 0) as file, pytest.raises(BrokenPipeError):
        fw.io.write([1, 2], file)


@on_posix
def test_ctrl_c_stops_an_endless_write():
    program = """
import signal, numpy as np, fastwalsh as fw
signal.signal(signal.SIGINT, signal.default_int_handler)
fw.io.write(np.broadcast_to(1, 10**15))
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as process:
        assert process.stdout.read(4) == b"1 1 "
        process.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in process.communicate(timeout=600)[1]


@on_posix
@pytest.mark.parametrize(("method", "first"), [("integers", 1), ("integers", 2**64), ("floats", 1)])
def test_an_interrupted_call_consumes_nothing(fw, method, first):
    count = 1 << 21
    data = b"%d " % first + b"+00000000000000000001 " * count
    reader = fw.io.Reader(data)

    def interrupt(*_):
        raise TimeoutError

    before = signal.signal(signal.SIGVTALRM, interrupt)
    try:
        with pytest.raises(TimeoutError):
            signal.setitimer(
                signal.ITIMER_VIRTUAL, 0.001
            )  # of processor time, so load is no matter
            getattr(reader, method)()
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
    assert reader.integer() == first


@pytest.mark.parametrize("change", [-5, 5])
def test_a_large_file_that_changes_its_size_is_read_to_its_end(fw, monkeypatch, path, change):
    path.write_bytes(b"1234 " * (1 << 19) + b"7")
    stale = os.stat_result((0,) * 6 + (path.stat().st_size + change,) + (0,) * 3)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fstat", lambda _: stale)
        reader = fw.io.Reader(path)
    assert reader.integers().tolist() == [1234] * (1 << 19) + [7]
