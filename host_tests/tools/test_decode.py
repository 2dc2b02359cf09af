"""`mpsled decode`, on frames whose CRCs come from an outside library."""

import io
import random

import pytest
from crccheck.crc import Crc, Crc8Nrsc5

from mpsled_tools import cli
from mpsled_tools.capture import Junk, parse_hex, split

REFLECTED = Crc(8, 0x31, 0xFF, reflect_input=True, reflect_output=True)


def reply(text, crc=Crc8Nrsc5):
    return f"{text} {crc.calc(bytes.fromhex(text)):02X} "


def request(text, crc=Crc8Nrsc5):
    return "55 " + reply(text, crc)


READ = request("05 00") + reply("88 01 00")


@pytest.fixture
def decode(capsys):
    def decode(*words):
        assert cli.main(["decode", *words]) == 0
        return capsys.readouterr().out

    return decode


@pytest.mark.parametrize(
    "text",
    [
        "55 05 00 F6",
        "550500f6",
        "0x55, 0x5, 0x0,\r\n0XF6,",
        "0x550x050x000xF6",
        r"\x55\x05\x00\xf6",
        "[55h; 05h] 00:F6 # a read",
    ],
)
def test_hex_is_read_as_analysers_print_it(text):
    assert parse_hex(text) == b"\x55\x05\x00\xf6"


def test_arguments_files_and_stdin_read_the_same(decode, tmp_path, monkeypatch):
    expected = decode(*READ.split())
    assert "device 0: read 2 bytes at 0x00 SIL_REV, CRC ok" in expected
    assert "0x00 SIL_REV = 0x0001" in expected
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        (tmp_path / "capture").write_text(READ, encoding=encoding)
        assert decode(str(tmp_path / "capture")) == expected
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(READ.encode())))
    assert decode() == expected


def test_a_burst_names_each_register_low_byte_first(decode):
    text = decode(request("33 07 0000 0004 0008 FF0F") + reply("88"))
    assert "device 3: write 8 bytes" in text
    for line in ("0x07 CH1_PWM = 0x0000", "0x08 CH2_PWM = 0x0400", "0x0A CH4_PWM = 0x0FFF"):
        assert line in text
    assert text.endswith("reply: no fault, CRC ok\nrequests: 1, bad CRCs: 0, stray bytes: 0\n")


@pytest.mark.parametrize(
    "status, words", [("A8", "LED short"), ("90", "LED open, /FS low"), ("80", "/FS low")]
)
def test_the_status_byte_follows_table_8(decode, status, words):
    assert f"reply: {words}, CRC ok" in decode(request("01 07 FF0F") + reply(status))


def test_only_an_addressed_request_lacks_a_reply(decode):
    assert "no reply" not in decode(request("09 07 FF0F") + READ)
    assert decode(request("15 00") + READ).count("no reply") == 1


def test_the_other_bit_order_is_pointed_out(decode):
    capture = request("05 00", REFLECTED) + reply("88 01 00", REFLECTED)
    assert decode(capture).count("right with --crc lsb") == 2
    assert decode("--crc", "lsb", capture).count("CRC ok") == 2


@pytest.mark.parametrize("order, crc", [("msb", Crc8Nrsc5), ("lsb", REFLECTED)])
@pytest.mark.parametrize("scope, covered", [("running", "05 00 88 01 00"), ("data", "01 00")])
def test_the_other_reply_crcs_are_pointed_out(decode, order, crc, scope, covered):
    capture = request("05 00", crc) + f"88 01 00 {crc.calc(bytes.fromhex(covered)):02X}"
    text = decode("--crc", order, capture)
    assert f"; right with --reply-crc {scope})" in text and "bad CRCs: 1" in text
    assert decode("--crc", order, "--reply-crc", scope, capture).count("CRC ok") == 2
    assert "right with --reply-crc fresh" in decode("--reply-crc", scope, READ)


def test_a_damaged_frame_is_shown_with_the_crc_it_should_have(decode):
    assert f"CRC BAD (0x00, expected 0x{Crc8Nrsc5.calc([5, 0]):02X})" in decode("55 05 00 00")


@pytest.mark.parametrize("junk", ["00 FF", "55", "55 33 07 00", request("07 00") + "88 01"])
def test_decoding_picks_up_again_after_junk(decode, junk):
    assert decode(junk, READ * 2).count("SIL_REV = 0x0001") == 2


def test_any_bytes_decode_and_each_is_accounted_for_once(decode):
    rng = random.Random(1)
    data = bytes(rng.choice((0x55, 0x88, rng.randrange(256))) for _ in range(5000))
    pieces = [
        item.raw if isinstance(item, Junk) else item.request.raw + getattr(item.reply, "raw", b"")
        for item in split(data)
    ]
    assert b"".join(pieces) == data
    assert "no such register" in decode(data.hex())


@pytest.mark.parametrize(
    "word, message",
    [("55 zz", "'zz' is not hex"), ("550", "'550'"), ("", "no bytes"), ("no.txt", "No such file")],
)
def test_bad_input_is_one_line(word, message, capsys):
    assert cli.main(["decode", word]) == 1
    assert message in capsys.readouterr().err
