package hextext

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
)

const (
	empty = "0300000702f080"
	// The text column of these 26 octets reads as hex.
	tricky = "0300001a02f08061622063642065662031322033342035363738"
	// packet is IPv4 and TCP around empty.
	packet = "4500002f0001400040060000c000020ac0000214c000006600000001000000015018ffff00000000" + empty
)

var readable = map[string]struct{ text, want string }{
	"spaces":               {"03 00 00 07 02 f0 80\n", empty},
	"run":                  {"0300000702F080", empty},
	"fields":               {"0300 0007 02 f0 80", empty},
	"XOT in words":         {"0000 0005 1001 130d 43", "000000051001130d43"},
	"XOT in fields":        {"00000005 10 01 13 0d 43", "000000051001130d43"},
	"colons, wrapped":      {"03:00:00:07\n02:10:30", "03000007021030"},
	"colons, six a line":   {"03:00:00:0c:02:f0\n80:01:02:03:04:05", "0300000c02f0800102030405"},
	"dashes":               {"03-00-00-07-02-F0-80", empty},
	"dots":                 {"03.00.00.07.02.f0.80", empty},
	"one a line":           {"03\r00\r00\r07\r02\rf0\r80", empty},
	"one 0x":               {"0x0300000702f080", empty},
	"assembler":            {"03h, 00h, 00h, 07h, 02h, F0h, 80h", empty},
	"STEP 7":               {"B#16#03, B#16#00, 16#00, 16#07, 16#02, 16#F0, 16#80", empty},
	"brackets":             {"[03][00][00][07][02][F0][80]", empty},
	"web page":             {"03\u00a000\u200b 00&nbsp;07 \x1b[1m02\x1b[0m f0 80", empty},
	"Java":                 {"byte[] dt = new byte[] {0x3, 0x0, 0x0, 0x7, 0x2, (byte) 0xf0, (byte)0x80};", empty},
	"Python list":          {"['0x3', '0x0', '0x0', '0x7', '0x2', '0xf0', '0x80']", empty},
	"C array":              {"/* Frame (61 bytes)\n 01 02 03 04 */\nunsigned char pkt4[7] = {\n0x03, // version 03\n0x00, 0x00, 0x07, /* ab cd */ 0x02,\n0xf0, 0x80 };\nint pkt4_len = 17;", empty},
	"remarks":              {"03 00 00 07  <- TPKT, 4 bytes\n02  # LI\nf0 80 ; DT, not 70 80", empty},
	"escapes":              {`printf \x03\x00\x00\x07\x02\xf0\x80 | nc plc 102`, empty},
	"C string":             {"char dt[] = \"\\x03\\x00\\x00\\x07\" \\\n\"\\x02\\xf0\\x80\";", empty},
	"Python bytes":         {`DEBUG 'plc' it's b'\x03\x00\x00\r\x02\xf0\x80ab \'\\\n' (13 bytes)`, "0300000d02f080616220275c0a"},
	"Python, continued":    {"x = (b'\\x03\\x00\\x00\\t\\x02\\xf0\\x80'\n     b'12')", "0300000902f0803132"},
	"dump in a literal":    {`b'\x03\x00 0000 0'`, "030020303030302030"},
	"hexlify":              {"b'0300000702f080'", empty},
	"JSON":                 {`{"time": 1700000000, "data": "\\x03\\x00\\x00\\x07\\x02\\xf0\\x80"}`, empty},
	"prose around":         {"Hi all, a bad day. Port: 102, rack 0 slot 02, error 0x80004005.\n\n03 00 00 07 02 f0 80\n\nAny idea?\n-- \nEd, 12.03.2024 10:30", empty},
	"in a sentence":        {"It should be 03 00 00 07 02 f0 80 but the PLC at 10.20.30.40 hangs up.", empty},
	"quoted mail":          {"> 03 00 00 07\n> 02 f0 80", empty},
	"fenced":               {"```\n03 00 00 07 02 f0 80\n```", empty},
	"names":                {"S7\nR1 03 00 00 07 02 f0 80 S7 keep-alive", empty},
	"labels":               {"CC: 03 00 00 07 02 f0 80\n1. 03 00 00 07 02 f0 80", empty + empty},
	"log":                  {"2024-03-01 08:00:00,120 [12] TX 10.20.30.40:102 len=17 03 00 00 07 02 f0\n2024-03-01 08:00:00,121 [12] TX 10.20.30.40:102 len=1 80", empty},
	"syslog":               {"Dec 21 08:10:20 gw s7[1234]: connected to 00:1b:1b:aa:bb:cc\nDec 21 08:10:21 gw s7[1234]: <- 0300000702f080 (7 bytes)", empty},
	"time, then hex":       {"12:30:45 03 00 00 07 02 f0 80\n12:30:46\n1700000000.123 03 00 00 07 02 f0 80", empty + empty},
	"column, no offset":    {"03 00 00 09 02 f0 80  .......\n61 62  ab", "0300000902f0806162"},
	"Wireshark":            {"0000   03 00 00 1a 02 f0 80 61 62 20 63 64 20 65 66 20   .......ab cd ef \n0010   31 32 20 33 34 20 35 36 37 38                     12 34 5678", tricky},
	"spacing lost":         {"0000 03 00 00 1a 02 f0 80 61 62 20 63 64 20 65 66 20 …….ab cd ef\n\n0010 31 32 20 33 34 20 35 36 37 38 12 34 5678", tricky},
	"Follow Stream":        {"00000000  03 00 00 07 02 f0 80   .......\n    00000000  03 00 00 07 02 f0 80   .......\n00000007  03 00 00 07 02 f0 80   .......", empty + empty + empty},
	"excerpt":              {"0030   03 00 00 07 02 f0 80", empty},
	"no column":            {"0000  03 00 00 0a 02 f0 80\n0007  31 32 12", "0300000a02f080313212"},
	"edited column":        {"0000  03 00 00 09 02 f0 80 58 58   .......ab", "0300000902f0805858"},
	"decimal offsets":      {"0000: 03 00 00 1a 02 f0 80 61 62 20\n0010: 63 64 20 65 66 20 31 32 20 33\n0020: 34 20 35 36 37 38", tricky},
	"OpenSSL":              {"0000 - 03 00 00 1a 02 f0 80 61-62 20 63 64 20 65 66 20   .......ab cd ef\n0010 - 31 32 20 33 34 20 35 36-37 38    12 34 5678", tricky},
	"logged dump":          {"08:00:01 rx 0000: 03 00 00 1a 02 f0 80 61 62 20 63 64 20 65 66 20  .......ab cd ef\n08:00:01 rx 0010: 31 32 20 33 34 20 35 36 37 38  12 34 5678\n08:00:02 closed", tricky},
	"PowerShell":           {"           00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F\n\n00000000   03 00 00 07 02 F0 80                             .....ð.", empty},
	"Netty":                {"         |  0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f |\n+--------+---+\n|00000000| 03 00 00 07 02 f0 80     |.......         |\n+--------+---+", empty},
	"hexdump":              {"0000000 0003 0700 f002 0080\n0000007", empty},
	"hexdump with repeats": {"00000000  41 41 41 41  |AAAA|\n*\n0000000c  42  |B|\n0000000d", strings.Repeat("41", 12) + "42"},
	"tcpdump -x": {"08:00:00.000000 IP 192.0.2.10.49152 > 192.0.2.20.102: Flags [P.], seq 1:8, ack 1, win 65535, options [nop,nop,TS val 12345678 ecr 87654321], length 7\n" +
		"\t0x0000:  4500 002f 0001 4000 4006 0000 c000 020a\n\t0x0010:  c000 0214 c000 0066 0000 0001 0000 0001\n\t0x0020:  5018 ffff 0000 0000 0300 0007 02f0 80", empty},
	"tshark -P -x": {"  1 0.000000000  192.0.2.10 → 192.0.2.20  TCP 60 38305 → 102\nFrame (7 bytes):\n0000  03 00 00 07 02 f0 80   .......\n" +
		"Reassembled TCP (4 bytes):\n0000  03 00 00 04   ....\n\n0000  03 00 00 07 02 f0 80   .......", empty + empty},
	"decimal":           {"[3, 0, 0, 7, 2, 240, 128]", empty},
	"decimal, signed":   {"12:00:01.250 INFO sent [3, 0, 0, 7, 2, -16, -128] to 10.0.0.1", empty},
	"decimal, Go":       {"read 7 bytes: [3 0 0 7 2 240 128]", empty},
	"decimal, bare":     {"12:30:45 3 0 0 9 2 240 128\n17 18", "0300000902f0801112"},
	"decimal, C#":       {"byte[] dt = new byte[7] {\n3, // version 3\n0,\n0, 7, /* 1, 2 */\n2, (byte)240, (byte) -128\n};", empty},
	"decimal, JSON":     {`{"type":"Buffer","data":[3,0,0,7,2,240,128]}`, empty},
	"decimal among hex": {"{0x03, 0x00,\n0x00, 22, 0x11}", "0300001611"},
	"numbers in prose":  {"Tried slots 1, 2, 3, 4 and racks [1, 2, 7, 100].\n03 00 00 07 02 f0 80", empty},
	"short packets":     {"x25 out CALL_ACC 10 01 0F\nX.25 in RR lcn=1 10 01 21\nclear: 100113000d", "10010f100121100113000d"},
	"S7 in digits":      {"error: got 320200000002000000008104", "320200000002000000008104"},
	"whole frames":      {"020000000001020000000002" + "0800" + packet + "\n\n" + packet, empty + empty},
}

var faulty = map[string]struct{ text, before, message string }{
	"nothing":              {" \n", "", "is empty"},
	"only prose":           {"no luck today", "", "no hex octets"},
	"odd digit":            {"03 00 00 07 02 f0 80\n03 00 0 07", empty, `line 2: "0" has an odd number`},
	"odd run":              {"RX 0300000702f0800", "", "line 1"},
	"odd in a dump":        {"0000  03 00 00 07\n0004  02 f 80", "03000007", "line 2"},
	"typo first":           {"O3 00 00 07 02 f0 80", "", `line 1: cannot tell whether "O3"`},
	"typo inside":          {"03 00 00 07 02 fO 80", "", `"fO"`},
	"typo early":           {"03 00 0G 07 02 f0 80", "", "line 1"},
	"typo in a run":        {"03 00 00 07\n0300000702zz80", "03000007", "line 2"},
	"typo on last line":    {"03 00 00 07\n02 fO 80", "03000007", "line 2"},
	"typo in a dump":       {"0000  03 00 00 07 02 fg 80   .......", "", "line 1"},
	"blanked":              {"03 00 00 09 02 f0 80 xx xx", "", `"xx"`},
	"left out":             {"03 00 00 16 ... 01 0a", "", "line 1"},
	"two in a sentence":    {"sent 03 00 00 07 02 f0 80 and got 03 00 00 07 02 f0 80", "", "line 1"},
	"length or octet":      {"received 22 03 00 00 16 11 e0", "", `"22"`},
	"name or octet":        {"the CC 03 00 00 16 11 d0", "", `"CC"`},
	"label or hex":         {"TPKT: 03 00 00 07\nrest: 41 42 43", "03000007", "line 2"},
	"tail or prose":        {"TX: 03 00 00 07 02 f0\nRX: 80", "0300000702f0", "line 2"},
	"typo, any letter":     {"03 z0 00 07 02 f0 80", "", `"z0"`},
	"typo in an array":     {"{x03, 0x00, 0x00, 0x07, 0x02}", "", `"x03"`},
	"offset lost":          {"0000  03 00 00 07\n02 f0 80", "03000007", "line 2"},
	"typo near the end":    {"03 00 00 07 02 fz 80", "", `"fz"`},
	"typo in a short line": {"03 00 00 07\n02 fz 80", "03000007", "line 2"},
	"offset or octets":     {"0030 03 00 00 07 02 f0 80", "", `"0030"`},
	"no octet":             {"[3, 0, 0, 7,\n2, 340, 128]", "", `line 2: "340" is no octet`},
	"computed element":     {"{3, 0, 0, 22,\n(byte)(size / 256), 0}", "", "line 2: cannot tell whether the text at column 1"},
	"abridged array":       {"[3, 0, 0, 22, 17, ...]", "", "line 1"},
	"zeros left out":       {"3 0 0 16 11 e0 0 0 0 1 0", "", "line 1"},
	"name before a TPDU":   {"got CC 06 d0 00 01 00 02 00", "", `"CC"`},
	"commented out":        {"0x03, 0x00, 0x00, 0x07,\n// 0x01, 0x02, 0x03, 0x04,", "03000007", "line 2"},
	"row missing":          {"0000  03 00 00 10\n0008  01 02 03 04", "03000010", "line 2: offset 0008"},
	"repeats, no end":      {"00000000  41 41 41 41  |AAAA|\n*", "41414141", "line 2"},
	"repeats, no count":    {" 41 41 41 41\n*\n 42", "41414141", "line 2"},
	"repeats, no base":     {"0000000 41 41 41 41\n*\n0000100", "", "octal or hex"},
	"repeats, too many":    {"00000000  41 41 41 41\n*\n7ffffff0", "41414141", "limit"},
	"short escape":         {`b'\x03\x0'`, "", "line 1"},
	"computed literal":     {`b'\x03\x00' + b'\x00' * 20`, "", "line 1"},
	"unclosed literal":     {`b'\x03\x00\x00\x09\x02\xf0\x80ab`, "", "line 1"},
}

func parse(raw []byte) ([]byte, error) {
	var paste Paste
	err := paste.Read(raw)
	return paste.Octets, err
}

func TestMessages(t *testing.T) {
	var paste Paste
	for _, text := range []string{"TX 10 01 0b 00\nRX 10 01 0f", "[3, 0, 0, 7,\n2, 240, 128]", "0000  32 01 00 00\n0004  00 01\n\nthen\n" + packet[:40] + "\n" + packet[40:]} {
		if err := paste.Read([]byte(text)); err != nil {
			t.Fatal(err)
		}
	}
	got := fmt.Sprintf("%x", slices.Collect(paste.Messages()))
	if got != "[10010b00 10010f "+empty+" 320100000001 "+empty+"]" {
		t.Errorf("got %s", got)
	}
}

func TestLongLines(t *testing.T) {
	want := make([]byte, 3*maxPart)
	_, _ = rand.NewChaCha8([32]byte{}).Read(want)
	copy(want, []byte{3, 0, 0, 7})
	spaced := fmt.Sprintf("% x", want)
	for name, text := range map[string]string{
		"spaces":   "08:00:01 RX " + spaced + " (all of it)",
		"remark":   spaced + " // " + spaced,
		"offset":   "0000  " + spaced,
		"colons":   strings.ReplaceAll(spaced, " ", ":"),
		"brackets": "[" + strings.ReplaceAll(spaced, " ", "][") + "]",
		"casts":    "{(byte) 0x" + strings.ReplaceAll(spaced, " ", ", (byte) 0x") + "}",
		"run":      fmt.Sprintf("08:00:01 RX: %x", want),
		"decimal":  fmt.Sprintf("%d", want),
	} {
		if got, err := parse([]byte(text)); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s: got %d octets, %v", name, len(got), err)
		}
	}
	// A typo is found on either side of a cut.
	for at := maxPart/3*3 - 9; at < maxPart+9; at += 3 {
		if _, err := parse([]byte(spaced[:at] + "z1" + spaced[at+2:])); err == nil {
			t.Errorf("a typo at %d passes", at)
		}
	}
	part, _ := cutPart(spaced)
	if len(part) > maxPart {
		t.Errorf("%d characters are split into words at once", len(part))
	}
}

func TestErrorsQuoteNoSecrets(t *testing.T) {
	for _, text := range []string{
		"0000  68 75 6e 74 65 72 32 hunter2 was typed",
		"03 00 00 07 68756e74657232f",
		`b'\x03\x0hunter2'`,
		`b'\x03\x00' + hunter2`,
	} {
		_, err := parse([]byte(text))
		if err == nil || strings.Contains(err.Error(), "hunter") || strings.Contains(err.Error(), "68756e") || !strings.Contains(err.Error(), "at column") {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func TestReadable(t *testing.T) {
	for name, test := range readable {
		for encoding, raw := range encodings(test.text) {
			if got, err := parse(raw); err != nil || hex.EncodeToString(got) != test.want {
				t.Errorf("%s in %s: got %x, %v; want %s", name, encoding, got, err, test.want)
				break
			}
		}
	}
}

func encodings(text string) map[string][]byte {
	wide := func(order binary.ByteOrder, text string) []byte {
		raw, _ := binary.Append(nil, order, utf16.Encode([]rune(text)))
		return raw
	}
	return map[string][]byte{
		"UTF-8":           []byte(text),
		"Notepad's UTF-8": []byte(byteOrderMark + strings.ReplaceAll(text, "\n", "\r\n")),
		"UTF-16LE":        wide(binary.LittleEndian, byteOrderMark+text),
		"UTF-16BE":        wide(binary.BigEndian, byteOrderMark+text),
		"unmarked UTF-16": wide(binary.LittleEndian, text),
	}
}

func TestLegacyCodePage(t *testing.T) {
	got, err := parse([]byte("\xef\xee\xf0\xf2 102\n03\xa000 00 07 02 f0 80"))
	if err != nil || hex.EncodeToString(got) != empty {
		t.Errorf("got %x, %v", got, err)
	}
}

func TestFaulty(t *testing.T) {
	for name, test := range faulty {
		got, err := parse([]byte(test.text))
		if err == nil || !strings.Contains(err.Error(), test.message) || hex.EncodeToString(got) != test.before {
			t.Errorf("%s: got %x, %v; want %s and an error with %s", name, got, err, test.before, test.message)
		}
	}
}

// awkwardOctets returns a TPKT header, then stretches of noise, of repeats and of text that reads as hex.
func awkwardOctets(random *rand.Rand) []byte {
	octets := []byte{3, 0, 1, 0x20, 2, 0xf0, 0x80}
	for range random.IntN(6) {
		alphabet := []string{"0123456789abcdef  ", "\x00", " ", "12 |*.>:/#'\"\\x", "\x00\x01\x7f\x80\xe0\xffAz"}[random.IntN(5)]
		for range random.IntN(50) {
			octets = append(octets, alphabet[random.IntN(len(alphabet))])
		}
	}
	return octets
}

func TestDumpsOfInstalledTools(t *testing.T) {
	commands := []string{
		"xxd", "xxd -g1", "xxd -g4 -u", "xxd -c8", "xxd -c32", "xxd -p", "xxd -i", "xxd -e", "xxd -a",
		"hexdump -C", "hexdump -v", "hexdump -v -x",
		"od -v", "od -v -x", "od -v -tx1", "od -v -tx4", "od -Ax -tx1z", "od -v -Ad -tx1", "od -v -An -tx1",
	}
	for _, command := range commands {
		t.Run(command, func(t *testing.T) {
			args := strings.Fields(command)
			random := rand.New(rand.NewPCG(1, 2))
			for range 8 {
				want := awkwardOctets(random)
				tool := exec.Command(args[0], args[1:]...)
				tool.Stdin = bytes.NewReader(want)
				text, err := tool.Output()
				if err != nil {
					t.Skip(err)
				}
				if got, err := parse(text); err != nil || !bytes.Equal(got, want) {
					t.Fatalf("got %x, %v from\n%s", got, err, text)
				}
			}
		})
	}
}

func FuzzParse(f *testing.F) {
	for _, test := range readable {
		f.Add([]byte(test.text))
	}
	for _, test := range faulty {
		f.Add([]byte(test.text))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		octets, err := parse(raw)
		if err == nil && len(octets) == 0 || err != nil && strings.Contains(err.Error(), "\n") {
			t.Errorf("got %x, %q", octets, err)
		}
	})
}

// FuzzRoundTrip writes any octets in several ways, and wants them back.
func FuzzRoundTrip(f *testing.F) {
	f.Add([]byte("ab cd ef 12 34 5678 |..| 00 11"))
	f.Fuzz(func(t *testing.T, payload []byte) {
		want := append([]byte{3, 0, 0, 7}, payload...)
		if _, whole := tcpPayload(want); whole {
			return
		}
		texts := []string{hex.Dump(want), fmt.Sprintf("% x", want), fmt.Sprintf("RX: %X", want), fmt.Sprintf("%#v", want), fmt.Sprintf("b%+q", asciiOnly(want))}
		for i, text := range texts {
			if i == len(texts)-1 {
				want = asciiOnly(want)
			}
			if got, err := parse([]byte(text)); err != nil || !bytes.Equal(got, want) {
				t.Errorf("got %x, %v from\n%s", got, err, text)
			}
		}
	})
}

// asciiOnly keeps %q from joining octets into characters.
func asciiOnly(octets []byte) []byte {
	ascii := bytes.Clone(octets)
	for i := range ascii {
		ascii[i] &= 0x7f
	}
	return ascii
}
